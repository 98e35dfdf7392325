//! The index itself: from a name to its definitions and references, and from a unit to its names.

use super::NameId;
use super::fingerprints::FingerprintMap;
use crate::model::{Binding, Fingerprint, Form, Inputs, Kind, Name, Origin, Symbol, Target, UnitId};

/// One of a unit's global symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub unit: UnitId,
    pub symbol: u32,
}

/// What is unusual about a name's symbols, those that are merged aside.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    pub strong_definitions: u8,
    pub common: bool,
    /// A weak default, or a weak reference.
    pub weak: bool,
    pub variable: bool,
    /// A variable whose name does not say that it is one.
    pub c_variable: bool,
    pub thread_local: bool,
}

impl Traits {
    fn note(&mut self, symbol: &Symbol) {
        self.strong_definitions = self.strong_definitions.saturating_add(symbol.is_strong().into());
        self.common |= symbol.binding == Binding::Common;
        self.weak |= symbol.binding == Binding::Weak;
        self.variable |= symbol.defined && symbol.is_variable();
        self.c_variable |= symbol.defined && symbol.is_variable() && !symbol.sketch.is_mangled;
        self.thread_local |= symbol.kind == Kind::ThreadLocal;
    }
}

pub(crate) struct Index<'a> {
    pub inputs: &'a Inputs<'a>,
    pub target: Target,
    /// In input order. Linked programs are left out, since nothing links against them.
    pub units: Vec<UnitId>,
    ids_by_fingerprint: FingerprintMap,
    names: Vec<&'a [u8]>,
    traits: Vec<Traits>,
    /// For each unit and symbol, `2n` for a definition of name `n` and `2n + 1` for a reference.
    slots: Vec<Vec<u32>>,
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
        let is_indexed = |&unit: &UnitId| target.accepts(inputs[unit].target) && inputs[unit].form != Form::Program;
        let units: Vec<UnitId> = inputs.unit_ids().filter(is_indexed).collect();
        let symbols: usize = units.iter().map(|&unit| inputs[unit].symbols.len()).sum();
        let mut index = Self {
            inputs,
            target,
            units: Vec::new(),
            ids_by_fingerprint: FingerprintMap::new(symbols + own_names.len()),
            names: Vec::with_capacity(symbols + own_names.len()),
            traits: Vec::with_capacity(symbols + own_names.len()),
            slots: vec![Vec::new(); inputs.units.len()],
            starts: Vec::new(),
            entries: Vec::new(),
        };
        for &unit in &units {
            index
                .ids_by_fingerprint
                .prefetch(inputs[unit].symbols.iter().map(|symbol| symbol.fingerprint));
            index.slots[unit.at()] = inputs[unit].symbols.iter().map(|symbol| index.intern(symbol)).collect();
        }
        for name in own_names {
            index.intern(&Symbol::reference(name, Binding::Global));
        }
        index.units = units;
        index.sort_entries(symbols);
        index
    }

    /// Returns the symbol's slot.
    fn intern(&mut self, symbol: &Symbol<'a>) -> u32 {
        let id = self
            .ids_by_fingerprint
            .get_or_insert(symbol.fingerprint, NameId(self.names.len() as u32));
        if id.at() == self.names.len() {
            self.names.push(symbol.key());
            self.traits.push(Traits::default());
        }

        // Most symbols are inline functions or plain references, which change no trait.
        let is_ordinary = symbol.merged || symbol.is_needed();
        if !is_ordinary || symbol.kind == Kind::ThreadLocal {
            self.traits[id.at()].note(symbol);
        }
        2 * id.0 + u32::from(!symbol.defined)
    }

    /// A counting sort, which keeps each name's entries in input order.
    fn sort_entries(&mut self, total: usize) {
        let mut starts = vec![0_u32; 2 * self.names.len() + 2];
        for &slot in self.slots.iter().flatten() {
            starts[slot as usize + 2] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }

        // Each slot starts one place late in `starts`. Filling it moves that to its end, the next one's start.
        let mut entries = vec![
            Entry {
                unit: UnitId(0),
                symbol: 0
            };
            total
        ];
        for &unit in &self.units {
            for (symbol, &slot) in (0..).zip(&self.slots[unit.at()]) {
                let next = &mut starts[slot as usize + 1];
                entries[*next as usize] = Entry { unit, symbol };
                *next += 1;
            }
        }
        self.starts = starts;
        self.entries = entries;
    }

    /// The names whose traits pass a test. This is far quicker than a look at every symbol.
    pub fn ids_where(&self, test: impl Fn(Traits) -> bool) -> impl Iterator<Item = NameId> {
        (0..)
            .zip(&self.traits)
            .filter(move |&(_, &traits)| test(traits))
            .map(|(id, _)| NameId(id))
    }

    pub fn find(&self, name: &[u8]) -> Option<NameId> {
        self.find_fingerprint(Fingerprint::of(name))
    }

    pub fn find_fingerprint(&self, wanted: Fingerprint) -> Option<NameId> {
        self.ids_by_fingerprint.get(wanted)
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
        self.slots[unit.at()]
            .iter()
            .map(|slot| NameId(slot / 2))
            .zip(&self.inputs[unit].symbols)
    }

    pub fn entries(&self, unit: UnitId) -> impl Iterator<Item = (Entry, NameId)> {
        (0..)
            .zip(&self.slots[unit.at()])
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

    /// Compiled code under audit, or a shared library that the user named.
    fn was_asked_about(&self, unit: UnitId) -> bool {
        self.inputs.is_subject(unit) || self.inputs.file_of(unit).origin == Origin::Named
    }
}
