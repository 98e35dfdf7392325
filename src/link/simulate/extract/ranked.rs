//! Each name's best definition is chosen among all files at once, and only then are members extracted.
//!
//! So a later archive's strong definition beats an earlier one's weak definition, which no linker
//! that goes from left to right would see.

use foldhash::HashMap;

use crate::index::{Entry, NameId};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Cause, Rank, SymbolTable};
use crate::model::{Binding, Form, UnitId};

pub(super) fn extract<'a>(job: &Job<'a>, mut table: SymbolTable<'a>) -> SymbolTable<'a> {
    let candidates = Candidates::of(job);
    let mut causes: HashMap<UnitId, Cause> = HashMap::default();
    let mut pending: Vec<UnitId> = Vec::new();
    for &unit in candidates.order.iter().rev() {
        if let Some(cause) = candidates.by_unit[&unit].loaded_anyway {
            causes.insert(unit, cause);
            pending.push(unit);
        }
    }

    let mut roots: Vec<NameId> = job.root_ids().chain(job.entry_id()).collect();
    for assignment in job.opened.assignments() {
        roots.extend(table.assign(assignment));
    }
    for &name in &roots {
        table.request(name);
    }

    // Marks what the roots need, and then what each marked unit needs.
    let mut user: Option<UnitId> = None;
    let mut wanted = roots;
    loop {
        for name in wanted {
            if let Some(supplier) = candidates.supplier(name, user)
                && !table.state(name).is_assigned
                && !causes.contains_key(&supplier)
            {
                causes.insert(supplier, Cause::Name(name, user));
                pending.push(supplier);
            }
        }
        user = pending.pop();
        match user {
            Some(unit) => wanted = candidates.names_wanted_by(unit, &table),
            None => break,
        }
    }

    for &unit in &candidates.order {
        if let Some(&cause) = causes.get(&unit) {
            table.load(unit, cause);
        }
    }

    // A shared library's definition outranks a common symbol even where that is hidden, and then cannot serve it.
    let names: Vec<NameId> = table.names().collect();
    for name in names {
        let state = table.state(name);
        if state.is_in_library
            && let Some(common) = state.definition.filter(|definition| definition.rank == Rank::Tentative)
            && (state.is_hidden || job.is_in_excluded_archive(common.entry.unit))
        {
            table.undefine(name);
        }
    }
    table
}

/// The preference among the definitions of a name, best first; see `get_rank` in mold's input-files.cc.
/// "Library" is a shared library, or an archive member that is loaded only on demand. Ties go to the
/// earlier file on the command line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Strong,
    Weak,
    StrongInLibrary,
    WeakInLibrary,
    Common,
    CommonInLibrary,
}

/// Every unit on the command line.
struct Candidates<'a, 'j> {
    job: &'j Job<'a>,
    /// An object that is named twice comes twice, and is its own duplicate.
    order: Vec<UnitId>,
    by_unit: HashMap<UnitId, Candidate>,
}

struct Candidate {
    position: usize,
    /// Why it is loaded though nothing asks for it.
    loaded_anyway: Option<Cause>,
}

impl<'a, 'j> Candidates<'a, 'j> {
    fn of(job: &'j Job<'a>) -> Self {
        let inputs = job.index.inputs;
        let mut all = Self {
            job,
            order: Vec::new(),
            by_unit: HashMap::default(),
        };
        for (file, mode) in job.opened.on_line() {
            let is_archive = job.offers(file).is_some();
            let cause = if is_archive { Cause::Whole } else { Cause::Named };
            for unit in inputs[file].unit_ids() {
                let is_on_demand = is_archive && !mode.whole || all.is_shared(unit) && mode.as_needed;
                // A unit for another processor fails the link, needed or not.
                let is_loaded_anyway = !is_on_demand || !job.suits(unit);
                all.add(unit, is_loaded_anyway.then_some(cause));
            }
        }
        all
    }

    fn add(&mut self, unit: UnitId, loaded_anyway: Option<Cause>) {
        let is_shared = self.is_shared(unit);
        let Some(known) = self.by_unit.get_mut(&unit) else {
            self.by_unit.insert(
                unit,
                Candidate {
                    position: self.order.len(),
                    loaded_anyway,
                },
            );
            self.order.push(unit);
            return;
        };
        if known.loaded_anyway.is_none() {
            known.loaded_anyway = loaded_anyway;
        } else if loaded_anyway.is_some() && !is_shared {
            self.order.push(unit);
        }
    }

    fn is_shared(&self, unit: UnitId) -> bool {
        self.job.index.inputs[unit].form == Form::Shared
    }

    fn best_definition(&self, name: NameId) -> Option<Entry> {
        let definitions = self.job.index.definitions(name).iter().copied();
        let on_line = definitions.filter_map(|entry| Some((entry, self.by_unit.get(&entry.unit)?)));
        let (best, _) =
            on_line.min_by_key(|&(entry, candidate)| (self.priority(entry, candidate), candidate.position))?;
        Some(best)
    }

    fn priority(&self, definition: Entry, candidate: &Candidate) -> Priority {
        let is_in_library = candidate.loaded_anyway.is_none() || self.is_shared(definition.unit);
        match (self.job.index.symbol(definition).binding, is_in_library) {
            (Binding::Global | Binding::Local, false) => Priority::Strong,
            (Binding::Weak, false) => Priority::Weak,
            (Binding::Global | Binding::Local, true) => Priority::StrongInLibrary,
            (Binding::Weak, true) => Priority::WeakInLibrary,
            (Binding::Common, false) => Priority::Common,
            (Binding::Common, true) => Priority::CommonInLibrary,
        }
    }

    /// The unit that is loaded because `user` wants `name`. One shared library does not bring in another.
    fn supplier(&self, name: NameId, user: Option<UnitId>) -> Option<UnitId> {
        let supplier = self.best_definition(name)?.unit;
        let are_both_shared = self.is_shared(supplier) && user.is_some_and(|user| self.is_shared(user));
        (!are_both_shared).then_some(supplier)
    }

    fn names_wanted_by(&self, unit: UnitId, table: &SymbolTable) -> Vec<NameId> {
        let index = self.job.index;
        let mut wanted = Vec::new();
        for (name, symbol) in index.symbols(unit) {
            if self.is_shared(unit) && !symbol.defined {
                // Even its weak references extract members.
                wanted.push(name);
            } else if symbol.is_needed() {
                wanted.push(table.wrapped(name));
            } else if symbol.binding == Binding::Common
                && self
                    .best_definition(name)
                    .is_some_and(|best| index.symbol(best).binding != Binding::Common)
            {
                wanted.push(name);
            }
        }
        wanted
    }
}
