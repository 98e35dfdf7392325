//! Runs the command, and starts an examiner for each link.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use tempfile::TempDir;

use super::examiner::Answer;
use super::job::{self, Job};
use super::last_word::{Explanation, SeenLink};
use crate::build::paths::nearby;
use crate::driver::link::scratch_folder;
use crate::link::command::{is_link_command, is_linker};
use crate::model::words::{base_name, text};
use crate::model::{Error, Result};
use crate::toolchain::names;
use crate::watch::{self, Ending, Invocation, Sighting, Watcher};

/// Gives the arguments with which ldlint, with the user's flags, answers the job in a file.
type ExaminerArguments<'a> = &'a dyn Fn(&Path) -> Vec<OsString>;

struct Supervisor<'a> {
    examiner_arguments: ExaminerArguments<'a>,
    /// Made for the first link. It is no reason to keep the command from running if that fails.
    scratch: Option<TempDir>,
    /// Each with its file, or the reason why no examiner started.
    jobs: Vec<(Job, Result<PathBuf>)>,
}

/// An error means that the command did not run.
pub(crate) fn supervise(
    words: &[OsString],
    examiner_arguments: ExaminerArguments,
) -> Result<(ExitStatus, Explanation)> {
    let (program, arguments) = words
        .split_first()
        .ok_or_else(|| Error::Usage("give a command after `--`".into()))?;
    let mut supervisor = Supervisor {
        examiner_arguments,
        scratch: None,
        jobs: Vec::new(),
    };
    let mut outcome = watch::run(program, arguments, &mut supervisor).map_err(|error| Error::Tool {
        program: program.to_string_lossy().into_owned(),
        cause: error.to_string(),
    })?;

    // A launcher's command is itself the link, and its inputs are still there.
    if outcome.blindness.is_some() && is_link_command(words) {
        supervisor.examine_afterwards(words);
        outcome.endings.push(Ending::of(outcome.status));
        outcome.blindness = None;
    }

    let mut links = Vec::new();
    for ((job, file), &ending) in supervisor.jobs.into_iter().zip(&outcome.endings) {
        links.push(SeenLink {
            command: job.command(),
            ending,
            answer: read_answer(file),
        });
    }
    Ok((outcome.status, Explanation::new(links, &outcome)))
}

fn read_answer(job_file: Result<PathBuf>) -> Answer {
    let answer_file = job::answer_file(&job_file.map_err(|error| error.to_string())?);
    job::load(&answer_file).unwrap_or_else(|_| Err("ldlint stopped unexpectedly".to_owned()))
}

impl Watcher for Supervisor<'_> {
    fn wants(&self, words: &[OsString]) -> bool {
        let Some(program) = words.first() else { return false };
        is_linker(program) && !is_collect2(program) && is_link_command(words)
    }

    fn examine(&mut self, sighting: Sighting) -> Option<Child> {
        let Sighting { program, callers } = sighting;
        let driver = driver_among(&callers);
        let job = Job {
            driver: driver.map(|driver| driver.words.clone()),
            linker: Some(program.words.clone()),
            folder: nearby(&program.folder).into(),
        };
        // GCC adds settings for its own programs, which would mislead another compiler that is asked a question.
        self.start(job, Some(&driver.unwrap_or(&program).environment))
    }
}

impl Supervisor<'_> {
    fn examine_afterwards(&mut self, words: &[OsString]) {
        let job = Job {
            driver: Some(words.to_vec()),
            linker: None,
            folder: OsString::new(),
        };
        if let Some(mut examiner) = self.start(job, None) {
            // Its answer, or the lack of one, tells how it went.
            let _ = examiner.wait();
        }
    }

    fn start(&mut self, job: Job, environment: Option<&[(OsString, OsString)]>) -> Option<Child> {
        let (file, examiner) = match self
            .save(&job)
            .and_then(|file| Ok((self.spawn(&file, environment)?, file)))
        {
            Ok((examiner, file)) => (Ok(file), Some(examiner)),
            Err(error) => (Err(error), None),
        };
        self.jobs.push((job, file));
        examiner
    }

    fn save(&mut self, job: &Job) -> Result<PathBuf> {
        let scratch = match &mut self.scratch {
            Some(scratch) => scratch,
            none => none.insert(scratch_folder()?),
        };
        let file = scratch.path().join(self.jobs.len().to_string());
        job::save(&file, job)?;
        Ok(file)
    }

    fn spawn(&self, job_file: &Path, environment: Option<&[(OsString, OsString)]>) -> Result<Child> {
        let failure = |error: std::io::Error| Error::Tool {
            program: "ldlint".to_owned(),
            cause: error.to_string(),
        };

        let mut examiner = Command::new(std::env::current_exe().map_err(failure)?);
        examiner.args((self.examiner_arguments)(job_file));
        examiner
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        // The link's own settings, such as `LIBRARY_PATH`, decide which files it finds.
        if let Some(environment) = environment {
            examiner.env_clear().envs(environment.iter().cloned());
        }
        examiner.spawn().map_err(failure)
    }
}

/// GCC's go-between, which starts the real linker.
fn is_collect2(program: &OsStr) -> bool {
    text(base_name(program.as_encoded_bytes())) == "collect2"
}

/// Whatever starts `collect2` is a GCC, under any name.
fn driver_among(callers: &[Invocation]) -> Option<&Invocation> {
    let is = |caller: &Invocation, test: fn(&OsStr) -> bool| caller.words.first().is_some_and(|program| test(program));
    match callers.iter().position(|caller| is(caller, is_collect2)) {
        Some(collect2) => callers.get(collect2 + 1),
        None => callers.iter().find(|caller| is(caller, names::is_driver)),
    }
}
