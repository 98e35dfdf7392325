//! `check`: audits objects, archives and folders, with no link line to go by.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::judge::{self, Evidence};
use super::{Options, promises};
use crate::build::records;
use crate::header::Promises;
use crate::index::Index;
use crate::input::script::{self, Statement};
use crate::input::{Store, folder};
use crate::link::Diagnosis;
use crate::link::infer::{self, Supply};
use crate::load::{Loader, library};
use crate::model::{Error, Form, Inputs, Origin, Report, Result, Target, UnitId};
use crate::toolchain::Runtime;

/// Audits objects, archives, shared libraries and folders, as `ldlint check` does.
///
/// # Errors
///
/// If the paths hold nothing to audit. An input that cannot be read is a finding instead.
pub fn check(paths: &[impl AsRef<Path>], options: &Options) -> Result<Report> {
    let store = Store::default();
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
    let (inputs, script) = load(&store, &paths, options)?;

    let mut report = Report {
        findings: options.selection().inputs(&inputs),
        ..Report::default()
    };
    report.summary.complete = inputs.unreadable.is_empty();

    for target in inputs.targets() {
        check_target(&inputs, target, &script, options, &mut report)?;
    }
    check_freshness(&inputs, &paths, options, &mut report);

    let units: Vec<UnitId> = inputs
        .unit_ids()
        .filter(|&unit| inputs.file_of(unit).is_subject() && inputs[unit].form != Form::Program)
        .collect();
    judge::count(&inputs, &units, options, &mut report.summary);
    options.conclude(report)
}

/// The paths, with the libraries and linker scripts that the options name.
pub(crate) fn load<'a>(store: &'a Store, paths: &[PathBuf], options: &Options) -> Result<(Inputs<'a>, Vec<Statement>)> {
    let mut loader = Loader::new(store, &options.arches, &options.library_dirs);
    loader.add_subjects(paths)?;
    let libraries = find_libraries(&loader.inputs, options)?;
    loader.add_suppliers(libraries);

    for path in &options.scripts {
        let mut folders = vec![PathBuf::new(), path.with_file_name("")];
        folders.extend_from_slice(&options.library_dirs);

        let statements = script::read(path, &folders)?;
        let files = library::script_files(path, &statements, &folders);
        loader.add_suppliers(files.into_iter().filter(|file| file.exists()).collect());
        loader.script.extend(statements);
    }
    Ok((loader.inputs, loader.script))
}

/// What each `-l` finds for each target.
fn find_libraries(inputs: &Inputs, options: &Options) -> Result<Vec<PathBuf>> {
    if options.libraries.is_empty() {
        return Ok(Vec::new());
    }

    let targets = inputs.targets();
    let runtimes: Vec<Runtime> = targets
        .iter()
        .map(|&target| Runtime::detect(inputs, target, &options.compiler))
        .try_collect()?;

    let mut found = Vec::new();
    for name in &options.libraries {
        let files = runtimes
            .iter()
            .filter_map(|runtime| runtime.find_library(name, &options.library_dirs))
            .collect_vec();
        if files.is_empty() && !runtimes.iter().all(|runtime| runtime.knows_library(name)) {
            return Err(Error::Usage(format!(
                "-l{name} is not found for the inputs' target; add its folder with -L"
            )));
        }
        found.extend(files);
    }
    Ok(found)
}

/// Compares the objects in folders with the sources and headers that their builds recorded.
fn check_freshness(inputs: &Inputs, paths: &[PathBuf], options: &Options, report: &mut Report) {
    if inputs.files.iter().all(|file| file.origin != Origin::Found) {
        return;
    }

    let files: Vec<PathBuf> = paths
        .iter()
        .filter(|path| path.is_dir())
        .flat_map(|path| folder::files(path, records::is_record).0)
        .collect();

    let compilations = records::read(&files).unwrap_or_else(|error| {
        report
            .summary
            .remarks
            .push(format!("objects are not compared with their headers: {error}"));
        Vec::new()
    });
    report.findings.extend(options.selection().build(inputs, &compilations));
}

fn check_target(
    inputs: &Inputs,
    target: Target,
    script: &[Statement],
    options: &Options,
    report: &mut Report,
) -> Result<()> {
    report.summary.targets.push(target.to_string());
    let (index, runtime) = rayon::join(
        || Index::build(inputs, target),
        || Runtime::detect(inputs, target, &options.compiler),
    );
    let runtime = runtime?.without_copies_in(&index).with_libraries(&options.libraries);
    let promises = Promises::read_what_compiles(&options.headers, &options.compiler, &index)?;

    let supply = Supply::new(&index, &runtime, script);
    let mut resolution = infer::resolve(&index, &supply);
    if let Some(promises) = &promises {
        promises::add_broken(
            promises,
            &index,
            &supply,
            &mut resolution.unresolved,
            &mut report.summary,
        );
        report.summary.complete &= promises.unread.is_empty();
    }

    let library_dirs = (!options.no_system_libs).then_some(options.library_dirs.as_slice());
    Diagnosis {
        index: &index,
        runtime: &runtime,
        library_dirs,
    }
    .explain(&mut resolution.unresolved);
    infer::drop_unused(&index, &mut resolution.unresolved);

    for missing in &resolution.unresolved {
        if let Some(supplier) = &missing.supplier {
            report.summary.needs.push(runtime.flag_for(&supplier.library));
        }
    }

    let evidence = Evidence {
        index: &index,
        runtime: &runtime,
        resolution: &resolution,
        promises: promises.as_ref(),
        link: None,
    };
    report.findings.extend(judge::judge(&evidence, options));
    report.graph.extend(judge::graph(&evidence, options));
    Ok(())
}
