//! `link`: foresees the link commands that the user gives.

use std::ffi::OsString;
use std::path::PathBuf;

use itertools::Itertools;
use tempfile::TempDir;

use super::Options;
use super::judge::{self, Evidence};
use super::links::{self, Prepared, Simulated};
use super::mend::{Broken, Mender, is_worth_mending};
use crate::build::command::Command;
use crate::build::kinds::is_linker_input;
use crate::index::Index;
use crate::input::Store;
use crate::link::command::{LinkCommand, Permission, Unbuilt};
use crate::load::Files;
use crate::model::{Error, Inputs, Report, Result, Summary};
use crate::rules::Occasion;

/// A command that cannot be made sense of has an unknown verdict, and the rest go on.
pub(crate) fn link(commands: &[Command], unbuilt: &Unbuilt, options: &Options) -> Result<Report> {
    let scratch = scratch_folder()?;
    let store = Store::default();
    let mut files = Files::new(&store, &[]);
    // The first link's files are read while its compiler is asked what else the link has.
    let likely_inputs = commands.first().map(named_inputs).unwrap_or_default();
    let (parsed, ()) = rayon::join(|| parse(commands, &scratch), || files.read_early(likely_inputs));
    let words = commands.iter().map(|command| command.words.as_slice()).collect_vec();
    let reports = report_each(parsed, &words, &mut files, unbuilt, options);

    let mut all = Report::default();
    for (command, report) in commands.iter().zip(reports) {
        match report {
            Ok(reported) => append(&mut all, reported.report),
            Err(error @ Error::Usage(_)) if commands.len() == 1 && command.unexpanded.is_none() => return Err(error),
            Err(error) => all.links.push(links::unknown_verdict(command, error.to_string())),
        }
    }
    remove_repeats(&mut all.summary);
    all.summary.complete = all.links.iter().all(|verdict| verdict.succeeds.is_some());
    options.conclude(all)
}

fn named_inputs(command: &Command) -> Vec<PathBuf> {
    let products = command.products();
    let words = command.arguments().iter().unique();
    let paths = words.map(|word| command.folder.join(word));
    paths
        .filter(|path| is_linker_input(path) && !products.contains(path))
        .collect()
}

/// A temporary folder, as for the objects of the sources that commands compile as they link.
pub(super) fn scratch_folder() -> Result<TempDir> {
    tempfile::tempdir().map_err(|error| Error::file(&std::env::temp_dir(), error))
}

fn parse(commands: &[Command], scratch: &TempDir) -> Vec<Result<LinkCommand>> {
    let scratch = scratch.path();
    links::parse(&commands.iter().collect_vec(), &Permission::Compile { scratch })
}

/// Simulates each command, and hands it to `then` while its files are open, with the index of all the
/// commands' files.
pub(super) fn each_link<T: Send>(
    commands: &[Command],
    unbuilt: &Unbuilt,
    options: &Options,
    then: impl Fn(&Prepared, &Index, Simulated) -> T + Sync,
) -> Result<Vec<Result<T>>> {
    let scratch = scratch_folder()?;
    let store = Store::default();
    let mut files = Files::new(&store, &[]);
    let parsed = parse(commands, &scratch);
    Ok(links::simulate_all(
        parsed,
        &mut files,
        unbuilt,
        options,
        |_, prepared, whole, simulated| then(prepared, whole, simulated),
    ))
}

/// All that there is to say of one link.
pub(super) struct Reported {
    pub report: Report,
    pub command: LinkCommand,
    /// Something was found that should stop the link, or might.
    pub expects_trouble: bool,
}

/// Judges each link, and mends those that fail. `words` has each command as the user wrote it.
pub(super) fn report_each(
    parsed: Vec<Result<LinkCommand>>,
    words: &[&[OsString]],
    files: &mut Files,
    unbuilt: &Unbuilt,
    options: &Options,
) -> Vec<Result<Reported>> {
    let mut reports = links::simulate_all(parsed, files, unbuilt, options, |_, prepared, whole, mut simulated| {
        simulated.diagnose(whole, options);
        let report = report(prepared, &simulated, options);
        let link = simulated.link;
        Reported {
            report,
            expects_trouble: !link.faults.is_empty()
                || !link.doubts.is_empty()
                || !prepared.opened.unreadable.is_empty(),
            command: link.command,
        }
    });

    let mut broken = Vec::new();
    for (words, reported) in words.iter().zip(&mut reports) {
        if let Ok(Reported { report, command, .. }) = reported
            && is_worth_mending(&report.links[0], command)
        {
            broken.push(Broken {
                words,
                command,
                verdict: &mut report.links[0],
                findings: &mut report.findings,
            });
        }
    }
    if !broken.is_empty() {
        let of_all_links = files
            .inputs
            .files
            .iter()
            .filter(|file| file.is_subject() && is_linker_input(&file.path));
        let mender = Mender {
            options,
            unbuilt,
            permission: None,
            spare: of_all_links.map(|file| file.path.clone()).collect(),
            looks_nearby: true,
            obsolete: Vec::new(),
        };
        mender.mend(broken, files);
    }
    reports
}

pub(super) fn remove_repeats(summary: &mut Summary) {
    for list in [&mut summary.targets, &mut summary.remarks] {
        *list = list.drain(..).unique().collect();
    }
}

pub(super) fn append(all: &mut Report, of_one_link: Report) {
    for mut finding in of_one_link.findings {
        finding.link = Some(all.links.len());
        all.findings.push(finding);
    }
    all.links.extend(of_one_link.links);
    all.graph.extend(of_one_link.graph);

    let summary = of_one_link.summary;
    all.summary.units += summary.units;
    all.summary.symbols += summary.symbols;
    all.summary.targets.extend(summary.targets);
    all.summary.remarks.extend(summary.remarks);
}

fn report(prepared: &Prepared, simulated: &Simulated, options: &Options) -> Report {
    let index = simulated.index;
    let evidence = Evidence {
        index,
        runtime: simulated.runtime,
        resolution: &simulated.resolution,
        promises: None,
        occasion: Occasion::Link(&simulated.link),
    };
    let mut findings = judge::judge(&evidence, options);
    let unread = Inputs {
        unreadable: prepared.opened.unreadable.clone(),
        ..Inputs::default()
    };
    findings.extend(options.selection().inputs(&unread));

    let mut report = Report {
        findings,
        graph: judge::graph(&evidence, options),
        links: vec![simulated.verdict()],
        ..Report::default()
    };
    report.summary.targets.push(index.target.to_string());
    judge::count(index.inputs, &simulated.resolution.units, options, &mut report.summary);
    report
}
