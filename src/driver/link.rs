//! `link`: foresees the link commands that the user gives.

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::Options;
use super::judge::{self, Evidence};
use super::links::{self, Prepared, Simulated};
use crate::build::log::Command;
use crate::index::Index;
use crate::input::Store;
use crate::link::command::{LinkCommand, Permission, Unbuilt};
use crate::load::Files;
use crate::model::{Error, Inputs, Origin, Report, Result, Summary, Target};
use crate::progress::Progress;
use crate::rules::Occasion;

/// A command that cannot be made sense of has an unknown verdict, and the rest go on.
pub(crate) fn link(commands: &[Command], unbuilt: &Unbuilt, options: &Options) -> Result<Report> {
    let reports = each_link(commands, unbuilt, options, |prepared, whole, mut simulated| {
        simulated.diagnose(whole, options);
        report(prepared, &simulated, options)
    })?;

    let mut all = Report::default();
    for (command, report) in commands.iter().zip(reports) {
        match report {
            Ok(report) => append(&mut all, report),
            Err(error @ Error::Usage(_)) if commands.len() == 1 && command.unexpanded.is_none() => return Err(error),
            Err(error) => all.links.push(links::unknown_verdict(command, error.to_string())),
        }
    }
    remove_repeats(&mut all.summary);
    all.summary.complete = all.links.iter().all(|verdict| verdict.succeeds.is_some());
    options.conclude(all)
}

/// Simulates each command, and hands it to `then` while its files are open, with the index of all the
/// commands' files.
pub(super) fn each_link<T: Send>(
    commands: &[Command],
    unbuilt: &Unbuilt,
    options: &Options,
    then: impl Fn(&Prepared, &Index, Simulated) -> T + Sync,
) -> Result<Vec<Result<T>>> {
    let scratch = tempfile::tempdir().map_err(|error| Error::file(&std::env::temp_dir(), error))?;
    let parsed = links::parse(
        &commands.iter().collect_vec(),
        &Permission::Compile {
            scratch: scratch.path(),
        },
    );
    Ok(each_parsed(parsed, unbuilt, options, then))
}

/// As [`each_link`], for commands that have been read already.
pub(super) fn each_parsed<T: Send>(
    parsed: Vec<Result<LinkCommand>>,
    unbuilt: &Unbuilt,
    options: &Options,
    then: impl Fn(&Prepared, &Index, Simulated) -> T + Sync,
) -> Vec<Result<T>> {
    let store = Store::default();
    let mut files = Files::new(&store, &[]);
    let prepared = links::prepare(parsed, &mut files, Origin::Named, options);
    let inputs = files.inputs;
    let own_names = links::own_names(&inputs, prepared.iter().flatten());
    let targets = prepared.iter().flatten().map(|link| link.opened.target).unique();
    let indexes: HashMap<Target, Index> = targets
        .map(|target| (target, Index::with_names(&inputs, target, &own_names)))
        .collect();

    let progress = Progress::start("linking", prepared.len());
    let simulate = |link: Result<Prepared>| {
        let link = link?;
        let whole = &indexes[&link.opened.target];
        Ok(link.simulate(whole, unbuilt, |simulated| then(&link, whole, simulated)))
    };
    prepared
        .into_par_iter()
        .map(simulate)
        .inspect(|_| progress.step())
        .collect()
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

pub(super) fn report(prepared: &Prepared, simulated: &Simulated, options: &Options) -> Report {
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
