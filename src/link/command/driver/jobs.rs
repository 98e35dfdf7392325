//! Finds the link among the commands, or jobs, that a driver prints for `-###`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::answers::{DriverAnswers, Job};
use crate::input::response::{self, Quoting};
use crate::input::text::word_from_bytes;
use crate::link::command::program::{Program, cross_prefix};
use crate::link::command::{LinkCommand, linker_words};
use crate::link::linkers::Linker;
use crate::model::{Error, Result};
use crate::toolchain::Compiler;
use crate::toolchain::flags::{self, Argument, Dialect};

const NO_LINKER: &str = "it names no linker that ldlint knows";

/// How the driver calls its linker.
pub(super) enum LinkerCall {
    Direct(OsString),
    ThroughCollect2,
}

impl LinkerCall {
    /// `collect2` looks where GCC does, for `ld.gold` under `-fuse-ld=gold`.
    pub fn program(self, compiler: &Compiler, words: &[OsString]) -> Option<OsString> {
        if let Self::Direct(program) = self {
            return Some(program);
        }
        let mut name = "ld".to_owned();
        let mut question: Vec<OsString> = Vec::new();
        for flag in flags::parse(words, Dialect::Gnu).iter().filter_map(Argument::flag) {
            match flag.name {
                "-fuse-ld=" => name = format!("ld.{}", flag.value.display()),
                "-B" => question.extend_from_slice(&flag.words),
                _ => {}
            }
        }
        question.push(format!("-print-prog-name={name}").into());
        let answer = compiler.run(question).ok()?.stdout;
        Some(word_from_bytes(answer.trim_ascii()))
    }
}

pub(super) fn link_command(
    compiler: &Compiler,
    words: &[OsString],
    folder: &Path,
    answers: &DriverAnswers,
) -> Result<(LinkCommand, LinkerCall)> {
    let jobs = answers.jobs(compiler, words, || ask(compiler, words))?;

    let mut links = links_among(&jobs);
    let Some((position, named)) = links.next() else {
        return Err(Error::Tool {
            program: compiler.name(),
            cause: NO_LINKER.to_owned(),
        });
    };

    let job = &jobs[position];
    let mut linker = PathBuf::from(&job[0]);
    let mut call = LinkerCall::Direct(job[0].clone());
    if linker.file_stem().is_some_and(|stem| stem == "collect2") {
        linker = linker_behind_collect2(compiler, words, folder);
        call = LinkerCall::ThroughCollect2;
    }
    let mut command = linker_words::parse(named, &linker, &job[1..], &[], folder)?;
    if matches!(call, LinkerCall::ThroughCollect2) {
        // `collect2` keeps this option to itself, so it does not matter that lld would refuse it.
        let doubtful = &mut command.doubtful_options;
        doubtful.retain(|option| !option.spelling.starts_with("-fuse-ld="));
    }
    // A driver knows its linker's target, and `collect2` may run another file than the one on the path.
    command.default_arch = None;

    if links.next().is_some() {
        command
            .unknowns
            .push("it links for several processors at once; give one `-arch`".into());
    }
    let compiles_first = jobs[..position].iter().flatten().any(|word| word == "-o");
    if compiles_first {
        command
            .unknowns
            .push("the compiler takes an input for a source that ldlint does not".into());
    }
    Ok((command, call))
}

fn ask(compiler: &Compiler, words: &[OsString]) -> Result<Vec<Job>> {
    let output = compiler.clone().with(["-###"]).run(words)?;
    let jobs = parse_jobs(&output.stderr);
    if output.status.success() && links_among(&jobs).next().is_some() {
        Ok(jobs)
    } else {
        Err(compiler.error(&output, NO_LINKER))
    }
}

/// The position of each job that runs a linker, with that linker.
fn links_among(jobs: &[Job]) -> impl Iterator<Item = (usize, Option<&'static Linker>)> {
    let link = |(position, job): (usize, &Job)| match Program::named(job.first()?)? {
        Program::Linker(named) => Some((position, named)),
        Program::Driver => None,
    };
    jobs.iter().enumerate().filter_map(link)
}

/// A job's line starts with a space. The other lines tell of the driver's version and settings.
pub(crate) fn parse_jobs(stderr: &[u8]) -> Vec<Job> {
    let mut jobs = Vec::new();
    for line in stderr.split(|&byte| byte == b'\n') {
        if line.starts_with(b" ") {
            jobs.push(response::split_words(line, Quoting::Gnu));
        }
    }
    jobs
}

/// GCC links through `collect2`, which runs the `ld` in a folder that `-B` names, or else the target's own.
fn linker_behind_collect2(compiler: &Compiler, words: &[OsString], folder: &Path) -> PathBuf {
    for flag in flags::parse(words, Dialect::Gnu).iter().filter_map(Argument::flag) {
        if flag.name == "-B" {
            let linker = folder.join(&flag.value).join("ld");
            if linker.is_file() {
                return linker;
            }
        }
    }

    match cross_prefix(compiler.name().as_ref()) {
        Some(prefix) => format!("{prefix}-ld").into(),
        None => "ld".into(),
    }
}
