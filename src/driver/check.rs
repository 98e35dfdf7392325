//! `check`: audits objects, archives and folders, by the links that their builds recorded or by inference.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::build_links::JudgedLink;
use super::judge::{self, Evidence};
use super::survey::{Survey, Surveyed};
use super::workspace::Workspace;
use super::{Options, promises};
use crate::header::Promises;
use crate::input::Store;
use crate::link::Diagnosis;
use crate::link::infer::{self, Standing};
use crate::model::words::{count, number};
use crate::model::{Finding, Form, Origin, Report, Result, Severity, UnitId};
use crate::rules::Occasion;

/// Audits objects, archives, shared libraries and folders, as `ldlint check` does.
///
/// # Errors
///
/// If the paths hold nothing to audit. An input that cannot be read is a finding instead.
pub fn check(paths: &[impl AsRef<Path>], options: &Options) -> Result<Report> {
    let store = Store::default();
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
    let workspace = Workspace::load(&store, &paths, options)?;
    let inputs = &workspace.inputs;

    let mut report = Report {
        findings: options.selection().inputs(inputs),
        ..Report::default()
    };
    report.summary.complete = inputs.unreadable.is_empty();
    report.summary.targets = inputs.targets().iter().map(ToString::to_string).collect();
    report.summary.remarks.clone_from(&workspace.remarks);

    let of_freshness = options.selection().build(inputs, &workspace.compilations);
    let mut survey = Survey::new(&workspace, options).with_findings(&stale_units(&of_freshness));
    report.findings.extend(of_freshness);

    let mut has_program_in_folder = false;
    survey.run(|surveyed| {
        has_program_in_folder |= surveyed
            .resolution
            .mains
            .iter()
            .any(|&main| inputs.file_of(main).origin == Origin::Found);
        audit(surveyed, options, &mut report)
    })?;

    let links: Vec<JudgedLink> = survey.links.into_iter().flatten().collect();
    if !links.is_empty() {
        summarise_links(&links, survey.inferred_units.len(), &mut report);
    } else if has_program_in_folder && !options.infer {
        report.summary.remarks.push(NO_RECORDS.to_owned());
    }
    add_links(links, &mut report);

    let is_counted = |&unit: &UnitId| inputs.file_of(unit).is_subject() && inputs[unit].form != Form::Program;
    judge::count(
        inputs,
        &inputs.unit_ids().filter(is_counted).collect_vec(),
        options,
        &mut report.summary,
    );
    report.summary.remarks = report.summary.remarks.into_iter().unique().collect();
    options.conclude(report)
}

const NO_RECORDS: &str =
    "no link commands are recorded here, so the links are inferred: `ldlint run -- make` checks the real ones";

/// A finding about a build's freshness points first at the unit that is out of date.
fn stale_units(findings: &[Finding]) -> Vec<UnitId> {
    let warnings = findings.iter().filter(|finding| finding.severity != Severity::Note);
    warnings.filter_map(|finding| finding.locations.first()?.unit).collect()
}

fn audit(surveyed: Surveyed, options: &Options, report: &mut Report) -> Result<()> {
    let Surveyed {
        index,
        runtime,
        supply,
        mut resolution,
        with_leftovers,
    } = surveyed;
    let promises = Promises::read_what_compiles(&options.headers, &options.compiler, index)?;
    if let Some(promises) = &promises {
        promises::add_broken(promises, index, supply, &mut resolution.unresolved, &mut report.summary);
        report.summary.complete &= promises.unread.is_empty();
    }

    let library_dirs = (!options.no_system_libs).then_some(options.library_dirs.as_slice());
    let diagnosis = Diagnosis {
        index,
        runtime,
        library_dirs,
    };
    diagnosis.find_elsewhere(with_leftovers, &mut resolution.unresolved);
    diagnosis.explain(&mut resolution.unresolved);
    infer::drop_unused(index, &mut resolution.unresolved);

    let evidence = Evidence {
        index,
        runtime,
        resolution: &resolution,
        promises: promises.as_ref(),
        occasion: Occasion::Audit,
    };
    let (findings, needs) = rayon::join(
        || judge::judge(&evidence, options),
        || diagnosis.needed_flags(&resolution.unresolved),
    );
    report.findings.extend(findings);
    report.summary.needs.extend(needs);
    report.graph.extend(judge::graph(&evidence, options));
    Ok(())
}

fn summarise_links(links: &[JudgedLink], inferred_units: usize, report: &mut Report) {
    let with = |test: fn(&Standing) -> bool| links.iter().filter(|link| test(&link.known.standing)).collect_vec();
    let unbuilt = with(|standing| matches!(standing, Standing::NotBuilt { .. }));
    let unknown = with(|standing| matches!(standing, Standing::Unknown));

    let mut line = format!("{} read from the build's records", count(links.len(), "link"));
    if !unbuilt.is_empty() {
        line += &format!(", {} not built yet", number(unbuilt.len()));
    }
    line += &format!("; {} left to inference", count(inferred_units, "object"));

    let summary = &mut report.summary;
    summary.inferred_units = Some(inferred_units);
    summary.remarks.insert(0, line);
    if let Some(first) = unknown.first() {
        let Some(reason) = &first.verdict.reason else { return };
        let which = match unknown.len() - 1 {
            0 => first.verdict.output.clone(),
            more => format!("{} and {} more", first.verdict.output, number(more)),
        };
        summary
            .remarks
            .insert(1, format!("the link of {which} could not be simulated: {reason}"));
    }
}

/// What makes two findings one and the same, for the audits of several scopes and for their links.
fn identity(finding: &Finding) -> (&'static str, Option<String>, Vec<String>) {
    (
        finding.rule,
        finding.symbol.clone(),
        finding
            .locations
            .iter()
            .map(|location| location.unit_name())
            .sorted()
            .collect(),
    )
}

/// A link says more than inference does, so its finding replaces that of the audit on the same name.
fn add_links(links: Vec<JudgedLink>, report: &mut Report) {
    let of_links = links.iter().flat_map(|link| &link.findings);
    let mut seen: HashSet<_> = of_links.clone().map(identity).collect();
    let worst_by_name = of_links
        .filter_map(|finding| Some(((finding.symbol.as_ref()?, &finding.target), finding.severity)))
        .into_grouping_map()
        .min();

    report.findings.retain(|finding| {
        let is_covered = |symbol: &String| {
            let by_link = worst_by_name.get(&(symbol, &finding.target));
            by_link.is_some_and(|&severity| severity <= finding.severity && severity != Severity::Note)
        };
        let is_repeated = finding.target.is_some() && !finding.locations.is_empty() && !seen.insert(identity(finding));
        !is_repeated && !finding.symbol.as_ref().is_some_and(is_covered)
    });

    report.has_recorded_links = !links.is_empty();
    for link in links {
        for mut finding in link.findings {
            finding.link = Some(report.links.len());
            report.findings.push(finding);
        }
        report.links.push(link.verdict);
    }
}
