//! Asks libraries for the wanted names, until each has a supplier.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::copies;
use super::listing::Library;
use super::supplier::{Reach, Supplier};
use crate::format::{Query, Screen};
use crate::index::Index;
use crate::input::Store;
use crate::load::library::LibraryReader;
use crate::model::{Fingerprint, Name};
use crate::toolchain::known::{self, KnownNames};
use crate::toolchain::runtime::unversioned;

/// Among all of a system's libraries, one may have a few of an archive's names by chance.
const FEWEST_NAMES_OF_A_COPY: usize = 8;

/// Where a library comes from, which decides how likely it is to be a copy of an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    WellKnown,
    System,
    /// Beside an input, where older releases and other configurations lie too.
    Nearby,
    /// Beside an input, and of use only if that input is a small part of it.
    Whole,
    /// A package names it, and the only question is whether it has the name.
    Package,
}

/// Which of a library's files to ask.
#[derive(Clone, Copy)]
pub(super) enum Files {
    /// The shared library if there is one, as a link prefers.
    Preferred,
    Archives,
}

/// What a library can supply.
struct Offer<'l> {
    library: &'l Library,
    file: &'l Path,
    reach: Reach,
    /// Positions among the wanted names.
    names: Vec<usize>,
}

pub(super) struct Search<'a> {
    index: &'a Index<'a>,
    folders: &'a [PathBuf],
    wanted: &'a [&'a [u8]],
    store: Store,
    /// For each wanted name.
    pub found: Vec<Option<Supplier>>,
}

/// The names still without a supplier, as a library would spell them.
struct OpenNames<'a> {
    names: HashSet<&'a [u8]>,
    screen: Screen,
    positions: HashMap<&'a [u8], Vec<usize>>,
}

impl<'a> Search<'a> {
    /// `folders` have the files that linker scripts name.
    pub fn new(index: &'a Index<'a>, folders: &'a [PathBuf], wanted: &'a [&'a [u8]]) -> Self {
        Self {
            index,
            folders,
            wanted,
            store: Store::default(),
            found: vec![None; wanted.len()],
        }
    }

    pub fn is_done(&self) -> bool {
        self.found.iter().all(Option::is_some)
    }

    fn uses(&self, library: &Library) -> bool {
        self.found
            .iter()
            .flatten()
            .any(|supplier| supplier.library == library.name)
    }

    fn open_names(&self) -> OpenNames<'a> {
        let open = self
            .wanted
            .iter()
            .enumerate()
            .filter(|&(at, _)| self.found[at].is_none());
        let positions = open
            .map(|(at, name)| (unversioned(name, self.index.target), at))
            .into_group_map_with_hasher(Default::default());
        OpenNames {
            names: positions.keys().copied().collect(),
            screen: Screen::for_names(positions.keys().copied()),
            positions,
        }
    }

    /// Takes the library that supplies the most open names, again and again. The shorter name wins a tie.
    pub fn try_libraries(&mut self, libraries: &[&Library], files: Files, source: Source) {
        let mut offers = self.offers(libraries, files, source);
        loop {
            for offer in &mut offers {
                offer.names.retain(|&at| self.found[at].is_none());
            }
            offers.retain(|offer| !offer.names.is_empty());

            let Some(best) = offers
                .iter()
                .min_by_key(|offer| (Reverse(offer.names.len()), offer.library.name.len()))
            else {
                return;
            };
            for &at in &best.names {
                self.found[at] = Some(Supplier {
                    library: best.library.name.clone(),
                    well_known: source == Source::WellKnown,
                    reach: best.reach,
                    file: Some(best.file.to_owned()),
                });
            }
        }
    }

    /// An archive has names that its shared library hides. They count only where the library is needed
    /// anyway, and a link must then take the archive for all its names.
    pub fn try_archives_of_needed(&mut self, libraries: &[&Library], source: Source) {
        let needed = libraries
            .iter()
            .copied()
            .filter(|library| self.uses(library))
            .collect_vec();
        self.try_libraries(&needed, Files::Archives, source);

        for library in needed.into_iter().filter(|library| !library.shared.is_empty()) {
            let suppliers = self
                .found
                .iter_mut()
                .flatten()
                .filter(|supplier| supplier.library == library.name)
                .collect_vec();
            // Two files have answered: the shared library, and the archive.
            let files = suppliers
                .iter()
                .filter_map(|supplier| supplier.file.clone())
                .unique()
                .collect_vec();
            if files.len() > 1
                && let Some(archive) = files.iter().find(|file| library.archives.contains(file))
            {
                for supplier in suppliers {
                    supplier.reach = Reach::Path;
                    supplier.file = Some(archive.clone());
                }
            }
        }
    }

    fn offers<'l>(&self, libraries: &[&'l Library], files: Files, source: Source) -> Vec<Offer<'l>> {
        let open = self.open_names();
        if open.names.is_empty() {
            return Vec::new();
        }
        libraries
            .par_iter()
            .with_max_len(1)
            .filter_map(|library| self.offer(library, files, source, &open))
            .collect()
    }

    /// Which of the open names the first suitable file has.
    fn offer<'l>(&self, library: &'l Library, files: Files, source: Source, open: &OpenNames) -> Option<Offer<'l>> {
        let reader = LibraryReader {
            store: &self.store,
            target: self.index.target,
            folders: self.folders,
        };
        let shared = match files {
            Files::Preferred => library.shared.as_slice(),
            Files::Archives => &[],
        };
        let mut paths = shared.iter().chain(&library.archives);
        let (file, mut names) = paths.find_map(|path| {
            let names = match open.screen.rules_out(&self.store, path) {
                Some(target) => self.index.target.accepts(target).then(Vec::new),
                None => reader.names(path, Query::Among(&open.names)),
            };
            Some((path, names?))
        })?;
        if known::is_sanitizer(&library.name) {
            names.retain(|name| Name::new(name, self.index.target).bare.starts_with(b"__"));
        }

        // A link must then name the archive, since `-l` would find the shared library.
        if shared.contains(file) && names.iter().any(|name| self.index.is_wanted_hidden(name)) {
            if let Some(offer) = self.offer(library, Files::Archives, source, open) {
                return Some(Offer {
                    reach: Reach::Path,
                    ..offer
                });
            }
            names.retain(|name| !self.index.is_wanted_hidden(name));
        }
        if names.is_empty() || self.is_copy(reader, file, source) {
            return None;
        }

        let positions = names.iter().filter_map(|name| open.positions.get(name)).flatten();
        Some(Offer {
            library,
            file,
            reach: library.reach,
            names: positions.copied().sorted().dedup().collect(),
        })
    }

    fn is_copy(&self, reader: LibraryReader, file: &Path, source: Source) -> bool {
        let is_plain_copy = || copies::is_copy_of_inputs(self.index, reader, file);
        let holds_an_input = |fewest_names: usize| copies::holds_an_input(self.index, reader, file, fewest_names);
        match source {
            Source::Package => false,
            Source::WellKnown => is_plain_copy(),
            Source::System => is_plain_copy() || holds_an_input(FEWEST_NAMES_OF_A_COPY),
            Source::Nearby => is_plain_copy() || holds_an_input(1),
            // The first test reads only a sample, and spares a large copy from having all its names read.
            Source::Whole => is_plain_copy() || !copies::has_inputs_as_parts(self.index, reader, file),
        }
    }

    /// Tries a library that is not installed, by what is known of its names.
    pub fn try_known(&mut self, library: &str, reach: Reach, mut known: KnownNames, source: Source) {
        let target = self.index.target;
        let open = self.wanted.iter().zip(&self.found).filter(|(_, found)| found.is_none());
        let claimed: Vec<Name> = open
            .map(|(name, _)| Name::new(name, target))
            .filter(|&name| known.contains(name))
            .collect();
        if claimed.is_empty() {
            return;
        }

        let link_names = known.exact().map(|name| target.spell(&String::from_utf8_lossy(name)));
        if self
            .index
            .defines_most_of(link_names.map(|name| Fingerprint::of(&name)))
        {
            return;
        }
        known.forget_prefixes_of(&self.own_names(), &claimed);

        for (name, found) in self.wanted.iter().zip(&mut self.found) {
            if found.is_none() && known.contains(Name::new(name, target)) {
                *found = Some(Supplier {
                    library: library.to_owned(),
                    well_known: source == Source::WellKnown,
                    reach,
                    file: None,
                });
            }
        }
    }

    /// What the examined units define.
    fn own_names(&self) -> impl Iterator<Item = Name<'a>> + Clone {
        let index = self.index;
        let units = index.units.iter().filter(|&&unit| index.inputs.is_subject(unit));
        units
            .flat_map(|&unit| &index.inputs[unit].symbols)
            .filter(|symbol| symbol.is_strong())
            .map(|symbol| Name::new(symbol.name, index.target))
    }
}
