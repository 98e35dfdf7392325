//! `link`: foresees link commands.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::Options;
use super::judge::{self, Evidence};
use crate::build::log::Command;
use crate::index::Index;
use crate::input::{Store, folder, search};
use crate::link::command::{Input, LinkCommand, Linker, Source};
use crate::link::{self, Diagnosis, Line, Link, Resolution};
use crate::model::words::{list, text};
use crate::model::{Environment, Error, Format, Loaded, Location, Report, Result, Severity, Verdict};
use crate::progress::Progress;
use crate::toolchain::Runtime;

/// The files that a log's commands have yet to write.
pub(crate) type Unbuilt = HashSet<PathBuf>;

/// Audits each command. One that cannot be made sense of has an unknown verdict, and the rest go on.
pub(crate) fn link(commands: &[Command], unbuilt: &Unbuilt, options: &Options) -> Result<Report> {
    let progress = Progress::start("linking", commands.len());
    let reports: Vec<Result<Report>> = commands
        .par_iter()
        .map(|command| audit(command, unbuilt, options))
        .inspect(|_| progress.step())
        .collect();
    drop(progress);
    let mut all = Report::default();
    for (at, (command, report)) in commands.iter().zip(reports).enumerate() {
        let Report {
            mut findings,
            summary,
            mut links,
            graph,
            ..
        } = match report {
            Err(error @ Error::Usage(_)) if commands.len() == 1 => return Err(error),
            report => report.unwrap_or_else(|error| unforeseeable(command, error.to_string())),
        };
        findings.iter_mut().for_each(|finding| finding.link = Some(at));
        all.findings.append(&mut findings);
        all.links.append(&mut links);
        all.graph.extend(graph);
        all.summary.units += summary.units;
        all.summary.symbols += summary.symbols;
        all.summary.targets.extend(summary.targets);
        all.summary.remarks.extend(summary.remarks);
    }
    all.summary.targets = all.summary.targets.into_iter().unique().collect();
    all.summary.remarks = all.summary.remarks.into_iter().unique().collect();
    all.summary.complete = all.links.iter().all(|verdict| verdict.succeeds.is_some());
    options.conclude(all)
}

fn unforeseeable(command: &Command, reason: String) -> Report {
    let output = command
        .products()
        .first()
        .map_or("a.out".into(), |path| folder::without_dot(path).display().to_string());
    let linker = command
        .words
        .first()
        .map(|word| word.to_string_lossy().into_owned())
        .unwrap_or_default();
    let verdict = Verdict {
        linker,
        output,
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

/// Resolves one command, and hands the result to `then` while its files are open.
pub(super) fn with_link<T>(
    command: &Command,
    then: impl for<'a> FnOnce(&'a Index<'a>, Resolution<'a>, Link) -> Result<T>,
) -> Result<T> {
    let scratch = tempfile::tempdir().map_err(|error| Error::file(&std::env::temp_dir(), error))?;
    let parsed = LinkCommand::parse(&command.words, &command.folder, scratch.path())?;
    let store = Store::default();
    let line = Line::gather(&store, &parsed)?;
    let exports = super::exports::read(&parsed, line.target)?;
    let own_names = line.own_names(&parsed, &exports);
    let index = Index::with_names(&line.inputs, line.target, &own_names);
    let (resolution, link) = link::resolve(&index, &line, &parsed, &exports);
    then(&index, resolution, link)
}

fn audit(command: &Command, unbuilt: &Unbuilt, options: &Options) -> Result<Report> {
    if let Some(word) = &command.unexpanded {
        return Ok(unforeseeable(
            command,
            format!("only a shell could tell what `{word}` stands for"),
        ));
    }
    with_link(command, |index, mut resolution, mut link| {
        let inputs = index.inputs;
        let runtime = runtime(index, &link, options)?;
        excuse_missing_files(&mut link, &mut resolution, unbuilt, &runtime);
        let library_dirs = (!options.no_system_libs).then_some(link.command.search.libraries.as_slice());
        Diagnosis {
            index,
            runtime: &runtime,
            library_dirs,
        }
        .explain(&mut resolution.unresolved);

        let evidence = Evidence {
            index,
            runtime: &runtime,
            resolution: &resolution,
            promises: None,
            link: Some(&link),
        };
        let mut report = Report {
            findings: judge::judge(&evidence, options),
            graph: judge::graph(&evidence, options),
            ..Report::default()
        };
        if !link.unknowns.is_empty() {
            report
                .findings
                .iter_mut()
                .for_each(|finding| finding.severity = finding.severity.max(Severity::Warning));
        }
        report.findings.extend(
            options
                .selection()
                .inputs(inputs)
                .into_iter()
                .filter(|finding| finding.severity == Severity::Error),
        );
        report.summary.targets.push(index.target.to_string());
        judge::count(inputs, &resolution.units, options, &mut report.summary);
        report.links.push(verdict(index, &link));
        Ok(report)
    })
}

fn runtime(index: &Index, link: &Link, options: &Options) -> Result<Runtime> {
    let (command, target) = (&link.command, index.target);
    let environment = match target.format {
        Format::Coff if command.linker.is_mingw() => Some(Environment::Mingw),
        Format::Coff => Some(Environment::Msvc),
        Format::Elf | Format::MachO => None,
    };
    Runtime::beside_link(
        index.inputs,
        target,
        environment,
        &command.search.implied,
        &options.compiler,
    )
}

/// A missing file fails the link, unless the build has yet to make it or it belongs to another machine's SDK.
fn excuse_missing_files(link: &mut Link, resolution: &mut Resolution, unbuilt: &Unbuilt, runtime: &Runtime) {
    let command = &link.command;
    let is_unbuilt = |input: &Input| match &input.source {
        Source::Path(path) => unbuilt.contains(path),
        Source::Sought(name) => unbuilt.contains(&command.folder.join(name)),
        Source::Library(name) => unbuilt
            .iter()
            .any(|path| search::library_name(path, command.linker.format()) == Some(name)),
        Source::Framework(_) => false,
    };
    let is_foreign_host = matches!(command.linker, Linker::Microsoft | Linker::Apple) && !runtime.is_installed();
    let is_in_sdk = |input: &Input| match &input.source {
        Source::Library(name) => runtime.knows_library(name),
        Source::Sought(name) => {
            input.implied || runtime.knows_library(&Path::new(name).with_extension("").to_string_lossy().to_lowercase())
        }
        Source::Framework(_) => true,
        Source::Path(_) => false,
    };
    let names = |inputs: &[Input]| list(inputs.iter().map(|input| input.spelling.clone()));
    let unbuilt: Vec<Input> = link.faults.missing.extract_if(.., |input| is_unbuilt(input)).collect();
    let in_sdk: Vec<Input> = link
        .faults
        .missing
        .extract_if(.., |input| is_foreign_host && is_in_sdk(input))
        .collect();
    if !unbuilt.is_empty() {
        link.unknowns
            .push(format!("the build has yet to make {}", names(&unbuilt)));
    }
    if !unbuilt.is_empty() || !link.faults.missing.is_empty() {
        resolution.unresolved.clear();
        link.undefined.clear();
    } else if !in_sdk.is_empty() {
        link.doubts
            .push(format!("this machine lacks the SDK with {}", names(&in_sdk)));
        resolution
            .unresolved
            .retain(|missing| !missing.users.is_empty() && !runtime.supplies(missing.name));
        resolution.unresolved.iter_mut().for_each(|missing| {
            missing.doubt = Some("a library of the SDK, which is not on this machine, may supply it")
        });
        link.undefined.clear();
    }
}

fn verdict(index: &Index, link: &Link) -> Verdict {
    let succeeds = link.succeeds();
    let units = link
        .loads
        .iter()
        .map(|load| load.unit)
        .unique()
        .map(|unit| Location::of_unit(index.inputs, unit));
    Verdict {
        linker: link.command.linker.name().to_owned(),
        output: folder::without_dot(&link.command.output).display().to_string(),
        succeeds,
        reason: succeeds
            .is_none()
            .then(|| link.unknowns.iter().chain(&link.doubts).take(3).join("; ")),
        undefined: link.undefined.iter().map(|name| text(name)).collect(),
        duplicates: link
            .duplicates
            .iter()
            .map(|&name| text(index.link_name(name)))
            .sorted()
            .collect(),
        loaded: units
            .map(|Location { path, member, .. }| Loaded { path, member })
            .collect(),
    }
}
