//! All that `check`, `why` and `graph` read: the user's paths, and the links that their builds recorded.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::recorded::RecordedBuild;
use super::scope::{self, Scope};
use super::{Options, leftovers, surroundings};
use crate::build::paths::nearby;
use crate::build::plan::Plans;
use crate::build::plans;
use crate::build::records::{self, Compilation};
use crate::input::Store;
use crate::input::script::{self, Statement};
use crate::load::{Loader, Subjects, library};
use crate::model::{Error, FileId, Inputs, Origin, Result};
use crate::toolchain::Runtime;

pub(super) struct Workspace<'a> {
    pub inputs: Inputs<'a>,
    /// The statements of the linker scripts that the user named, and the assignments of those in the folders.
    pub script: Vec<Statement>,
    pub builds: Vec<RecordedBuild>,
    pub scopes: Vec<Scope>,
    pub compilations: Vec<Compilation>,
    pub remarks: Vec<String>,
}

impl<'a> Workspace<'a> {
    pub fn load(store: &'a Store, paths: &[PathBuf], options: &Options) -> Result<Self> {
        let mut subjects = Subjects::list(paths, tells_of_the_build)?;
        let Plans { plans, mut remarks } = if options.infer {
            Plans::default()
        } else {
            read_plans(&subjects)
        };
        let leftovers: HashSet<&PathBuf> = plans.iter().flat_map(|plan| &plan.leftovers).collect();
        for file in &mut subjects.files {
            if file.origin == Origin::Found && !leftovers.is_empty() && leftovers.contains(&nearby(&file.path)) {
                file.origin = Origin::Leftover;
            }
        }

        let mut loader = Loader::new(store, &options.arches, &options.library_dirs);
        loader.add_subjects(&subjects)?;
        add_suppliers(&mut loader, options)?;

        let is_recorded = |path: &Path| plans.iter().any(|plan| plan.products.contains(&nearby(path)));
        leftovers::mark(&mut loader.files.inputs, &subjects, is_recorded);
        surroundings::add(&mut loader, &subjects, is_recorded);

        let given_files = loader.files.inputs.files.len();
        let builds = RecordedBuild::open_all(plans, &subjects.folders, &mut loader.files, options)?;
        let inputs = loader.files.inputs;

        let dependency_records: Vec<PathBuf> = subjects
            .records
            .into_iter()
            .filter(|path| records::is_record(path))
            .collect();
        let compilations = records::read(&dependency_records).unwrap_or_else(|error| {
            remarks.push(format!("objects are not compared with their headers: {error}"));
            Vec::new()
        });

        let given: Vec<FileId> = inputs.file_ids().take(given_files).collect();
        let scopes = scope::divide(&inputs, &given, &builds, options);
        Ok(Self {
            inputs,
            script: loader.script,
            builds,
            scopes,
            compilations,
            remarks,
        })
    }
}

fn tells_of_the_build(path: &Path) -> bool {
    records::is_record(path) || plans::is_plan_file(path) || surroundings::is_script(path) || leftovers::is_source(path)
}

fn read_plans(subjects: &Subjects) -> Plans {
    let records: Vec<PathBuf> = subjects
        .records
        .iter()
        .filter(|path| plans::is_plan_file(path))
        .cloned()
        .collect();
    if records.is_empty() {
        return Plans::default();
    }
    let found = subjects.files.iter().filter(|file| file.origin == Origin::Found);
    plans::read(&records, &found.map(|file| file.path.clone()).collect_vec())
}

/// The libraries and linker scripts that the options name.
fn add_suppliers(loader: &mut Loader, options: &Options) -> Result<()> {
    let libraries = find_libraries(&loader.files.inputs, options)?;
    loader.add_suppliers(libraries);

    for path in &options.scripts {
        let mut folders = vec![PathBuf::new(), path.with_file_name("")];
        folders.extend_from_slice(&options.library_dirs);

        let statements = script::read(path, &folders)?;
        let files = library::script_files(path, &statements, &folders);
        loader.add_suppliers(files.into_iter().filter(|file| file.exists()).collect());
        loader.script.extend(statements);
    }
    Ok(())
}

/// What each `-l` finds for each target.
fn find_libraries(inputs: &Inputs, options: &Options) -> Result<Vec<PathBuf>> {
    if options.libraries.is_empty() {
        return Ok(Vec::new());
    }

    let files = inputs.file_ids().collect_vec();
    let targets = inputs.targets();
    let runtimes: Vec<Runtime> = targets
        .iter()
        .map(|&target| Runtime::detect(inputs, &files, target, &options.compiler))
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
