//! From a name to its definitions and references, and from a unit to its names, in every file of a run.

use super::NameId;
use super::fingerprints::FingerprintMap;
use crate::model::{Binding, Form, Inputs, Kind, Sketch, Symbol, Target, UnitId};

/// In C++ a name has about this many symbols. The tables start with room for no more names than that gives,
/// since clearing fresh memory is slow.
const SYMBOLS_PER_NAME: usize = 3;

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
    /// None unless the name has a definition that is not merged.
    pub sketch: Option<Sketch>,
}

impl Traits {
    fn note(&mut self, symbol: &Symbol) {
        self.strong_definitions = self.strong_definitions.saturating_add(symbol.is_strong().into());
        self.common |= symbol.binding == Binding::Common;
        self.weak |= symbol.binding == Binding::Weak;
        self.variable |= symbol.defined && symbol.is_variable();
        self.c_variable |= symbol.defined && symbol.is_variable() && !symbol.sketch.is_mangled;
        self.thread_local |= symbol.kind == Kind::ThreadLocal;
        if symbol.defined && !symbol.merged {
            self.sketch = Some(symbol.sketch);
        }
    }
}

/// Filled once for each target, however many links and builds then look at a part of it.
pub(super) struct Names<'a> {
    pub ids_by_fingerprint: FingerprintMap,
    pub names: Vec<&'a [u8]>,
    pub traits: Vec<Traits>,
    /// For each unit and symbol, `2n` for a definition of name `n` and `2n + 1` for a reference.
    pub slots: Vec<Vec<u32>>,
    /// Name `n` has its definitions from `starts[2n]` and its references from `starts[2n + 1]`.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

/// Linked programs are left out, since nothing links against them.
pub(super) fn is_indexed(inputs: &Inputs, target: Target, unit: UnitId) -> bool {
    target.accepts(inputs[unit].target) && inputs[unit].form != Form::Program
}

impl<'a> Names<'a> {
    /// `own_names` get an id too, though no unit may have them.
    pub fn new(inputs: &'a Inputs<'a>, units: &[UnitId], own_names: &'a [Vec<u8>]) -> Self {
        let symbols: usize = units.iter().map(|&unit| inputs[unit].symbols.len()).sum();
        let likely_names = symbols / SYMBOLS_PER_NAME;
        let mut all = Self {
            ids_by_fingerprint: FingerprintMap::with_capacity(likely_names),
            names: Vec::with_capacity(likely_names),
            traits: Vec::with_capacity(likely_names),
            slots: vec![Vec::new(); inputs.units.len()],
            starts: Vec::new(),
            entries: Vec::new(),
        };
        for &unit in units {
            all.ids_by_fingerprint
                .prefetch(inputs[unit].symbols.iter().map(|symbol| symbol.fingerprint));
            all.slots[unit.at()] = inputs[unit].symbols.iter().map(|symbol| all.intern(symbol)).collect();
        }
        for name in own_names {
            all.intern(&Symbol::reference(name, Binding::Global));
        }
        all.sort_entries(units, symbols);
        all
    }

    /// A name's definitions, or its references, in input order.
    #[inline]
    pub fn entries(&self, slot: usize) -> &[Entry] {
        &self.entries[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }

    /// Returns the symbol's slot.
    #[inline]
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
    fn sort_entries(&mut self, units: &[UnitId], total: usize) {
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
        for &unit in units {
            for (symbol, &slot) in (0..).zip(&self.slots[unit.at()]) {
                let next = &mut starts[slot as usize + 1];
                entries[*next as usize] = Entry { unit, symbol };
                *next += 1;
            }
        }
        self.starts = starts;
        self.entries = entries;
    }
}
