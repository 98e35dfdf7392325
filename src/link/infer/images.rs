//! The programs and shared libraries among the inputs, as evidence of what their links did.

use std::sync::OnceLock;
use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use crate::build::paths;
use crate::format;
use crate::index::{Entry, Index};
use crate::model::words::base_name;
use crate::model::{FileId, Form, Symbol, UnitId};

/// Most audits ask nothing of an image, so each answer is worked out when it is first wanted.
pub(crate) struct Images<'i, 'a> {
    index: &'i Index<'a>,
    all: Vec<Image<'a>>,
    times: OnceLock<HashMap<FileId, SystemTime>>,
    strays: OnceLock<Vec<UnitId>>,
}

pub(crate) struct Image<'a> {
    pub unit: UnitId,
    pub is_program: bool,
    defined: OnceLock<HashSet<&'a [u8]>>,
    is_stripped: OnceLock<bool>,
    is_current: OnceLock<bool>,
}

impl<'i, 'a> Images<'i, 'a> {
    pub fn new(index: &'i Index<'a>) -> Self {
        let inputs = index.inputs;
        let mut all = Vec::new();
        for file in index.files().filter(|file| file.is_subject()) {
            for unit in file.unit_ids() {
                let form = inputs[unit].form;
                if matches!(form, Form::Program | Form::Shared) && inputs[unit].target == index.target {
                    all.push(Image {
                        unit,
                        is_program: form == Form::Program,
                        defined: OnceLock::new(),
                        is_stripped: OnceLock::new(),
                        is_current: OnceLock::new(),
                    });
                }
            }
        }

        Self {
            index,
            all,
            times: OnceLock::new(),
            strays: OnceLock::new(),
        }
    }

    pub fn all(&self) -> &[Image<'a>] {
        &self.all
    }

    pub fn programs(&self) -> impl Iterator<Item = &Image<'a>> {
        self.all.iter().filter(|image| image.is_program)
    }

    /// When the unit's file was written.
    pub fn modified(&self, unit: UnitId) -> Option<SystemTime> {
        let inputs = self.index.inputs;
        let times = self.times.get_or_init(|| {
            let images = self.all.iter().map(|image| &image.unit);
            let files: HashSet<FileId> = images.chain(&self.index.units).map(|&unit| inputs[unit].file).collect();
            files
                .into_iter()
                .filter_map(|file| Some((file, paths::modified(&inputs[file].path)?)))
                .collect()
        });
        times.get(&inputs[unit].file).copied()
    }

    pub fn is_older_than(&self, image: &Image, unit: UnitId) -> bool {
        self.modified(image.unit) < self.modified(unit)
    }

    /// All that it defines, with the names that it keeps to itself.
    pub fn defined<'s>(&self, image: &'s Image<'a>) -> &'s HashSet<&'a [u8]> {
        image.defined.get_or_init(|| {
            let unit = &self.index.inputs[image.unit];
            let public = unit.symbols.iter().filter(|symbol| symbol.defined);
            let mut names: HashSet<&[u8]> = public.map(|symbol| symbol.name).collect();
            names.extend(format::linked::defined_names(unit.bytes));
            names
        })
    }

    fn is_stripped(&self, image: &Image<'a>) -> bool {
        *image.is_stripped.get_or_init(|| {
            let names = format::linked::defined_names(self.index.inputs[image.unit].bytes);
            // Apple's `strip` leaves the name of the header.
            names.iter().all(|name| *name == b"__mh_execute_header")
        })
    }

    /// Whether the image has one of the unit's definitions. `main` does not count, since every program has one.
    pub fn holds(&self, image: &Image<'a>, unit: UnitId) -> bool {
        let defined = self.defined(image);
        self.index.symbols(unit).any(|(name, symbol)| {
            symbol.is_strong() && defined.contains(symbol.name) && !self.index.name(name).is_main()
        })
    }

    /// Whether an image that is no older than the unit holds it, which shows that a link with it succeeded.
    pub fn was_linked(&self, unit: UnitId) -> bool {
        self.all
            .iter()
            .any(|image| !self.is_older_than(image, unit) && self.holds(image, unit))
    }

    /// Whether nothing that the image was linked from has been rebuilt since. When `make` stops at a
    /// failed link, the programs after it are left from the build before, and prove nothing.
    pub fn is_current(&self, image: &Image<'a>) -> bool {
        *image.is_current.get_or_init(|| {
            !self.has_a_rebuilt_part(image) && !self.loads_a_newer_library(image) && !self.may_have_held_a_stray(image)
        })
    }

    pub fn has_a_rebuilt_part(&self, image: &Image) -> bool {
        let symbols = &self.index.inputs[image.unit].symbols;
        symbols.iter().any(|symbol| self.was_rebuilt(image, symbol))
    }

    /// Whether every unit that could have given the image this definition is newer than it.
    fn was_rebuilt(&self, image: &Image, symbol: &Symbol) -> bool {
        let index = self.index;
        let Some(name) = index.find(symbol.name).filter(|_| symbol.is_strong()) else {
            return false;
        };

        // A thin archive keeps its time when a member is rebuilt. That member is a file of its own too.
        let has_own_time = |entry: &&Entry| {
            let archive = &index.inputs.file_of(entry.unit).archive;
            index.inputs.is_subject(entry.unit) && archive.as_ref().is_none_or(|archive| !archive.thin)
        };
        let mut definitions = index.definitions(name).iter().filter(has_own_time);

        // A test's mock of an outside library has the name, but hardly the size.
        let has_source = definitions
            .clone()
            .any(|&entry| index.symbol(entry).size == symbol.size);
        has_source && definitions.all(|entry| self.is_older_than(image, entry.unit))
    }

    fn loads_a_newer_library(&self, image: &Image) -> bool {
        let inputs = self.index.inputs;
        let needed = &inputs[image.unit].image.needed;
        let mut libraries = self
            .index
            .units
            .iter()
            .filter(|&&unit| inputs[unit].form == Form::Shared);
        libraries.any(|&library| {
            let name = inputs.loader_name(library);
            self.is_older_than(image, library) && needed.iter().any(|needed| base_name(needed) == base_name(&name))
        })
    }

    /// An object whose only function was renamed has no name left in common with the image.
    fn may_have_held_a_stray(&self, image: &Image<'a>) -> bool {
        let inputs = self.index.inputs;
        let strays = self.strays.get_or_init(|| self.find_strays());
        strays.iter().any(|&stray| {
            // The other members of an archive show whether the image was linked with it.
            let mut members = inputs.file_of(stray).unit_ids();
            let is_alone = members.clone().nth(1).is_none();
            is_alone || members.any(|member| self.holds(image, member))
        })
    }

    /// The units that were compiled after the last link, and that nothing uses. Where such an
    /// object has gone into an archive, the member stands for it.
    fn find_strays(&self) -> Vec<UnitId> {
        let (index, inputs) = (self.index, self.index.inputs);
        let last_link = self.all.iter().filter_map(|image| self.modified(image.unit)).max();
        let (members, objects): (Vec<UnitId>, Vec<UnitId>) =
            index.subjects().partition(|&unit| inputs[unit].member.is_some());
        let members: HashMap<String, UnitId> = members
            .into_iter()
            .map(|unit| (inputs.short_name(unit), unit))
            .collect();

        let mut strays = Vec::new();
        for object in objects.into_iter().filter(|&unit| self.modified(unit) > last_link) {
            let mut definitions = index.symbols(object).filter(|(_, symbol)| symbol.is_strong());
            let is_empty = definitions.clone().next().is_none() && inputs[object].locals.is_empty();
            let is_used = definitions.any(|(name, _)| !index.references(name).is_empty() || index.name(name).is_main());
            if !is_empty && !is_used {
                strays.push(members.get(&inputs.short_name(object)).copied().unwrap_or(object));
            }
        }
        strays
    }

    /// Whether each of these rival definitions can have gone into a program of its own, linked since it was built.
    pub fn has_a_program_for_each(&self, definitions: &[Entry]) -> bool {
        let name = self.index.symbol(definitions[0]).name;
        let may_have_name = |program: &&Image<'a>| self.defined(program).contains(name) || self.is_stripped(program);

        let mut linked: Vec<_> = self
            .programs()
            .filter(may_have_name)
            .map(|it| self.modified(it.unit))
            .collect();
        let mut built: Vec<_> = definitions.iter().map(|entry| self.modified(entry.unit)).collect();
        linked.sort_unstable();
        built.sort_unstable();

        let mut latest_first = linked.iter().rev().zip(built.iter().rev());
        linked.len() >= built.len() && latest_first.all(|(linked, built)| linked >= built)
    }
}
