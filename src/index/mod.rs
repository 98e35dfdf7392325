//! Every name's definitions and references, for one target.

mod difference;
mod lookalike;
mod spelling;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry as Slot;

pub(crate) use difference::{Difference, differ_in_linkage};
pub(crate) use lookalike::{Lookalikes, find_lookalikes};
pub(crate) use spelling::close_spellings;

use crate::model::{Binding, Fingerprint, Form, Inputs, Name, Origin, Symbol, Target, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NameId(u32);

impl NameId {
    pub fn at(self) -> usize {
        self.0 as usize
    }
}

/// One of a unit's global symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub unit: UnitId,
    pub symbol: u32,
}

pub(crate) struct Index<'a> {
    pub inputs: &'a Inputs<'a>,
    pub target: Target,
    /// In input order. Linked programs are left out, since nothing links against them.
    pub units: Vec<UnitId>,
    table: HashTable<(Fingerprint, NameId)>,
    names: Vec<&'a [u8]>,
    /// For each unit, the name of each of its symbols.
    ids: Vec<Vec<NameId>>,
    /// Name `n` has its definitions from `starts[2n]` and its references from `starts[2n + 1]`.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl<'a> Index<'a> {
    pub fn build(inputs: &'a Inputs<'a>, target: Target) -> Self {
        Self::with_names(inputs, target, &[])
    }

    /// `own_names` get an id too, though no unit may have them.
    pub fn with_names(inputs: &'a Inputs<'a>, target: Target, own_names: &'a [Vec<u8>]) -> Self {
        let units: Vec<UnitId> = inputs
            .unit_ids()
            .filter(|&unit| target.accepts(inputs[unit].target) && inputs[unit].form != Form::Program)
            .collect();
        let symbols: usize = units.iter().map(|&unit| inputs[unit].symbols.len()).sum();
        let mut table: HashTable<(Fingerprint, NameId)> = HashTable::with_capacity(symbols / 2);
        let (mut names, mut ids) = (Vec::with_capacity(symbols / 2), vec![Vec::new(); inputs.units.len()]);
        let mut intern = |symbol: &Symbol<'a>| match table.entry(
            symbol.fingerprint.hash(),
            |(known, _)| *known == symbol.fingerprint,
            |(known, _)| known.hash(),
        ) {
            Slot::Occupied(slot) => slot.get().1,
            Slot::Vacant(slot) => {
                names.push(symbol.key());
                slot.insert((symbol.fingerprint, NameId(names.len() as u32 - 1))).get().1
            }
        };
        for &unit in &units {
            ids[unit.at()] = inputs[unit].symbols.iter().map(&mut intern).collect();
        }
        for name in own_names {
            intern(&Symbol::reference(name, Binding::Global));
        }
        let mut index = Self { inputs, target, units, table, names, ids, starts: Vec::new(), entries: Vec::new() };
        index.sort_entries(symbols);
        index
    }

    /// A counting sort, which keeps each name's entries in input order.
    fn sort_entries(&mut self, total: usize) {
        let slots = |unit: UnitId| self.symbols(unit).map(|(id, symbol)| 2 * id.at() + usize::from(!symbol.defined));
        let mut starts = vec![0_u32; 2 * self.names.len() + 2];
        self.units.iter().flat_map(|&unit| slots(unit)).for_each(|slot| starts[slot + 2] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut entries = vec![Entry { unit: UnitId(0), symbol: 0 }; total];
        for &unit in &self.units {
            for (symbol, slot) in (0..).zip(slots(unit)) {
                entries[starts[slot + 1] as usize] = Entry { unit, symbol };
                starts[slot + 1] += 1;
            }
        }
        (self.starts, self.entries) = (starts, entries);
    }

    pub fn find(&self, name: &[u8]) -> Option<NameId> {
        self.find_fingerprint(Fingerprint::of(name))
    }

    pub fn find_fingerprint(&self, wanted: Fingerprint) -> Option<NameId> {
        self.table.find(wanted.hash(), |(known, _)| *known == wanted).map(|&(_, id)| id)
    }

    pub fn ids(&self) -> impl Iterator<Item = NameId> + use<> {
        (0..self.names.len() as u32).map(NameId)
    }

    pub fn link_name(&self, id: NameId) -> &'a [u8] {
        self.names[id.at()]
    }

    pub fn name(&self, id: NameId) -> Name<'a> {
        Name::new(self.link_name(id), self.target)
    }

    pub fn definitions(&self, id: NameId) -> &[Entry] {
        &self.entries[self.starts[2 * id.at()] as usize..self.starts[2 * id.at() + 1] as usize]
    }

    pub fn references(&self, id: NameId) -> &[Entry] {
        &self.entries[self.starts[2 * id.at() + 1] as usize..self.starts[2 * id.at() + 2] as usize]
    }

    pub fn definitions_of(&self, name: &[u8]) -> &[Entry] {
        self.find(name).map_or(&[], |id| self.definitions(id))
    }

    pub fn symbol(&self, entry: Entry) -> &'a Symbol<'a> {
        &self.inputs[entry.unit].symbols[entry.symbol as usize]
    }

    /// Nothing for a unit of another target.
    pub fn symbols(&self, unit: UnitId) -> impl Iterator<Item = (NameId, &'a Symbol<'a>)> + Clone {
        self.ids[unit.at()].iter().copied().zip(&self.inputs[unit].symbols)
    }

    pub fn entries(&self, unit: UnitId) -> impl Iterator<Item = (Entry, NameId)> {
        (0..).zip(&self.ids[unit.at()]).map(move |(symbol, &id)| (Entry { unit, symbol }, id))
    }

    pub fn subjects(&self) -> impl Iterator<Item = UnitId> {
        self.units.iter().copied().filter(|&unit| self.inputs.is_subject(unit))
    }

    /// Whether the audited units define most of a library's names, which makes it a copy of them.
    pub fn defines_most_of(&self, names: impl IntoIterator<Item = Fingerprint>) -> bool {
        let is_audited =
            |unit: UnitId| self.inputs.is_subject(unit) || self.inputs.file_of(unit).origin == Origin::Named;
        let is_defined = |id: NameId| self.definitions(id).iter().any(|entry| is_audited(entry.unit));
        let votes =
            names.into_iter().map(|name| if self.find_fingerprint(name).is_some_and(is_defined) { 1 } else { -1 });
        votes.sum::<i64>() > 0
    }
}
