//! The installed libraries that could supply what the inputs lack.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::known::{self, KnownNames};
use super::runtime::{Runtime, unversioned};
use crate::format::Query;
use crate::index::Index;
use crate::input::{Store, folder, search};
use crate::load::library::LibraryReader;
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

impl Candidate {
    /// The files that a link takes unless it is static.
    fn preferred(&self) -> &[PathBuf] {
        if self.shared.is_empty() {
            &self.archives
        } else {
            &self.shared
        }
    }
}

/// A library to try.
struct Library<'l> {
    name: &'l str,
    files: &'l [PathBuf],
}

/// What a library can supply.
struct Offer<'l> {
    library: &'l str,
    /// Positions among the wanted names.
    names: Vec<usize>,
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
    let well_known_names = known::libraries(index.target.format);
    let defaults = runtime.default_libraries();

    let mut candidates = candidates(&folders, index.target.format);
    if runtime.assumes_default_libraries {
        candidates.retain(|name, _| !defaults.contains(&name.as_str()));
    }

    let mut well_known = Vec::new();
    let mut shared = Vec::new();
    let mut static_only = Vec::new();
    for (name, candidate) in &candidates {
        let name = name.as_str();
        let library = Library {
            name,
            files: candidate.preferred(),
        };
        // libc++ has many of the names of libstdc++, which is the one to suggest.
        if well_known_names.contains(&name) || (defaults.contains(&name) && name != "c++") {
            well_known.push(library);
        } else if candidate.shared.is_empty() {
            static_only.push(library);
        } else {
            shared.push(library);
        }
    }

    let mut search = Search::new(index, &folders, wanted);
    search.try_libraries(&well_known, true);
    search.try_libraries(&shared, false);

    // An archive has names that its shared library hides. They count only where the library is needed anyway.
    let needed: HashSet<&String> = search
        .found
        .iter()
        .flatten()
        .map(|supplier| &supplier.library)
        .collect();
    let archives_of_needed: Vec<Library> = candidates
        .iter()
        .filter(|(name, _)| needed.contains(name))
        .map(|(name, candidate)| Library {
            name,
            files: &candidate.archives,
        })
        .collect();
    search.try_libraries(&archives_of_needed, false);
    search.try_libraries(&static_only, false);

    for name in well_known_names {
        if !candidates.contains_key(*name) {
            search.try_known(name);
        }
    }
    search.found
}

/// For each wanted name, an archive beside a named input that defines it.
pub(crate) fn neighbours(index: &Index, wanted: &[&[u8]]) -> Vec<Option<PathBuf>> {
    if wanted.is_empty() {
        return Vec::new();
    }

    let named = index.files().filter(|file| file.is_subject() && file.archive.is_some());
    let folders: Vec<PathBuf> = named
        .map(|file| Path::new(".").join(file.path.with_file_name("")))
        .unique()
        .collect();
    let read: HashSet<PathBuf> = index.files().map(|file| folder::without_dot(&file.path)).collect();
    let archives: Vec<PathBuf> = candidates(&folders, index.target.format)
        .into_values()
        .flat_map(|files| files.archives)
        .map(|path| folder::without_dot(&path))
        .filter(|path| !read.contains(path))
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

/// The libraries in `folders`, by the names that `-l` takes.
fn candidates(folders: &[PathBuf], format: Format) -> BTreeMap<String, Candidate> {
    let mut candidates: BTreeMap<String, Candidate> = BTreeMap::new();
    for folder in folders {
        let Ok(entries) = std::fs::read_dir(folder) else {
            continue;
        };
        for file in entries.flatten().map(|entry| PathBuf::from(entry.file_name())).sorted() {
            let Some(name) = search::library_name(&file, format) else {
                continue;
            };
            if folder::has_extension(&file, &["dll"]) {
                continue;
            }

            let candidate = candidates.entry(name.to_owned()).or_default();
            let is_import_library = file.to_string_lossy().ends_with(".dll.a");
            if folder::has_extension(&file, &["a", "lib"]) && !is_import_library {
                candidate.archives.push(folder.join(&file));
            } else {
                candidate.shared.push(folder.join(&file));
            }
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

    /// Takes the library that supplies the most open names, again and again. The shorter name wins a tie.
    fn try_libraries(&mut self, libraries: &[Library], well_known: bool) {
        let open = self.open_names();
        if open.names.is_empty() {
            return;
        }

        let mut offers: Vec<Offer> = libraries
            .par_iter()
            .with_max_len(1)
            .map(|library| Offer {
                library: library.name,
                names: self.offer(library.files, &open, well_known),
            })
            .collect();

        loop {
            for offer in &mut offers {
                offer.names.retain(|&at| self.found[at].is_none());
            }
            offers.retain(|offer| !offer.names.is_empty());

            let Some(best) = offers
                .iter()
                .min_by_key(|offer| (Reverse(offer.names.len()), offer.library.len()))
            else {
                return;
            };
            for &at in &best.names {
                self.found[at] = Some(Supplier {
                    library: best.library.to_owned(),
                    well_known,
                });
            }
        }
    }

    /// Which of the open names the first suitable file has.
    fn offer(&self, files: &[PathBuf], open: &OpenNames, well_known: bool) -> Vec<usize> {
        let reader = LibraryReader {
            store: &self.store,
            target: self.index.target,
            folders: self.folders,
        };
        let Some((path, names)) = files
            .iter()
            .find_map(|path| Some((path, reader.names(path, Query::Among(&open.names))?)))
        else {
            return Vec::new();
        };
        if names.is_empty() {
            return Vec::new();
        }

        // An installed copy of the library being checked must not supply what that library lacks.
        let sample = reader.names(path, Query::Sample).unwrap_or_default();
        let is_copy_of_inputs = self.index.defines_most_of(sample.into_iter().map(Fingerprint::of));
        if is_copy_of_inputs || (!well_known && self.holds_an_input(reader, path)) {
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

    /// Whether a library has most of the public names of one of the examined archives.
    fn holds_an_input(&self, reader: LibraryReader, path: &Path) -> bool {
        let index = self.index;
        let inputs = index.inputs;
        let is_public = |symbol: &Symbol| symbol.is_strong() && !symbol.hidden;

        let definitions = reader
            .names(path, Query::All)
            .into_iter()
            .flatten()
            .flat_map(|name| index.definitions_of(name));
        let held_by_file = definitions
            .filter(|&&entry| inputs.is_subject(entry.unit) && is_public(index.symbol(entry)))
            .counts_by(|entry| inputs[entry.unit].file);

        for (file, held) in held_by_file {
            if inputs[file].archive.is_none() {
                continue;
            }

            let symbols = inputs[file].unit_ids().flat_map(|unit| &inputs[unit].symbols);
            let public = symbols.filter(|symbol| is_public(symbol)).count();
            if public >= FEWEST_NAMES_OF_A_COPY && held * 2 > public {
                return true;
            }
        }
        false
    }

    /// Tries a well-known library that is not installed, by the built-in list of its names.
    fn try_known(&mut self, library: &str) {
        if self.found.iter().all(Option::is_some) {
            return;
        }

        let known = KnownNames::of(&[library]);
        let target = self.index.target;
        let link_names = known
            .exact
            .iter()
            .map(|name| target.spell(&String::from_utf8_lossy(name)));
        let is_among_inputs = self
            .index
            .defines_most_of(link_names.map(|name| Fingerprint::of(&name)));
        if is_among_inputs {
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
