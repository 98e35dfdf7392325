//! `link`: foresees link commands.

use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::Options;
use super::judge::{self, Evidence};
use crate::build::log::Command;
use crate::index::{Index, NameId};
use crate::input::{Store, folder};
use crate::link::command::LinkCommand;
use crate::link::linkers::Toolset;
use crate::link::{self, Diagnosis, Link, OpenedInputs, Resolution};
use crate::model::words::text;
use crate::model::{Environment, Error, Loaded, Location, Report, Result, Severity, Verdict};
use crate::progress::Progress;
use crate::toolchain::Runtime;

/// An unknown verdict gives no more reasons than this.
const MOST_REASONS: usize = 3;

/// The files that a log's commands have yet to write.
pub(crate) type Unbuilt = HashSet<PathBuf>;

/// A command that cannot be made sense of has an unknown verdict, and the rest go on.
pub(crate) fn link(commands: &[Command], unbuilt: &Unbuilt, options: &Options) -> Result<Report> {
    let progress = Progress::start("linking", commands.len());
    let reports: Vec<Result<Report>> = commands
        .par_iter()
        .map(|command| foresee(command, unbuilt, options))
        .inspect(|_| progress.step())
        .collect();
    drop(progress);

    let mut all = Report::default();
    for (command, report) in commands.iter().zip(reports) {
        match report {
            Ok(report) => append(&mut all, report),
            Err(error @ Error::Usage(_)) if commands.len() == 1 => return Err(error),
            Err(error) => append(&mut all, unforeseeable(command, error.to_string())),
        }
    }
    all.summary.targets = all.summary.targets.into_iter().unique().collect();
    all.summary.remarks = all.summary.remarks.into_iter().unique().collect();
    all.summary.complete = all.links.iter().all(|verdict| verdict.succeeds.is_some());
    options.conclude(all)
}

fn append(all: &mut Report, of_one_link: Report) {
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

fn unforeseeable(command: &Command, reason: String) -> Report {
    let output = command.products().into_iter().next().unwrap_or("a.out".into());
    let program = command.words.first().cloned().unwrap_or_default();
    let verdict = Verdict {
        linker: program.to_string_lossy().into_owned(),
        output: folder::without_dot(&output).display().to_string(),
        succeeds: None,
        reason: Some(reason),
        undefined: Vec::new(),
        duplicates: Vec::new(),
        loaded: Vec::new(),
    };
    Report {
        links: vec![verdict],
        ..Report::default()
    }
}

/// Simulates one command, and hands the result to `then` while its files are open.
pub(super) fn with_link<T>(
    command: &Command,
    then: impl for<'a> FnOnce(&'a Index<'a>, Resolution<'a>, Link) -> Result<T>,
) -> Result<T> {
    let scratch = tempfile::tempdir().map_err(|error| Error::file(&std::env::temp_dir(), error))?;
    let command = LinkCommand::parse(&command.words, &command.folder, scratch.path())?;

    let store = Store::default();
    let opened = OpenedInputs::open(&store, &command)?;
    let own_names = opened.own_names(&command);
    let index = Index::with_names(&opened.inputs, opened.target, &own_names);
    let (resolution, link) = link::simulate(&index, &opened, &command);
    then(&index, resolution, link)
}

fn foresee(command: &Command, unbuilt: &Unbuilt, options: &Options) -> Result<Report> {
    if let Some(word) = &command.unexpanded {
        let reason = format!("only a shell could tell what `{word}` stands for");
        return Ok(unforeseeable(command, reason));
    }

    with_link(command, |index, mut resolution, mut link| {
        let runtime = runtime(index, &link.command, options)?;
        link.excuse_missing_files(&mut resolution, unbuilt, &runtime);
        let library_dirs = (!options.no_system_libs).then_some(link.command.search.libraries.as_slice());
        let diagnosis = Diagnosis {
            index,
            runtime: &runtime,
            library_dirs,
        };
        diagnosis.explain(&mut resolution.unresolved);

        let evidence = Evidence {
            index,
            runtime: &runtime,
            resolution: &resolution,
            promises: None,
            link: Some(&link),
        };
        Ok(report(&evidence, &link, options))
    })
}

fn report(evidence: &Evidence, link: &Link, options: &Options) -> Report {
    let index = evidence.index;
    let mut findings = judge::judge(evidence, options);
    if !link.unknowns.is_empty() {
        for finding in &mut findings {
            finding.severity = finding.severity.max(Severity::Warning);
        }
    }
    let about_files = options.selection().inputs(index.inputs);
    findings.extend(
        about_files
            .into_iter()
            .filter(|finding| finding.severity == Severity::Error),
    );

    let mut report = Report {
        findings,
        graph: judge::graph(evidence, options),
        links: vec![verdict(index, link)],
        ..Report::default()
    };
    report.summary.targets.push(index.target.to_string());
    judge::count(index.inputs, &evidence.resolution.units, options, &mut report.summary);
    report
}

fn runtime(index: &Index, command: &LinkCommand, options: &Options) -> Result<Runtime> {
    let environment = command.linker.coff().map(|coff| match coff.toolset {
        Toolset::Mingw => Environment::Mingw,
        Toolset::Msvc => Environment::Msvc,
    });
    Runtime::beside_link(
        index.inputs,
        index.target,
        environment,
        &command.search.implied,
        &options.compiler,
    )
}

fn verdict(index: &Index, link: &Link) -> Verdict {
    let succeeds = link.succeeds();
    let mut reasons = link.unknowns.iter().chain(&link.doubts).take(MOST_REASONS);
    let mut loaded = Vec::new();
    for unit in link.loads.iter().map(|load| load.unit).unique() {
        let Location { path, member, .. } = Location::of_unit(index.inputs, unit);
        loaded.push(Loaded { path, member });
    }

    Verdict {
        linker: link.command.linker.name.to_owned(),
        output: folder::without_dot(&link.command.output).display().to_string(),
        succeeds,
        reason: succeeds.is_none().then(|| reasons.join("; ")),
        undefined: sorted_names(index, link.undefined()),
        duplicates: sorted_names(index, link.duplicates()),
        loaded,
    }
}

fn sorted_names(index: &Index, names: impl Iterator<Item = NameId>) -> Vec<String> {
    names.map(|name| text(index.link_name(name))).sorted().collect()
}
