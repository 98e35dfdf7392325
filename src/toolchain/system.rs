//! The installed libraries that could supply what the inputs lack.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::Runtime;
use super::known::{self, KnownNames};
use super::runtime::unversioned;
use crate::format::Query;
use crate::index::Index;
use crate::input::{Store, folder, search};
use crate::load::library::Shelf;
use crate::model::{Fingerprint, Format, Name, Symbol};

/// Only an archive with at least this many public names can be recognised inside a larger library.
const FEWEST_NAMES_OF_A_COPY: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Supplier {
    /// As `-l` takes it.
    pub library: String,
    pub well_known: bool,
}

/// The files that one `-lNAME` can find, in the order of search.
#[derive(Default)]
struct Candidate {
    shared: Vec<PathBuf>,
    archives: Vec<PathBuf>,
}

struct Search<'a> {
    index: &'a Index<'a>,
    folders: &'a [PathBuf],
    wanted: &'a [&'a [u8]],
    store: Store,
    found: Vec<Option<Supplier>>,
}

/// The names still without a supplier, as a library would spell them.
struct OpenNames<'a> {
    names: HashSet<&'a [u8]>,
    positions: HashMap<&'a [u8], Vec<usize>>,
}

/// For each wanted name, the library that supplies it. Few libraries are preferred to many.
pub(crate) fn find_suppliers(
    index: &Index,
    runtime: &Runtime,
    library_dirs: &[PathBuf],
    wanted: &[&[u8]],
) -> Vec<Option<Supplier>> {
    if wanted.is_empty() {
        return Vec::new();
    }
    let folders = [library_dirs, &runtime.library_dirs].concat();
    let mut search = Search::new(index, &folders, wanted);
    let mut candidates = candidates(&folders, index.target.format);
    let is_default = |name: &str| runtime.default_libraries().contains(&name);
    candidates.retain(|name, _| !runtime.is_linked_unasked || !is_default(name));
    let well_known = known::libraries(index.target.format);
    let (first, rest): (Vec<_>, Vec<_>) = candidates
        .iter()
        .partition(|(name, _)| well_known.contains(&name.as_str()) || is_default(name) && *name != "c++");
    let public = |(name, files): (&'_ String, &'_ Candidate)| {
        (
            name.clone(),
            if files.shared.is_empty() {
                files.archives.clone()
            } else {
                files.shared.clone()
            },
        )
    };
    let (shared, static_only): (Vec<_>, Vec<_>) = rest.into_iter().partition(|(_, files)| !files.shared.is_empty());
    search.try_libraries(first.into_iter().map(public).collect(), true);
    search.try_libraries(shared.into_iter().map(public).collect(), false);
    // An archive's private names count only where its library is needed anyway.
    let needed: HashSet<String> = search
        .found
        .iter()
        .flatten()
        .map(|supplier| supplier.library.clone())
        .collect();
    let private = candidates.iter().filter(|(name, _)| needed.contains(*name));
    search.try_libraries(
        private
            .map(|(name, files)| (name.clone(), files.archives.clone()))
            .collect(),
        false,
    );
    search.try_libraries(static_only.into_iter().map(public).collect(), false);
    for name in well_known.iter().filter(|name| !candidates.contains_key(**name)) {
        search.try_known(name);
    }
    search.found
}

/// For each wanted name, an archive beside a named input that defines it.
pub(crate) fn neighbours(index: &Index, wanted: &[&[u8]]) -> Vec<Option<PathBuf>> {
    let named = index
        .inputs
        .files
        .iter()
        .filter(|file| file.is_subject() && file.archive.is_some());
    let folders: Vec<PathBuf> = named
        .map(|file| Path::new(".").join(file.path.with_file_name("")))
        .unique()
        .collect();
    let read: HashSet<PathBuf> = index
        .inputs
        .files
        .iter()
        .map(|file| folder::without_dot(&file.path))
        .collect();
    let archives = candidates(&folders, index.target.format)
        .into_values()
        .flat_map(|files| files.archives)
        .map(|path| folder::without_dot(&path));
    let archives: Vec<PathBuf> = archives
        .filter(|path| !wanted.is_empty() && !read.contains(path))
        .collect();
    let search = Search::new(index, &folders, wanted);
    let open = search.open_names();
    let offers: Vec<Vec<usize>> = archives
        .par_iter()
        .map(|path| search.offer(std::slice::from_ref(path), &open, false))
        .collect();
    let mut found = vec![None; wanted.len()];
    for (path, offer) in archives.iter().zip(offers) {
        for at in offer {
            found[at].get_or_insert_with(|| path.clone());
        }
    }
    found
}

fn candidates(folders: &[PathBuf], format: Format) -> BTreeMap<String, Candidate> {
    let mut candidates: BTreeMap<String, Candidate> = BTreeMap::new();
    for folder in folders {
        for path in std::fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name())
            .sorted()
            .map(PathBuf::from)
        {
            let Some(name) = search::library_name(&path, format).filter(|_| !folder::has_extension(&path, &["dll"]))
            else {
                continue;
            };
            let files = candidates.entry(name.to_owned()).or_default();
            let is_archive = folder::has_extension(&path, &["a", "lib"]) && !path.to_string_lossy().ends_with(".dll.a");
            if is_archive {
                &mut files.archives
            } else {
                &mut files.shared
            }
            .push(folder.join(&path));
        }
    }
    candidates
}

impl<'a> Search<'a> {
    fn new(index: &'a Index<'a>, folders: &'a [PathBuf], wanted: &'a [&'a [u8]]) -> Self {
        Self {
            index,
            folders,
            wanted,
            store: Store::default(),
            found: vec![None; wanted.len()],
        }
    }

    fn open_names(&self) -> OpenNames<'a> {
        let open = self
            .wanted
            .iter()
            .enumerate()
            .filter(|&(at, _)| self.found[at].is_none());
        let positions = open
            .map(|(at, name)| (unversioned(name, self.index.target), at))
            .into_group_map();
        OpenNames {
            names: positions.keys().copied().collect(),
            positions,
        }
    }

    fn try_libraries(&mut self, libraries: Vec<(String, Vec<PathBuf>)>, well_known: bool) {
        let open = self.open_names();
        if open.names.is_empty() {
            return;
        }
        let offer = |(name, files): (String, Vec<PathBuf>)| (name, self.offer(&files, &open, well_known));
        let mut offers: Vec<(String, Vec<usize>)> = libraries.into_par_iter().with_max_len(1).map(offer).collect();
        loop {
            offers.retain_mut(|(_, names)| {
                names.retain(|&at| self.found[at].is_none());
                !names.is_empty()
            });
            let Some((library, names)) = offers
                .iter()
                .min_by_key(|(name, names)| (std::cmp::Reverse(names.len()), name.len()))
            else {
                return;
            };
            for &at in names {
                self.found[at] = Some(Supplier {
                    library: library.clone(),
                    well_known,
                });
            }
        }
    }

    /// Which of the open names the first suitable file has.
    fn offer(&self, files: &[PathBuf], open: &OpenNames, well_known: bool) -> Vec<usize> {
        let shelf = Shelf {
            store: &self.store,
            target: self.index.target,
            folders: self.folders,
        };
        let Some((path, names)) = files
            .iter()
            .find_map(|path| Some((path, shelf.names(path, Query::Among(&open.names))?)))
        else {
            return Vec::new();
        };
        let is_mostly_input = || {
            self.index.defines_most_of(
                shelf
                    .names(path, Query::Sample)
                    .into_iter()
                    .flatten()
                    .map(Fingerprint::of),
            )
        };
        if names.is_empty() || is_mostly_input() || !well_known && self.holds_an_input(shelf, path) {
            return Vec::new();
        }
        names
            .iter()
            .filter_map(|name| open.positions.get(name))
            .flatten()
            .copied()
            .sorted()
            .dedup()
            .collect()
    }

    /// Whether a library has most of the public names of one of the audited archives.
    fn holds_an_input(&self, shelf: Shelf, path: &Path) -> bool {
        let (index, inputs) = (self.index, self.index.inputs);
        let is_public = |symbol: &Symbol| symbol.is_strong() && !symbol.hidden;
        let held = shelf
            .names(path, Query::All)
            .into_iter()
            .flatten()
            .flat_map(|name| index.definitions_of(name));
        let held = held
            .filter(|&&entry| inputs.is_subject(entry.unit) && is_public(index.symbol(entry)))
            .counts_by(|entry| inputs[entry.unit].file);
        held.into_iter()
            .filter(|&(file, _)| inputs[file].archive.is_some())
            .any(|(file, held)| {
                let public = inputs[file]
                    .unit_ids()
                    .flat_map(|unit| &inputs[unit].symbols)
                    .filter(|symbol| is_public(symbol))
                    .count();
                public >= FEWEST_NAMES_OF_A_COPY && held * 2 > public
            })
    }

    fn try_known(&mut self, library: &str) {
        if self.found.iter().all(Option::is_some) {
            return;
        }
        let (known, target) = (KnownNames::of(&[library]), self.index.target);
        if self.index.defines_most_of(
            known
                .exact
                .iter()
                .map(|name| Fingerprint::of(&target.spell(&String::from_utf8_lossy(name)))),
        ) {
            return;
        }
        for (name, found) in self.wanted.iter().zip(&mut self.found) {
            if found.is_none() && known.contains(Name::new(name, target)) {
                *found = Some(Supplier {
                    library: library.to_owned(),
                    well_known: true,
                });
            }
        }
    }
}
