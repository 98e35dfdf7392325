//! The index as the later stages see it: all of a run's files, or only those of one link or one build.

use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use fixedbitset::FixedBitSet;
use itertools::{Either, Itertools};

use super::NameId;
use super::names::{Entry, Names, Traits, is_indexed};
use super::offers::{self, Offer};
use crate::model::{File, FileId, Fingerprint, Format, Inputs, Name, Origin, Sketch, Symbol, Target, UnitId};

/// A list of entries that is longer than this is looked up among the narrowed ones before it is read.
const LONGEST_READ_EACH_TIME: usize = 16;

pub(crate) struct Index<'a> {
    /// Every file of the run, also those that this index leaves out.
    pub inputs: &'a Inputs<'a>,
    pub target: Target,
    /// In input order. Linked programs are left out, since nothing links against them.
    pub units: Vec<UnitId>,
    /// In input order, those for other targets included.
    files: Vec<FileId>,
    all: Arc<Names<'a>>,
    /// For each file of the run.
    offers: Arc<[OnceLock<Vec<Offer>>]>,
    /// None where it has every file.
    part: Option<Part>,
}

struct Part {
    has_unit: Vec<bool>,
    ids: OnceLock<Vec<NameId>>,
    /// By slot: what is left of the lists that have entries in other files.
    narrowed: FrozenMap<usize, Vec<Entry>>,
}

impl<'a> Index<'a> {
    pub fn build(inputs: &'a Inputs<'a>, target: Target) -> Self {
        Self::with_names(inputs, target, &[])
    }

    /// `own_names` get an id too, though no unit may have them.
    pub fn with_names(inputs: &'a Inputs<'a>, target: Target, own_names: &'a [Vec<u8>]) -> Self {
        let units: Vec<UnitId> = inputs
            .unit_ids()
            .filter(|&unit| is_indexed(inputs, target, unit))
            .collect();
        let all = Arc::new(Names::new(inputs, &units, own_names));
        Self {
            inputs,
            target,
            units,
            files: inputs.file_ids().collect(),
            all,
            offers: inputs.files.iter().map(|_| OnceLock::new()).collect(),
            part: None,
        }
    }

    /// An index of `files` alone. It shares this one's tables and ids, so it reads no symbol.
    pub fn narrowed_to(&self, files: &[FileId]) -> Self {
        let (inputs, target) = (self.inputs, self.target);
        let mut files = files.to_vec();
        files.sort_unstable();
        files.dedup();

        let of_files = files.iter().flat_map(|&file| inputs[file].unit_ids());
        let units: Vec<UnitId> = of_files.filter(|&unit| is_indexed(inputs, target, unit)).collect();
        let part = (files.len() < inputs.files.len()).then(|| {
            let mut has_unit = vec![false; inputs.units.len()];
            for unit in &units {
                has_unit[unit.at()] = true;
            }
            Part {
                has_unit,
                ids: OnceLock::new(),
                narrowed: FrozenMap::new(),
            }
        });
        Self {
            inputs,
            target,
            units,
            files,
            all: Arc::clone(&self.all),
            offers: Arc::clone(&self.offers),
            part,
        }
    }

    pub fn file_ids(&self) -> &[FileId] {
        &self.files
    }

    pub fn files(&self) -> impl Iterator<Item = &'a File<'a>> + Clone {
        self.files.iter().map(|&file| &self.inputs[file])
    }

    /// The units of all its files: programs and those for other targets too.
    pub fn all_units(&self) -> impl Iterator<Item = UnitId> + Clone {
        self.files().flat_map(File::unit_ids)
    }

    /// Every id is below this.
    pub fn id_limit(&self) -> usize {
        self.all.names.len()
    }

    /// The names of its units, in ascending order.
    pub fn ids(&self) -> impl Iterator<Item = NameId> + Clone {
        let (every_id_below, some_ids) = match &self.part {
            None => (self.id_limit() as u32, &[][..]),
            Some(part) => (0, part.ids.get_or_init(|| self.ids_of_units()).as_slice()),
        };
        (0..every_id_below).map(NameId).chain(some_ids.iter().copied())
    }

    fn ids_of_units(&self) -> Vec<NameId> {
        let mut present = FixedBitSet::with_capacity(self.id_limit());
        for unit in &self.units {
            present.extend(self.all.slots[unit.at()].iter().map(|slot| *slot as usize / 2));
        }
        present.ones().map(|id| NameId(id as u32)).collect()
    }

    /// The names whose traits pass a test. This is far quicker than a look at every symbol. A trait, or a whole
    /// name, may come from a file that this index leaves out.
    pub fn ids_where(&self, test: impl Fn(&Traits) -> bool) -> impl Iterator<Item = NameId> {
        let traits = &self.all.traits;
        // Finding out which names are ours pays only where most are not.
        if self.units.len() * 2 > self.inputs.units.len() {
            Either::Left(traits.iter().positions(test).map(|at| NameId(at as u32)))
        } else {
            Either::Right(self.ids().filter(move |id| test(&traits[id.at()])))
        }
    }

    /// The definitions in `units` that are not merged and whose sketch passes a test, in input order.
    /// `units` must be in that order too.
    pub fn definitions_sketched(&self, units: &[UnitId], test: impl Fn(Sketch) -> bool) -> Vec<Entry> {
        let mut entries: Vec<Entry> = self
            .ids_where(|traits| traits.sketch.is_some_and(&test))
            .flat_map(|name| self.definitions(name))
            .copied()
            .filter(|&entry| !self.symbol(entry).merged && units.binary_search(&entry.unit).is_ok())
            .collect();
        entries.sort_unstable();
        entries
    }

    /// The name may be one that none of its units has.
    pub fn find(&self, name: &[u8]) -> Option<NameId> {
        self.find_fingerprint(Fingerprint::of(name))
    }

    pub fn find_fingerprint(&self, wanted: Fingerprint) -> Option<NameId> {
        self.all.ids_by_fingerprint.get(wanted)
    }

    #[inline]
    pub fn link_name(&self, id: NameId) -> &'a [u8] {
        self.all.names[id.at()]
    }

    pub fn name(&self, id: NameId) -> Name<'a> {
        Name::new(self.link_name(id), self.target)
    }

    #[inline]
    pub fn definitions(&self, id: NameId) -> &[Entry] {
        self.entries_of_slot(2 * id.at())
    }

    #[inline]
    pub fn references(&self, id: NameId) -> &[Entry] {
        self.entries_of_slot(2 * id.at() + 1)
    }

    #[inline]
    fn entries_of_slot(&self, slot: usize) -> &[Entry] {
        let entries = self.all.entries(slot);
        match &self.part {
            Some(part) => part.narrow(slot, entries),
            None => entries,
        }
    }

    pub fn definitions_of(&self, name: &[u8]) -> &[Entry] {
        self.find(name).map_or(&[], |id| self.definitions(id))
    }

    #[inline]
    pub fn symbol(&self, entry: Entry) -> &'a Symbol<'a> {
        &self.inputs[entry.unit].symbols[entry.symbol as usize]
    }

    pub fn name_of(&self, entry: Entry) -> NameId {
        NameId(self.all.slots[entry.unit.at()][entry.symbol as usize] / 2)
    }

    /// What a linker finds when it searches the file, in the order of its index.
    pub fn offers(&self, file: FileId) -> &[Offer] {
        self.offers[file.0 as usize]
            .get_or_init(|| offers::of_index(&self.all, self.inputs, &self.inputs[file], self.target))
    }

    /// What the file's units define, whatever its index says.
    pub fn offers_of_members(&self, file: FileId) -> Vec<Offer> {
        offers::of_members(&self.all, &self.inputs[file])
    }

    /// Nothing for a unit of another target.
    pub fn symbols(&self, unit: UnitId) -> impl Iterator<Item = (NameId, &'a Symbol<'a>)> + Clone {
        self.all.slots[unit.at()]
            .iter()
            .map(|slot| NameId(slot / 2))
            .zip(&self.inputs[unit].symbols)
    }

    pub fn entries(&self, unit: UnitId) -> impl Iterator<Item = (Entry, NameId)> {
        (0..)
            .zip(&self.all.slots[unit.at()])
            .map(move |(symbol, slot)| (Entry { unit, symbol }, NameId(slot / 2)))
    }

    pub fn subjects(&self) -> impl Iterator<Item = UnitId> {
        self.units.iter().copied().filter(|&unit| self.inputs.is_subject(unit))
    }

    /// Whether the examined units define most of a library's names, which makes it a copy of them.
    pub fn defines_most_of(&self, names: impl IntoIterator<Item = Fingerprint>) -> bool {
        let mut total = 0_usize;
        let mut defined = 0;
        for name in names {
            total += 1;
            if let Some(id) = self.find_fingerprint(name)
                && self
                    .definitions(id)
                    .iter()
                    .any(|entry| self.was_asked_about(entry.unit))
            {
                defined += 1;
            }
        }
        defined * 2 > total
    }

    /// Whether all who use the name declare it hidden. No shared library can then supply it.
    pub fn is_wanted_hidden(&self, link_name: &[u8]) -> bool {
        match self.target.format {
            Format::Elf => {}
            // Only LTO code marks a reference as hidden there, and the mark does not reach the machine code.
            Format::Coff | Format::MachO => return false,
        }
        let references = self.find(link_name).map_or(&[][..], |name| self.references(name));
        !references.is_empty() && references.iter().all(|&entry| self.symbol(entry).hidden)
    }

    /// Compiled code under audit, or a shared library that the user named.
    fn was_asked_about(&self, unit: UnitId) -> bool {
        self.inputs.is_subject(unit) || self.inputs.file_of(unit).origin == Origin::Named
    }
}

impl Part {
    fn narrow<'e>(&'e self, slot: usize, entries: &'e [Entry]) -> &'e [Entry] {
        let is_ours = |entry: &Entry| self.has_unit[entry.unit.at()];

        if entries.len() <= LONGEST_READ_EACH_TIME {
            // Ours are usually all, none, or one run of them.
            let start = entries.iter().position(is_ours).unwrap_or(0);
            let end = entries.iter().rposition(is_ours).map_or(0, |last| last + 1);
            if entries[start..end].iter().all(is_ours) {
                return &entries[start..end];
            }
        }
        match self.narrowed.get(&slot) {
            Some(narrowed) => narrowed,
            None => self
                .narrowed
                .insert(slot, entries.iter().copied().filter(is_ours).collect()),
        }
    }
}
