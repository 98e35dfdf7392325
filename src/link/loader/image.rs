//! A program or shared library as the loader sees it, be it finished or the output of a simulated link.

use std::path::PathBuf;
use std::sync::OnceLock;

use foldhash::{HashMap, HashMapExt, HashSet};

use super::known;
use crate::format::{image_contents, linked};
use crate::index::Index;
use crate::input::folder;
use crate::link::Link;
use crate::model::words::{base_name, listed, text};
use crate::model::{Binding, Fingerprint, Form, Kind, Name, Symbol, Target, Unit, UnitId};

/// A position among the loader's images.
pub(super) type ImageId = usize;

#[derive(Default)]
pub(crate) struct Image<'a> {
    pub path: PathBuf,
    /// None for a link's output, and for a library that only the loader's search found.
    pub unit: Option<UnitId>,
    pub is_program: bool,
    /// The user builds it or asked about it, and so can mend it.
    pub is_ours: bool,
    /// Empty for a link's output.
    pub(super) bytes: &'a [u8],
    /// For a link's output, the objects that go into it.
    pub(super) objects: Vec<UnitId>,

    /// The name by which other images ask for it, without a folder.
    pub(super) loader_name: Vec<u8>,
    pub(super) needed: Vec<Needed<'a>>,
    pub(super) exports: HashMap<&'a [u8], Export<'a>>,
    /// Sorted by name, and without the weak ones, which may stay null.
    pub(super) imports: Vec<Import<'a>>,
    pub(super) binds_own_names: bool,
    looked_up: OnceLock<HashSet<Fingerprint>>,
    linked_names: OnceLock<HashSet<Fingerprint>>,
}

pub(super) struct Needed<'a> {
    pub name: &'a [u8],
    /// None where it is not found.
    pub image: Option<ImageId>,
    /// Its exports count as those of the image that needs it.
    pub is_reexported: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Export<'a> {
    pub symbol: Symbol<'a>,
    pub version: Option<&'a [u8]>,
}

#[derive(Clone, Copy)]
pub(super) struct Import<'a> {
    pub name: &'a [u8],
    pub version: Option<&'a [u8]>,
    /// The only library in which it is sought.
    pub library: Option<&'a [u8]>,
    /// In a link's output, the object that wants it.
    pub user: Option<UnitId>,
}

impl<'a> Import<'a> {
    pub fn plain(name: &'a [u8]) -> Self {
        Self {
            name,
            version: None,
            library: None,
            user: None,
        }
    }
}

impl<'a> Image<'a> {
    pub(super) fn finished(unit: &Unit<'a>, path: PathBuf) -> Self {
        let facts = &unit.image;
        // A name is known by its address here, which spares thousands from being hashed for each link.
        let versions: HashMap<_, _> = facts
            .versions
            .iter()
            .map(|&(name, version)| (name.as_ptr(), version))
            .collect();
        let wanted_versions: HashMap<_, _> = facts.wanted_versions.iter().copied().collect();
        let libraries: HashMap<_, _> = facts.bound_imports.iter().copied().collect();
        let file_name = path.file_name().unwrap_or_default().as_encoded_bytes();
        let mut image = Self {
            loader_name: base_name(facts.name.unwrap_or(file_name)).to_vec(),
            path,
            is_program: unit.form == Form::Program,
            bytes: unit.bytes,
            exports: HashMap::with_capacity(unit.symbols.len() - facts.unexported),
            binds_own_names: facts.binds_own_names,
            ..Self::default()
        };

        for (names, is_reexported) in [(&facts.needed, false), (&facts.reexported, true)] {
            image.needed.extend(names.iter().map(|&name| Needed {
                name,
                image: None,
                is_reexported,
            }));
        }
        for &symbol in &unit.symbols[..unit.symbols.len() - facts.unexported] {
            let name = symbol.name;
            if symbol.defined && !symbol.hidden {
                image.exports.insert(
                    name,
                    Export {
                        symbol,
                        version: versions.get(&name.as_ptr()).copied(),
                    },
                );
            } else if symbol.is_needed() {
                image.imports.push(Import {
                    version: wanted_versions.get(name).copied(),
                    library: libraries.get(name).copied(),
                    ..Import::plain(name)
                });
            }
        }
        image.imports.sort_by_key(|import| import.name);
        image
    }

    /// What a link will make. None where that has nothing to do with shared libraries.
    pub(super) fn foreseen(index: &Index<'a>, link: &Link) -> Option<Self> {
        let interface = link.interface.as_ref()?;
        let loaded = link.loads.iter().map(|load| load.unit);
        let mut image = Self {
            path: folder::without_dot(&link.command.output),
            is_program: link.command.is_program(),
            is_ours: true,
            objects: loaded.filter(|&unit| index.inputs[unit].form.is_compiled()).collect(),
            binds_own_names: interface.binds_own_names,
            ..Self::default()
        };
        image.loader_name = image.name().into_bytes();

        for &entry in &interface.exports {
            let symbol = *index.symbol(entry);
            image.exports.insert(symbol.key(), Export { symbol, version: None });
        }
        for &name in &interface.assigned {
            let symbol = Symbol::definition(index.link_name(name), Binding::Global, Kind::Unknown);
            image.exports.insert(symbol.key(), Export { symbol, version: None });
        }
        for (&name, &user) in &interface.left_open {
            image.imports.push(Import {
                user: Some(user),
                ..Import::plain(index.link_name(name))
            });
        }

        image.imports.sort_by_key(|import| import.name);

        let switches = &link.command.switches;
        let mut looked_up = HashSet::default();
        if !image.is_program && !image.binds_own_names && !switches.binds_unlisted {
            let symbols = image.objects.iter().flat_map(|&unit| &index.inputs[unit].symbols);
            for symbol in symbols.filter(|symbol| !symbol.defined) {
                let is_variable = image
                    .exports
                    .get(symbol.name)
                    .is_some_and(|export| export.symbol.is_variable());
                if is_variable || !switches.symbolic_functions {
                    looked_up.insert(symbol.fingerprint);
                }
            }
        }
        image.looked_up = looked_up.into();
        Some(image)
    }

    /// Its file's name, for a sentence.
    pub fn name(&self) -> String {
        text(self.path.file_name().unwrap_or_default().as_encoded_bytes())
    }

    pub(super) fn import(&self, name: &[u8]) -> Option<&Import<'a>> {
        let at = self.imports.binary_search_by_key(&name, |import| import.name).ok()?;
        self.imports.get(at)
    }

    /// `-l` cannot find any other, so that must be a plug-in.
    pub(super) fn is_named_as_a_library(&self) -> bool {
        self.name().starts_with("lib")
    }

    pub(super) fn is_finished(&self) -> bool {
        !self.bytes.is_empty()
    }

    /// Whether it is the C or C++ library, or another part of the toolchain.
    pub(super) fn is_runtime(&self) -> bool {
        known::runtime_library(&self.loader_name).is_some()
    }

    pub(super) fn opens_plug_ins(&self, target: Target) -> bool {
        let mut names = self
            .imports
            .iter()
            .map(|import| text(Name::new(import.name, target).bare));
        names.any(|name| listed(known::PLUG_IN_LOADERS, &name))
    }

    /// Whether it asks the loader for a name even if it has a definition. An ELF library calls its own
    /// exports through the PLT, as it does any other library's.
    pub(super) fn looks_up(&self, name: &[u8]) -> bool {
        let names = self.looked_up.get_or_init(|| {
            let names = image_contents::relocated_names(self.bytes);
            names.into_iter().map(Fingerprint::of).collect()
        });
        names.contains(&Fingerprint::of(name))
    }

    /// Whether it defines a name without exporting it. A stripped image no longer tells.
    pub(super) fn keeps_to_itself(&self, name: &[u8]) -> bool {
        let names = self.linked_names.get_or_init(|| {
            let names = linked::defined_names(self.bytes);
            names.into_iter().map(Fingerprint::of).collect()
        });
        !self.exports.contains_key(name) && names.contains(&Fingerprint::of(name))
    }

    /// A program that uses a library's variable gets room for it, which a copy relocation fills. It then
    /// seems to define the variable too.
    pub(super) fn only_copies(&self, name: &[u8]) -> bool {
        self.is_program && self.exports.contains_key(name) && self.looks_up(name)
    }
}
