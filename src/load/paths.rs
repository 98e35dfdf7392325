//! Loads the paths that a user names: files, folders, and the scripts that stand for libraries.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use rayon::prelude::*;

use super::file::{self, Slice, unreadable};
use super::library;
use crate::input::script::{self, Statement};
use crate::input::{ReadError, Store, folder, response};
use crate::model::words::list;
use crate::model::{Arch, Error, Inputs, Origin, Result};
use crate::progress::Progress;

pub(crate) struct Loader<'a> {
    store: &'a Store,
    /// The only processors to read, or all if empty.
    arches: Vec<Arch>,
    /// Where a script's `-lNAME` is sought.
    library_dirs: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
    pub inputs: Inputs<'a>,
    /// The statements of every linker script among the inputs.
    pub script: Vec<Statement>,
}

impl<'a> Loader<'a> {
    pub fn new(store: &'a Store, arches: &[String], library_dirs: &[PathBuf]) -> Self {
        let arches = arches.iter().map(|name| Arch::named(name)).collect();
        Self {
            store,
            arches,
            library_dirs: library_dirs.to_vec(),
            seen: HashSet::default(),
            inputs: Inputs::default(),
            script: Vec::new(),
        }
    }

    /// Loads what the user asks about. Finding nothing there is an error, never a clean audit.
    pub fn add_subjects(&mut self, paths: &[PathBuf]) -> Result<()> {
        let mut requests = Vec::new();
        for path in response::expand_paths(paths)? {
            let path = folder::framework_library(&path).unwrap_or(path);
            if !path.is_dir() {
                requests.push((path, Origin::Named));
                continue;
            }
            let (files, unlisted) = folder::files(&path, folder::may_hold_symbols);
            requests.extend(files.into_iter().map(|file| (file, Origin::Found)));
            for (path, error) in unlisted {
                self.inputs.unreadable.push(unreadable(path, None, error));
            }
        }
        self.add(requests, 0);

        if !self.inputs.files.is_empty() || !self.inputs.unreadable.is_empty() {
            return Ok(());
        }
        let places = list(paths.iter().map(|path| path.display().to_string()));
        Err(Error::Usage(if self.arches.is_empty() {
            format!("nothing to audit: no object or library in {places}")
        } else {
            format!("nothing to audit: nothing in {places} is built for the processor that --arch names")
        }))
    }

    pub fn add_suppliers(&mut self, paths: Vec<PathBuf>) {
        self.add(paths.into_iter().map(|path| (path, Origin::Supplier)).collect(), 0);
    }

    fn add(&mut self, mut requests: Vec<(PathBuf, Origin)>, depth: usize) {
        // A file is read once, however many paths lead to it.
        let identities: Vec<PathBuf> = requests.par_iter().map(|(path, _)| folder::identity(path)).collect();
        let mut identities = identities.into_iter();
        requests.retain(|_| identities.next().is_some_and(|identity| self.seen.insert(identity)));

        let progress = Progress::start("reading", requests.len());
        let contents: Vec<_> = requests
            .par_iter()
            .with_max_len(1)
            .map(|(path, origin)| file::read(self.store, path, *origin))
            .inspect(|_| progress.step())
            .collect();
        drop(progress);

        for ((path, origin), mut contents) in requests.into_iter().zip(contents) {
            contents.slices.retain(|slice| self.is_wanted(slice));
            let script = contents.script.take();
            contents.add_to(&mut self.inputs, &path, origin);
            if let Some(script) = script {
                self.follow(&path, origin, script, depth);
            }
        }
    }

    /// Whether `--arch` lets it through. An empty archive suits every processor.
    fn is_wanted(&self, slice: &Slice) -> bool {
        self.arches.is_empty()
            || slice.units.is_empty()
            || slice.units.iter().any(|unit| self.arches.contains(&unit.target.arch))
    }

    /// Loads the files that a linker script names.
    fn follow(&mut self, path: &Path, origin: Origin, script: Vec<Statement>, depth: usize) {
        if depth == script::DEEPEST_NESTING {
            let cause = format!("linker scripts nest more than {} deep", script::DEEPEST_NESTING);
            let error = ReadError::new(cause, "name the libraries directly");
            self.inputs.unreadable.push(unreadable(path.to_owned(), None, error));
            return;
        }

        let files = library::script_files(path, &script, &self.library_dirs);
        self.script.extend(script);
        self.add(files.into_iter().map(|file| (file, origin)).collect(), depth + 1);
    }
}
