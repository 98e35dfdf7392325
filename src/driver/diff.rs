//! `diff`: what a release took from its users.

use std::path::Path;

use itertools::Itertools;

use super::Options;
use crate::debug;
use crate::diff::{Comparison, Release};
use crate::header::Promises;
use crate::index::Index;
use crate::input::Store;
use crate::link::Diagnosis;
use crate::load::Loader;
use crate::model::words::{count, list};
use crate::model::{Error, Finding, Form, Inputs, Location, Report, Result, Target};
use crate::toolchain::Runtime;

const BY_INDEX: &str =
    "members built with /GL were compared by the archive's index, which has their names but not their kinds or needs";

pub(crate) fn diff(old_path: &Path, new_path: &Path, options: &Options) -> Result<Report> {
    let store = Store::default();
    let (old, new) = (load(&store, old_path, options)?, load(&store, new_path, options)?);
    let findings = [&old, &new]
        .into_iter()
        .flat_map(|inputs| options.selection().inputs(inputs))
        .collect();
    let mut report = Report {
        findings,
        ..Report::default()
    };

    // Every name of an unreadable member would seem to be removed, or added.
    report.summary.complete = old.unreadable.is_empty() && new.unreadable.is_empty();
    if !report.summary.complete {
        report.summary.remarks.push("the releases were not compared".to_owned());
        return options.conclude_diff(report);
    }

    let (before, after) = (old.targets(), new.targets());
    if !before.iter().any(|target| after.contains(target)) {
        let (old, new) = (describe(old_path, &before), describe(new_path, &after));
        return Err(Error::Usage(format!("nothing to compare: {old}, and {new}")));
    }

    for target in before.into_iter().chain(after).unique() {
        compare(
            &Index::build(&old, target),
            &Index::build(&new, target),
            options,
            &mut report,
        )?;
    }

    let gaps = old.gaps.remarks().into_iter().merge(new.gaps.remarks());
    report.summary.remarks.extend(gaps.dedup());
    options.conclude_diff(report)
}

fn describe(path: &Path, targets: &[Target]) -> String {
    if targets.is_empty() {
        return format!("{} is empty", path.display());
    }
    format!(
        "{} is built for {}",
        path.display(),
        list(targets.iter().map(Target::to_string))
    )
}

fn load<'a>(store: &'a Store, path: &Path, options: &Options) -> Result<Inputs<'a>> {
    let mut loader = Loader::new(store, &options.arches, &options.library_dirs);
    loader.add_paths(&[path.to_owned()])?;
    let inputs = loader.files.inputs;
    for file in &inputs.files {
        // In an archive, the index gives opaque members their definitions.
        let opaque = file
            .unit_ids()
            .filter(|&unit| inputs[unit].form == Form::Opaque)
            .collect_vec();
        if let Some(&first) = opaque.first()
            && opaque.iter().all(|&unit| inputs[unit].symbols.is_empty())
        {
            return Err(Error::Usage(format!(
                "cannot compare {}: its symbols cannot be read",
                inputs.describe(first)
            )));
        }
    }
    if !inputs.units.is_empty() && inputs.units.iter().all(|unit| unit.form == Form::Program) {
        return Err(Error::file(path, "`diff` compares libraries and objects, not programs"));
    }
    Ok(inputs)
}

fn compare<'a>(old: &'a Index<'a>, new: &'a Index<'a>, options: &Options, report: &mut Report) -> Result<()> {
    let (before, after) = (Release::of(old), Release::of(new));
    let summary = &mut report.summary;
    summary.targets.push(new.target.to_string());
    for release in [&before, &after] {
        summary.units += release.units.len();
        for &unit in &release.units {
            summary.symbols += release.inputs[unit].symbols.len();
        }
    }

    let mut comparison = Comparison::between(&before, &after);
    if before.has_opaque_units() || after.has_opaque_units() {
        // MSVC's headers define `printf` and its like inline, so an index lists those that the library calls.
        let runtime = Runtime::detect(old.inputs, old.file_ids(), old.target, &options.compiler)?;
        for globals in [&mut comparison.removed, &mut comparison.added] {
            globals.retain(|global| !global.is_opaque() || !runtime.supplies(global.name.link));
        }
        summary.remarks.push(BY_INDEX.to_owned());
    }
    if comparison.has_both_sides()
        && let Some(promises) = Promises::read(&options.headers, &options.compiler, old)?
    {
        // The new release's headers would hide every removal, since they no longer declare what was dropped.
        let private = comparison.keep_public(&promises);
        if private > 0 {
            let names = count(private, "name");
            summary.remarks.push(format!(
                "left out {names} removed or changed outside the headers, which must be OLD's"
            ));
        }
    }
    summary.needs.extend(find_suppliers(&mut comparison, new, options)?);

    let mut findings = options.selection().releases(&comparison);
    if comparison.has_both_sides() {
        for finding in &mut findings {
            finding.target = Some(new.target.to_string());
        }
    }
    locate(&before, &mut findings);
    locate(&after, &mut findings);
    report.findings.extend(findings);
    Ok(())
}

/// Looks for the library behind each new need, and returns the linker flags for those libraries.
fn find_suppliers<'a>(comparison: &mut Comparison<'a>, new: &'a Index<'a>, options: &Options) -> Result<Vec<String>> {
    if comparison.needs.is_empty() {
        return Ok(Vec::new());
    }

    let runtime = Runtime::detect(new.inputs, new.file_ids(), new.target, &options.compiler)?;
    let library_dirs = (!options.no_system_libs).then_some(options.library_dirs.as_slice());
    let mut open: Vec<_> = comparison
        .needs
        .extract_if(.., |need| !runtime.supplies(need.name))
        .collect();
    let diagnosis = Diagnosis {
        index: new,
        runtime: &runtime,
        library_dirs,
    };
    diagnosis.explain(&mut open);

    let suppliers = open.iter().filter_map(|need| need.supplier.as_ref());
    let flags = suppliers.map(|supplier| supplier.flag(&runtime)).sorted().collect();
    comparison.needs.extend(open);
    Ok(flags)
}

/// Unit numbers mean something within one release only, so each is shown its own locations alone.
fn locate(release: &Release, findings: &mut [Finding]) {
    let is_own = |location: &Location| {
        let unit = location.unit.filter(|unit| unit.at() < release.inputs.units.len());
        unit.is_some_and(|unit| release.inputs.describe(unit) == location.unit_name())
    };
    let locations = findings.iter_mut().flat_map(|finding| &mut finding.locations);
    debug::locate(release.inputs, locations.filter(|location| is_own(location)));
}
