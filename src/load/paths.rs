//! Loads the paths that a user names: files, folders, and the scripts that stand for libraries.

use std::path::{Path, PathBuf};

use super::file::unreadable;
use super::files::{Files, Request};
use super::library;
use crate::input::script::{self, Statement};
use crate::input::{ReadError, Store, folder, response};
use crate::model::words::list;
use crate::model::{Error, Origin, Result, Unreadable};

/// What the user asks about, listed and not yet read.
pub(crate) struct Subjects {
    /// As the user typed them.
    paths: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    pub files: Vec<Request>,
    /// The files in the folders that were asked for besides.
    pub records: Vec<PathBuf>,
    unlisted: Vec<Unreadable>,
}

impl Subjects {
    /// Each folder is walked once, for its objects and for the files that `is_record` accepts.
    pub fn list(paths: &[PathBuf], is_record: impl Fn(&Path) -> bool) -> Result<Self> {
        let mut subjects = Self {
            paths: paths.to_vec(),
            folders: Vec::new(),
            files: Vec::new(),
            records: Vec::new(),
            unlisted: Vec::new(),
        };
        for path in response::expand_paths(paths)? {
            let path = folder::framework_library(&path).unwrap_or(path);
            if !path.is_dir() {
                subjects.files.push(Request::new(path, Origin::Named));
                continue;
            }

            let (files, unlisted) = folder::files(&path, |file| is_record(file) || folder::may_hold_symbols(file));
            for file in files {
                if is_record(&file) {
                    subjects.records.push(file);
                } else {
                    subjects.files.push(Request::new(file, Origin::Found));
                }
            }
            subjects
                .unlisted
                .extend(unlisted.into_iter().map(|(path, error)| unreadable(path, None, error)));
            subjects.folders.push(path);
        }
        Ok(subjects)
    }
}

pub(crate) struct Loader<'a> {
    pub files: Files<'a>,
    has_arches: bool,
    /// Where a script's `-lNAME` is sought.
    library_dirs: Vec<PathBuf>,
    /// The statements of every linker script among the inputs.
    pub script: Vec<Statement>,
}

impl<'a> Loader<'a> {
    pub fn new(store: &'a Store, arches: &[String], library_dirs: &[PathBuf]) -> Self {
        Self {
            files: Files::new(store, arches),
            has_arches: !arches.is_empty(),
            library_dirs: library_dirs.to_vec(),
            script: Vec::new(),
        }
    }

    pub fn add_paths(&mut self, paths: &[PathBuf]) -> Result<()> {
        self.add_subjects(&Subjects::list(paths, |_| false)?)
    }

    /// Finding nothing there is an error, never a clean audit.
    pub fn add_subjects(&mut self, subjects: &Subjects) -> Result<()> {
        self.files.inputs.unreadable.extend_from_slice(&subjects.unlisted);
        self.add(&subjects.files, 0);

        let inputs = &self.files.inputs;
        if !inputs.files.is_empty() || !inputs.unreadable.is_empty() {
            return Ok(());
        }
        let places = list(subjects.paths.iter().map(|path| path.display().to_string()));
        Err(Error::Usage(if self.has_arches {
            format!("nothing to audit: nothing in {places} is built for the processor that --arch names")
        } else {
            format!("nothing to audit: no object or library in {places}")
        }))
    }

    pub fn add_suppliers(&mut self, paths: Vec<PathBuf>) {
        let requests: Vec<Request> = paths
            .into_iter()
            .map(|path| Request::new(path, Origin::Supplier))
            .collect();
        self.add(&requests, 0);
    }

    fn add(&mut self, requests: &[Request], depth: usize) {
        for (request, content) in requests.iter().zip(self.files.open_all(requests)) {
            if !content.is_new || request.origin == Origin::Leftover {
                continue;
            }
            self.files.inputs.unreadable.extend(content.unreadable);
            if let Some(script) = content.script {
                self.follow(&request.path, request.origin, script, depth);
            }
        }
    }

    /// Loads the files that a linker script names.
    fn follow(&mut self, path: &Path, origin: Origin, script: Vec<Statement>, depth: usize) {
        if depth == script::DEEPEST_NESTING {
            let cause = format!("linker scripts nest more than {} deep", script::DEEPEST_NESTING);
            let error = ReadError::new(cause, "name the libraries directly");
            self.files
                .inputs
                .unreadable
                .push(unreadable(path.to_owned(), None, error));
            return;
        }

        let files = library::script_files(path, &script, &self.library_dirs);
        self.script.extend(script);
        let requests: Vec<Request> = files.into_iter().map(|file| Request::new(file, origin)).collect();
        self.add(&requests, depth + 1);
    }
}
