//! The table itself, and what each loaded symbol does to it.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::rank::{Rank, are_duplicates};
use super::state::{Cause, Definition, Demand, Duplicate, Load, NameState};
use crate::index::{Entry, Index, NameId};
use crate::link::command::WrappedName;
use crate::link::linkers::{Linker, Trigger, Wrap};
use crate::link::simulate::inputs::Assignment;
use crate::link::simulate::job::Job;
use crate::model::{Binding, Form, Format, Place, Symbol, UnitId};

pub(in crate::link::simulate) struct SymbolTable<'a> {
    pub index: &'a Index<'a>,
    pub linker: &'static Linker,
    /// For each name of the index, its place in `states`. Most are never met, and share the blank first one.
    positions: Vec<u32>,
    states: Vec<NameState>,
    /// The names that the link has met.
    names: Vec<NameId>,
    is_loaded: Vec<bool>,
    pub loads: Vec<Load>,
    /// Units of another target, which the linker takes and then refuses.
    pub foreign: Vec<Load>,
    pub duplicates: Vec<Duplicate>,
    /// What `--wrap` makes of a reference.
    wraps: HashMap<NameId, NameId>,
    pub progress: Progress,
}

/// Counts that only grow. A linker that scans goes round again while one of them does.
#[derive(Clone, Copy, Default)]
pub(in crate::link::simulate) struct Progress {
    pub loads: usize,
    /// The names that have become wanted, or have come in as common symbols.
    pub undefined_names: usize,
    /// The undefined names that some object has referred to, weakly or not.
    pub object_references: usize,
}

impl<'a> SymbolTable<'a> {
    pub fn new(job: &Job<'a>, linker: &'static Linker) -> Self {
        let index = job.index;
        let mut wraps = HashMap::default();
        for name in &job.command.wraps {
            let name = WrappedName::new(name, index.target);
            if let (Some(plain), Some(wrapper), Some(real)) =
                (job.id(&name.plain), job.id(&name.wrapper), job.id(&name.real))
            {
                wraps.extend([(plain, wrapper), (real, plain)]);
            }
        }

        Self {
            index,
            linker,
            positions: vec![0; index.id_limit()],
            states: vec![NameState::default()],
            names: Vec::new(),
            is_loaded: vec![false; index.inputs.units.len()],
            loads: Vec::new(),
            foreign: Vec::new(),
            duplicates: Vec::new(),
            wraps,
            progress: Progress::default(),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = NameId> {
        self.names.iter().copied()
    }

    /// Each name that the link has met, with its state.
    pub fn states(&self) -> impl Iterator<Item = (NameId, &NameState)> {
        self.names().zip(&self.states[1..])
    }

    #[inline]
    pub fn has_met(&self, name: NameId) -> bool {
        self.positions[name.at()] != 0
    }

    #[inline]
    pub fn state(&self, name: NameId) -> &NameState {
        &self.states[self.positions[name.at()] as usize]
    }

    #[inline(always)]
    fn state_mut(&mut self, name: NameId) -> &mut NameState {
        let position = &mut self.positions[name.at()];
        if *position == 0 {
            *position = self.states.len() as u32;
            self.states.push(NameState::default());
            self.names.push(name);
        }
        &mut self.states[*position as usize]
    }

    pub fn winner(&self, name: NameId) -> Option<Entry> {
        Some(self.state(name).definition?.entry)
    }

    #[inline]
    pub fn is_undefined(&self, name: NameId) -> bool {
        self.state(name).is_undefined()
    }

    pub fn has_one_definition(&self, name: NameId) -> bool {
        let definitions = self.index.definitions(name).iter();
        definitions.filter(|entry| self.is_loaded(entry.unit)).take(2).count() == 1
    }

    pub fn defines(&self, link_name: &[u8]) -> bool {
        self.index.find(link_name).is_some_and(|name| !self.is_undefined(name))
    }

    /// Whether the linker would extract a member for this name.
    #[inline]
    pub fn is_wanted(&self, name: NameId) -> bool {
        is_wanted(self.state(name), self.linker)
    }

    /// Why a member is extracted for this name.
    pub fn cause(&self, name: NameId) -> Cause {
        Cause::Name(name, self.state(name).first_user)
    }

    #[inline]
    pub fn is_loaded(&self, unit: UnitId) -> bool {
        self.is_loaded[unit.at()]
    }

    /// In the order of loading. One that was loaded twice comes once.
    pub fn loaded_units(&self) -> impl Iterator<Item = UnitId> {
        let mut seen = FixedBitSet::with_capacity(self.is_loaded.len());
        self.loads
            .iter()
            .map(|load| load.unit)
            .filter(move |unit| !seen.put(unit.at()))
    }

    pub fn loaded_objects(&self) -> impl Iterator<Item = UnitId> {
        self.loaded_units()
            .filter(|&unit| self.index.inputs[unit].form != Form::Shared)
    }

    pub fn loaded_libraries(&self) -> impl Iterator<Item = UnitId> {
        self.loaded_units()
            .filter(|&unit| self.index.inputs[unit].form == Form::Shared)
    }

    /// The name that a reference asks for once `--wrap` has had its say.
    #[inline]
    pub fn wrapped(&self, name: NameId) -> NameId {
        self.wraps.get(&name).copied().unwrap_or(name)
    }

    /// Whether an object that defines the name wants its wrapper.
    pub fn wraps_definition(&self, name: NameId) -> bool {
        self.linker.wrap == Wrap::EverySymbol && self.wraps.contains_key(&name)
    }

    /// The name that a relocation against a global symbol reaches.
    pub fn target_of(&self, place: &Place) -> Option<NameId> {
        let name = self.index.find(place.name)?;
        let is_wrapped = place.section.is_none() || self.linker.wrap == Wrap::AfterLoading;
        Some(if is_wrapped { self.wrapped(name) } else { name })
    }

    /// Takes a unit with all its symbols.
    pub fn load(&mut self, unit: UnitId, cause: Cause) {
        self.load_definitions(unit, cause);
        let is_library = self.index.inputs[unit].form == Form::Shared;
        let symbols = &self.index.inputs[unit].symbols;
        for ((entry, name), symbol) in self.index.entries(unit).zip(symbols) {
            if is_library || !self.is_needless_to_refer(symbol, name) {
                self.refer(entry, name);
            }
        }
    }

    /// A quick look that spares most symbols from [`Self::refer`]: the definitions, and the references to a name
    /// that another object has needed before.
    #[inline]
    fn is_needless_to_refer(&self, symbol: &Symbol, name: NameId) -> bool {
        if !self.wraps.is_empty() {
            return false;
        }
        if symbol.defined {
            // On COFF a weak definition may count as a reference.
            return symbol.binding != Binding::Weak || self.linker.coff().is_none();
        }
        let state = self.state(name);
        let is_needed_already = state.by_objects == Demand::Strong && state.first_user.is_some();
        is_needed_already && !symbol.hidden && !symbol.protected && !state.is_hidden
    }

    pub fn load_definitions(&mut self, unit: UnitId, cause: Cause) {
        self.admit(unit, cause);
        let symbols = &self.index.inputs[unit].symbols;
        for ((entry, name), symbol) in self.index.entries(unit).zip(symbols) {
            if !symbol.is_needed() {
                self.define(entry, name);
            }
        }
    }

    /// Notes a library that is read only because another needs it. It supplies nothing to the objects,
    /// except perhaps the names that `-u` asks for.
    pub fn load_indirect(&mut self, library: UnitId, serves_requests: bool) {
        self.is_loaded[library.at()] = true;
        for (entry, name) in self.index.entries(library) {
            if self.index.symbol(entry).defined {
                self.state_mut(name).is_in_library = true;
                if serves_requests && self.state(name).is_requested {
                    self.define(entry, name);
                }
            }
            self.refer(entry, name);
        }
    }

    /// Takes a unit, but none of its symbols yet.
    pub fn admit(&mut self, unit: UnitId, cause: Cause) {
        let index = self.index;
        self.is_loaded[unit.at()] = true;
        if index.target.accepts(index.inputs[unit].target) && index.inputs[unit].form != Form::Program {
            self.loads.push(Load { unit, cause });
            self.progress.loads += 1;
            return;
        }

        // The link fails for this unit, and not for the names that it would have defined.
        self.foreign.push(Load { unit, cause });
        for symbol in &index.inputs[unit].symbols {
            if symbol.defined
                && let Some(name) = index.find_fingerprint(symbol.fingerprint)
            {
                self.state_mut(name).is_assigned = true;
            }
        }
    }

    /// None for a reference.
    #[inline(always)]
    pub fn rank(&self, entry: Entry) -> Option<Rank> {
        Rank::of(entry, self.index, self.linker)
    }

    /// Does nothing for a reference.
    #[inline]
    pub fn define(&mut self, entry: Entry, mut name: NameId) {
        let Some(rank) = self.rank(entry) else { return };
        if rank == Rank::Common && self.linker.wrap == Wrap::ReferencesAndCommons {
            name = self.wrapped(name);
        }
        let new = Definition { rank, entry };
        let before = self.state(name);

        if let Some(old) = before.definition
            && are_duplicates([old.rank, rank], [old.entry, entry], self.index, self.linker)
        {
            return self.add_duplicate(name, old, new);
        }
        // GNU ld files a common symbol among the undefined ones, to look for a better definition.
        let is_filed = rank == Rank::Common && before.definition.is_none() && before.demand() == Demand::None;
        let is_better = before.definition.is_none_or(|old| self.replaces(new, old));
        if is_filed {
            self.progress.undefined_names += 1;
        }

        let symbol = self.index.symbol(entry);
        let state = self.state_mut(name);
        if rank == Rank::Shared {
            state.is_in_library = true;
        } else {
            state.is_hidden |= symbol.hidden;
            state.is_protected |= symbol.protected;
        }
        let is_out_of_reach = rank == Rank::Shared && state.is_hidden;
        if is_better && !is_out_of_reach {
            state.definition = Some(new);
        }
    }

    #[inline]
    fn replaces(&self, new: Definition, old: Definition) -> bool {
        if new.rank != old.rank {
            return new.rank > old.rank;
        }
        let symbol = self.index.symbol(new.entry);
        symbol.binding == Binding::Common && symbol.size > self.index.symbol(old.entry).size
    }

    fn add_duplicate(&mut self, name: NameId, first: Definition, second: Definition) {
        let rules = &self.linker.definitions;
        if rules.later_duplicate_wins {
            self.state_mut(name).definition = Some(second);
        }
        if !(rules.assignment_hides_duplicates && self.state(name).is_assigned) {
            self.duplicates.push(Duplicate {
                name,
                first: first.entry,
                second: second.entry,
            });
        }
    }

    /// Notes a reference, and returns the name that it asks for. None for a definition.
    pub fn refer(&mut self, entry: Entry, name: NameId) -> Option<NameId> {
        let symbol = self.index.symbol(entry);
        let from_library = self.index.inputs[entry.unit].form == Form::Shared;
        if self.rank(entry).is_some() && !self.wraps_definition(name) || from_library && !self.resolves_import(entry) {
            return None;
        }

        // On COFF a weak name has a default, and its wrapper has none.
        let is_weak = symbol.binding == Binding::Weak && !self.wraps_definition(name);
        let demand = if is_weak { Demand::Weak } else { Demand::Strong };
        let name = match self.linker.wrap {
            Wrap::Unsupported | Wrap::AfterLoading => name,
            Wrap::ObjectReferences if from_library => name,
            Wrap::References | Wrap::ReferencesAndCommons | Wrap::ObjectReferences | Wrap::EverySymbol => {
                self.wrapped(name)
            }
        };
        let extracts =
            demand == Demand::Strong || matches!(self.linker.extraction.trigger, Trigger::AnyObjectReference);

        self.update(name, |state| {
            if from_library {
                state.library_asked_first |= demand == Demand::Strong && state.demand() == Demand::None;
                state.by_libraries = state.by_libraries.max(demand);
            } else {
                state.by_objects = state.by_objects.max(demand);
                state.is_hidden |= symbol.hidden;
                state.is_protected |= symbol.protected;
            }
            if extracts && state.first_user.is_none() {
                state.first_user = Some(entry.unit);
            }
            if state.is_hidden && state.rank() == Some(Rank::Shared) {
                state.definition = None;
            }
        });
        Some(name)
    }

    /// Whether the link looks for what a shared library imports.
    fn resolves_import(&self, import: Entry) -> bool {
        match self.linker.format() {
            // The library's own link has bound each import to a library.
            Format::Coff | Format::MachO => false,
            // So has an import of `f@V1`, which is another name than `f`.
            Format::Elf => {
                let name = self.index.symbol(import).name;
                let versioned = &self.index.inputs[import.unit].image.wanted_versions;
                !versioned.iter().any(|&(other, _)| std::ptr::eq(other, name))
            }
        }
    }

    /// As `-u` does.
    pub fn request(&mut self, name: NameId) {
        self.update(name, |state| state.is_requested = true);
    }

    /// Carries out an assignment, unless it is a needless `PROVIDE`. Returns the operands that the link now needs.
    pub fn assign(&mut self, assignment: &Assignment) -> Vec<NameId> {
        match self.index.find(assignment.name.as_bytes()) {
            Some(name) if !assignment.is_provide || self.takes_provide(name) => self.carry_out(assignment, name),
            _ => Vec::new(),
        }
    }

    /// A `PROVIDE` serves a name that is missed, and replaces a shared library's definition. Case: `assignment-extracts`.
    fn takes_provide(&self, name: NameId) -> bool {
        let state = self.state(name);
        if state.is_assigned {
            return false;
        }
        if let Some(rank) = state.rank() {
            return rank == Rank::Shared;
        }
        // GNU ld says "DSO missing from command line" before it comes to a `PROVIDE`. Case: `library-imports`.
        let is_in_indirect_library = state.is_in_library && !state.is_hidden && state.by_objects == Demand::Strong;
        (state.is_requested || state.demand() > Demand::None) && !is_in_indirect_library
    }

    /// As [`Self::assign`], whether or not it is needed. `name` is the one that it defines.
    pub fn carry_out(&mut self, assignment: &Assignment, name: NameId) -> Vec<NameId> {
        let index = self.index;
        let operands: Vec<NameId> = assignment
            .operands
            .iter()
            .filter_map(|name| index.find(name.as_bytes()))
            .collect();
        self.state_mut(name).is_assigned = true;
        if let [original] = operands[..]
            && self.state(original).is_hidden
            && self.linker.elf().is_some_and(|elf| elf.alias_inherits_visibility)
        {
            self.state_mut(name).is_hidden = true;
        }
        for &operand in &operands {
            self.request(operand);
        }
        operands
    }

    /// Leaves a name undefined, and needed by the unit whose definition had won.
    pub fn undefine(&mut self, name: NameId) {
        let definer = self
            .state_mut(name)
            .definition
            .take()
            .map(|definition| definition.entry.unit);
        self.set_demand(name, Demand::Strong, definer);
    }

    /// Makes references to `name` reach that name after all.
    pub fn unwrap(&mut self, name: NameId) {
        self.wraps.remove(&name);
    }

    /// As if objects referred to the name so strongly.
    pub fn set_demand(&mut self, name: NameId, demand: Demand, user: Option<UnitId>) {
        self.update(name, |state| {
            state.by_objects = demand;
            state.first_user = state.first_user.or(user);
        });
    }

    /// Changes who wants a name, and keeps [`Progress`] up to date.
    #[inline]
    fn update(&mut self, name: NameId, change: impl FnOnce(&mut NameState)) {
        let linker = self.linker;
        let state = self.state_mut(name);
        let (was_wanted, was_missed) = (is_wanted(state, linker), is_missed_by_objects(state));
        change(state);
        let (is_now_wanted, is_now_missed) = (is_wanted(state, linker), is_missed_by_objects(state));

        if is_now_wanted && !was_wanted {
            self.progress.undefined_names += 1;
        }
        if is_now_missed && !was_missed {
            self.progress.object_references += 1;
        }
    }
}

#[inline]
fn is_wanted(state: &NameState, linker: &Linker) -> bool {
    if !state.is_undefined() {
        return false;
    }
    let is_triggered = match linker.extraction.trigger {
        Trigger::AnyObjectReference => state.by_objects > Demand::None,
        Trigger::ObjectsDecideUnlessLibraryIsFirst => state.library_asked_first || state.by_objects == Demand::Strong,
        Trigger::ObjectsDecide if state.by_objects > Demand::None => state.by_objects == Demand::Strong,
        Trigger::ObjectsDecide => state.library_asked_first,
        Trigger::StrongReference => state.demand() == Demand::Strong,
    };
    is_triggered || state.is_requested
}

fn is_missed_by_objects(state: &NameState) -> bool {
    state.is_undefined() && state.by_objects > Demand::None
}
