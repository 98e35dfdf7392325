//! `check`: audits objects, archives and folders, with no link line to go by.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Options;
use crate::index::Index;
use crate::input::Store;
use crate::input::script::{self, Statement};
use crate::link::Diagnosis;
use crate::link::inferred::{self, Supply};
use crate::load::{Loader, library};
use crate::model::{Error, Form, Inputs, Report, Result, Target};
use crate::rules::Audit;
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
    let mut report = Report::default();
    report.findings = options.levels.selection().inputs(&inputs);
    for target in inputs.targets() {
        check_target(&inputs, target, &script, options, &mut report)?;
    }
    let subjects = || inputs.units.iter().filter(|unit| inputs[unit.file].is_subject() && unit.form != Form::Program);
    report.summary.units = subjects().count();
    report.summary.symbols = subjects().map(|unit| unit.symbols.len()).sum();
    report.summary.complete = inputs.problems.is_empty();
    options.levels.apply(&mut report.findings);
    report.tally();
    Ok(report)
}

/// The paths, with the libraries and linker scripts that the options name.
pub(crate) fn load<'a>(store: &'a Store, paths: &[PathBuf], options: &Options) -> Result<(Inputs<'a>, Vec<Statement>)> {
    let mut loader = Loader::new(store, &options.arches, &options.library_dirs);
    loader.add_subjects(paths)?;
    let libraries = find_libraries(&loader.inputs, options)?;
    loader.add_suppliers(libraries);
    for path in &options.scripts {
        let folders = [&[PathBuf::new(), path.with_file_name("")], options.library_dirs.as_slice()].concat();
        let statements = script::read(path, &folders)?;
        loader.add_suppliers(
            library::script_files(path, &statements, &folders).into_iter().filter(|file| file.exists()).collect(),
        );
        loader.script.extend(statements);
    }
    Ok((loader.inputs, loader.script))
}

/// What each `-l` finds for each target.
fn find_libraries(inputs: &Inputs, options: &Options) -> Result<Vec<PathBuf>> {
    let targets = if options.libraries.is_empty() { Vec::new() } else { inputs.targets() };
    let runtimes: Vec<Runtime> = targets
        .iter()
        .map(|&target| Runtime::detect(&Index::build(inputs, target), &options.compiler))
        .try_collect()?;
    let mut found = Vec::new();
    for name in &options.libraries {
        let before = found.len();
        found.extend(runtimes.iter().filter_map(|runtime| runtime.find_library(name, &options.library_dirs)));
        if found.len() == before && !runtimes.iter().all(|runtime| runtime.knows_library(name)) {
            return Err(Error::Usage(format!("-l{name} is not found for the inputs' target; add its folder with -L")));
        }
    }
    Ok(found)
}

fn check_target(
    inputs: &Inputs,
    target: Target,
    script: &[Statement],
    options: &Options,
    report: &mut Report,
) -> Result<()> {
    report.summary.targets.push(target.to_string());
    let index = Index::build(inputs, target);
    let runtime = Runtime::detect(&index, &options.compiler)?.with_libraries(&options.libraries);
    let mut resolution = inferred::resolve(&index, &Supply::new(&index, &runtime, script));
    let library_dirs = (!options.no_system_libs).then_some(options.library_dirs.as_slice());
    Diagnosis { index: &index, runtime: &runtime, library_dirs }.explain(&mut resolution.unresolved);
    inferred::drop_unused(&index, &mut resolution.unresolved);

    let suppliers = resolution.unresolved.iter().filter_map(|missing| missing.supplier.as_ref());
    report.summary.needs.extend(suppliers.map(|supplier| runtime.flag_for(&supplier.library)));
    report.findings.extend(options.levels.selection().audit(&Audit {
        inputs,
        index: &index,
        runtime: &runtime,
        resolution: &resolution,
    }));
    Ok(())
}
