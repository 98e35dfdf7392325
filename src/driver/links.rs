//! Simulates many link commands over one set of files, each of which is read and indexed once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::Options;
use crate::build::command::Command;
use crate::format;
use crate::index::{Index, NameId};
use crate::input::folder;
use crate::link::command::{DriverAnswers, LinkCommand, Permission, Unbuilt};
use crate::link::linkers::Toolset;
use crate::link::{self, Diagnosis, Link, OpenedInputs, Resolution};
use crate::load::Files;
use crate::model::words::text;
use crate::model::{Environment, Error, Inputs, Loaded, Location, Origin, Result, Target, Verdict};
use crate::progress::Progress;
use crate::toolchain::Runtime;

/// An unknown verdict gives no more reasons than this.
const MOST_REASONS: usize = 3;

/// A link command whose files have been found and read.
pub(super) struct Prepared {
    pub command: LinkCommand,
    pub opened: OpenedInputs,
    pub runtime: Arc<Runtime>,
}

/// Reads each command, in parallel, since many take a question to a compiler.
pub(super) fn parse(commands: &[&Command], permission: &Permission) -> Vec<Result<LinkCommand>> {
    let progress = Progress::start("reading links", commands.len());
    let answers = DriverAnswers::default();
    let parse_one = |command: &&Command| match &command.unexpanded {
        Some(word) => Err(Error::Usage(format!(
            "only a shell could tell what `{word}` stands for"
        ))),
        None => LinkCommand::parse_one_of_many(&command.words, &command.folder, permission, &answers),
    };
    commands
        .par_iter()
        .map(parse_one)
        .inspect(|_| progress.step())
        .collect()
}

/// Opens each command's files. `origin` is for those that are new and that the user's words name.
pub(super) fn prepare(
    commands: Vec<Result<LinkCommand>>,
    files: &mut Files,
    origin: Origin,
    options: &Options,
) -> Vec<Result<Prepared>> {
    let mut runtimes = Runtimes::default();
    let mut prepare_one = |command: LinkCommand| {
        let opened = OpenedInputs::open(files, &command, origin)?;
        let runtime = runtimes.of_link(&files.inputs, &command, &opened, options)?;
        Ok(Prepared {
            command,
            opened,
            runtime,
        })
    };
    commands.into_iter().map(|command| prepare_one(command?)).collect()
}

/// Simulates the commands that the user gives. `then` gets each one's position, its files while they are
/// open, and the index of all the files.
pub(super) fn simulate_all<T: Send>(
    parsed: Vec<Result<LinkCommand>>,
    files: &mut Files,
    unbuilt: &Unbuilt,
    options: &Options,
    then: impl Fn(usize, &Prepared, &Index, Simulated) -> T + Sync,
) -> Vec<Result<T>> {
    let prepared = prepare(parsed, files, Origin::Named, options);
    let inputs = &files.inputs;
    let own_names = own_names(inputs, prepared.iter().flatten());
    let targets = prepared.iter().flatten().map(|link| link.opened.target).unique();
    let index =
        |target: Target| format::outline_during(&inputs.units, || Index::with_names(inputs, target, &own_names));
    let indexes: HashMap<Target, Index> = targets.map(|target| (target, index(target))).collect();

    let progress = Progress::start("linking", prepared.len());
    let simulate = |(position, link): (usize, Result<Prepared>)| {
        let link = link?;
        let whole = &indexes[&link.opened.target];
        Ok(link.simulate(whole, unbuilt, |simulated| then(position, &link, whole, simulated)))
    };
    prepared
        .into_par_iter()
        .enumerate()
        .map(simulate)
        .inspect(|_| progress.step())
        .collect()
}

/// The links of a build share a few toolchains.
#[derive(Default)]
struct Runtimes(HashMap<(Target, Option<Environment>, Vec<PathBuf>), Arc<Runtime>>);

impl Runtimes {
    fn of_link(
        &mut self,
        inputs: &Inputs,
        command: &LinkCommand,
        opened: &OpenedInputs,
        options: &Options,
    ) -> Result<Arc<Runtime>> {
        let environment = command.linker.coff().map(|coff| match coff.toolset {
            Toolset::Mingw => Environment::Mingw,
            Toolset::Msvc => Environment::Msvc,
        });
        let folders = &command.search.implied;
        let key = (opened.target, environment, folders.clone());
        if let Some(runtime) = self.0.get(&key) {
            return Ok(Arc::clone(runtime));
        }

        let runtime = Runtime::beside_link(
            inputs,
            &opened.files,
            opened.target,
            environment,
            folders,
            &options.compiler,
        )?;
        Ok(Arc::clone(self.0.entry(key).or_insert(Arc::new(runtime))))
    }
}

/// The names that the links ask for by themselves, which the index must have too.
pub(super) fn own_names<'p>(inputs: &Inputs, links: impl Iterator<Item = &'p Prepared>) -> Vec<Vec<u8>> {
    links
        .flat_map(|link| link.opened.own_names(inputs, &link.command))
        .unique()
        .collect()
}

/// A link that has been carried out.
pub(super) struct Simulated<'a> {
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub resolution: Resolution<'a>,
    pub link: Link,
}

impl Prepared {
    /// `whole` has the link's files among others, and the names of [`own_names`].
    pub fn simulate<T>(&self, whole: &Index, unbuilt: &Unbuilt, then: impl FnOnce(Simulated) -> T) -> T {
        let index = whole.narrowed_to(&self.opened.files);
        let (mut resolution, mut link) = link::simulate(&index, &self.opened, &self.command);
        link.excuse_missing_files(&mut resolution, unbuilt, &self.runtime);
        then(Simulated {
            index: &index,
            runtime: &self.runtime,
            resolution,
            link,
        })
    }
}

impl Simulated<'_> {
    /// Looks for the cause of each undefined name. `build` has the files that the link might have been given.
    pub fn diagnose(&mut self, build: &Index, options: &Options) {
        let library_dirs = (!options.no_system_libs).then_some(self.link.command.search.libraries.as_slice());
        let diagnosis = Diagnosis {
            index: self.index,
            runtime: self.runtime,
            library_dirs,
        };
        diagnosis.find_elsewhere(build, &mut self.resolution.unresolved);
        diagnosis.explain(&mut self.resolution.unresolved);
        link::find_lacking_flags(self.index, &self.link.command, &mut self.resolution.unresolved);
    }

    pub fn verdict(&self) -> Verdict {
        let (index, link) = (self.index, &self.link);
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
            folder: shown_folder(&link.command.folder),
            mended: None,
            changes: Vec::new(),
        }
    }
}

fn shown_folder(folder: &Path) -> String {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    folder.display().to_string()
}

fn sorted_names(index: &Index, names: impl Iterator<Item = NameId>) -> Vec<String> {
    names.map(|name| text(index.link_name(name))).sorted().dedup().collect()
}

/// The verdict on a command that was not simulated.
pub(super) fn unknown_verdict(command: &Command, reason: String) -> Verdict {
    let output = command.products().into_iter().next().unwrap_or("a.out".into());
    let program = command.words.first().cloned().unwrap_or_default();
    Verdict {
        linker: program.to_string_lossy().into_owned(),
        output: folder::without_dot(&output).display().to_string(),
        succeeds: None,
        reason: Some(reason),
        undefined: Vec::new(),
        duplicates: Vec::new(),
        loaded: Vec::new(),
        folder: shown_folder(&command.folder),
        mended: None,
        changes: Vec::new(),
    }
}
