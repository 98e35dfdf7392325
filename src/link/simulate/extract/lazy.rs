//! Lazy symbols: the linker remembers what each archive offers, so an archive's place hardly matters.
//!
//! The first archive to offer a name keeps it. A member is extracted as soon as its name is wanted,
//! and what that member needs is extracted before anything else.

use super::extracted::{DefaultLibrary, Extracted};
use super::objects_first::ordered_steps;
use crate::format;
use crate::index::{NameId, Offer};
use crate::input::script::Statement;
use crate::link::command::{Mode, WrappedName};
use crate::link::linkers::{Lazy, Offers};
use crate::link::simulate::inputs::{Assignment, Step, requested_libraries};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Cause, Demand, Rank, SymbolTable};
use crate::model::{Binding, FileId, Form, Unit, UnitId};

pub(super) fn extract<'a>(job: &Job<'a>, rules: &Lazy, table: SymbolTable<'a>) -> Extracted<'a> {
    let mut linker = LazyLinker {
        job,
        rules,
        table,
        lazy: vec![None; job.index.id_limit()],
    };
    // `-u` and a script's `EXTERN` count from the start, and the other roots only after the last file.
    let externs = job.opened.script.iter().filter_map(|statement| match statement {
        Statement::Extern(name) => Some(name),
        _ => None,
    });
    let first_names = job.command.roots.iter().map(|root| &root.name).chain(externs);
    for name in first_names.filter_map(|name| job.id(name)) {
        linker.table.request(name);
    }
    if rules.wants_all_roots_first {
        for name in job.entry_id().into_iter().chain(job.root_ids()) {
            linker.table.request(name);
        }
    }

    for step in ordered_steps(job, rules.objects_first) {
        if let Step::File(file, mode) = step {
            // `-ObjC` takes its members before the archive is searched. It does not reach the libraries that objects
            // ask for. Case: `objc-members-first`.
            if job.command.switches.loads_objc && job.offers(*file).is_some() && !mode.whole {
                linker.load_objc_members(*file);
            }
            linker.take_file(*file, *mode);
        }
    }

    for name in job.entry_id().into_iter().chain(job.root_ids()) {
        linker.table.request(name);
        linker.extract_if_wanted(name);
    }
    let default_libraries = linker.take_requested_libraries();
    for name in &job.command.wraps {
        linker.wrap(&WrappedName::new(name, job.index.target));
    }
    for assignment in job.opened.assignments() {
        linker.assign(assignment);
    }
    Extracted {
        default_libraries,
        ..linker.table.into()
    }
}

struct LazyLinker<'a, 'j> {
    job: &'j Job<'a>,
    rules: &'j Lazy,
    table: SymbolTable<'a>,
    /// For each name, the member that would be extracted for it.
    lazy: Vec<Option<UnitId>>,
}

impl LazyLinker<'_, '_> {
    fn take_file(&mut self, file: FileId, mode: Mode) {
        let job = self.job;
        let mut units = job.index.inputs[file].unit_ids();
        let Some(offers) = job.offers(file) else {
            for unit in units {
                self.take_named_unit(unit);
            }
            return;
        };
        if mode.whole {
            return self.load_whole(file);
        }

        match self.rules.offers {
            Offers::FromMembers => {
                if let Some(foreign) = units.find(|&unit| !job.suits(unit)) {
                    self.load(foreign, Cause::Named);
                }
                for offer in job.index.offers_of_members(file) {
                    self.offer(offer);
                }
            }
            Offers::FromIndex => {
                for &offer in offers {
                    if job.suits(offer.member) {
                        self.offer(offer);
                    }
                }
            }
        }
    }

    fn load_whole(&mut self, archive: FileId) {
        let skips_foreign = matches!(self.rules.offers, Offers::FromIndex);
        for member in self.job.index.inputs[archive].unit_ids() {
            let is_foreign = skips_foreign && !self.job.suits(member);
            let is_repeated = self.rules.loads_members_once && self.table.is_loaded(member);
            if !is_foreign && !is_repeated {
                self.load(member, Cause::Whole);
            }
        }
    }

    /// `-ObjC`.
    fn load_objc_members(&mut self, archive: FileId) {
        let inputs = self.job.index.inputs;
        for member in inputs[archive].unit_ids() {
            if self.job.suits(member) && !self.table.is_loaded(member) && has_class_or_category(&inputs[member]) {
                self.load(member, Cause::Whole);
            }
        }
    }

    fn take_named_unit(&mut self, unit: UnitId) {
        let inputs = self.job.index.inputs;
        if inputs[unit].form != Form::Shared {
            return self.load(unit, Cause::Named);
        }
        let mut pending = vec![unit];
        while let Some(library) = pending.pop() {
            if !self.table.is_loaded(library) {
                self.load(library, Cause::Named);
                pending.extend(
                    self.job
                        .opened
                        .shared_libraries(self.job.index.inputs, &inputs[library].image.reexported),
                );
            }
        }
    }

    fn offer(&mut self, Offer { name, member }: Offer) {
        let is_first_offer = self.lazy[name.at()].is_none();
        if is_first_offer && self.table.is_undefined(name) && !self.table.is_loaded(member) {
            self.lazy[name.at()] = Some(member);
            self.extract_if_wanted(name);
        }
    }

    fn extract_if_wanted(&mut self, name: NameId) {
        if let Some(member) = self.member_to_extract(name, false) {
            self.load(member, self.table.cause(name));
        }
    }

    /// A strong reference extracts the member at the moment when it is read, whatever earlier ones were.
    fn member_to_extract(&self, name: NameId, for_strong_reference: bool) -> Option<UnitId> {
        let member = self.lazy[name.at()]?;
        if self.table.is_loaded(member) {
            return None;
        }
        let state = self.table.state(name);
        let beats_library = self.rules.archive_beats_later_library
            && state.rank() == Some(Rank::Shared)
            && (state.is_requested || state.by_objects > Demand::None);
        let is_wanted = self.table.is_wanted(name) || for_strong_reference && state.is_undefined();
        (is_wanted || beats_library).then_some(member)
    }

    /// Depth first, on a stack of its own, since a chain of members may be very long.
    fn load(&mut self, unit: UnitId, cause: Cause) {
        let index = self.job.index;
        let is_read_in_order = self.rules.reads_library_symbols_in_order && index.inputs[unit].form == Form::Shared;
        if is_read_in_order {
            self.table.admit(unit, cause);
        } else {
            self.table.load_definitions(unit, cause);
        }

        let mut stack = vec![index.entries(unit)];
        while let Some(entries) = stack.last_mut() {
            let Some((entry, name)) = entries.next() else {
                stack.pop();
                continue;
            };
            if is_read_in_order && entry.unit == unit {
                self.table.define(entry, name);
                // The lazy symbol is gone for good, even if a hidden reference later refuses this definition.
                if self.table.winner(name) == Some(entry) {
                    self.lazy[name.at()] = None;
                }
            }
            if let Some(wanted) = self.table.refer(entry, name)
                && let Some(member) = self.member_to_extract(wanted, index.symbol(entry).is_needed())
            {
                self.table
                    .load_definitions(member, Cause::Name(wanted, Some(entry.unit)));
                stack.push(index.entries(member));
            }
        }
    }

    /// lld carries out `PROVIDE(f = g)` even where only an archive has mentioned `f`: `shouldAddProvideSym` in
    /// ELF/LinkerScript.cpp takes any symbol that is not defined. Case: `assignment-extracts`.
    fn assign(&mut self, assignment: &Assignment) {
        let name = self.job.id(&assignment.name);
        let operands = match name {
            Some(name) if self.lazy[name.at()].is_some() && self.table.is_undefined(name) => {
                self.table.carry_out(assignment, name)
            }
            _ => self.table.assign(assignment),
        };
        for operand in operands {
            self.extract_if_wanted(operand);
        }
    }

    /// `--wrap=f` after all files: `__wrap_f` is wanted as strongly as the link has `f`, and then `f` as
    /// strongly as `__real_f` is.
    fn wrap(&mut self, name: &WrappedName) {
        let job = self.job;
        let (Some(plain), Some(wrapper), Some(real)) = (job.id(&name.plain), job.id(&name.wrapper), job.id(&name.real))
        else {
            return;
        };
        let Some(strength) = self.strength(plain) else {
            return self.table.unwrap(real);
        };

        let wrapper_demand = strength.max(self.table.state(wrapper).by_objects);
        self.table
            .set_demand(wrapper, wrapper_demand, self.table.state(plain).first_user);
        self.extract_if_wanted(wrapper);

        let real = *self.table.state(real);
        if real.by_objects > Demand::None {
            // The wrapper's member may have changed it, with a weak reference to `f`. Case: `wrap`.
            let strength = self.strength(plain).unwrap_or(strength);
            self.table.set_demand(plain, strength, real.first_user);
            self.extract_if_wanted(plain);
            self.table.set_demand(plain, real.by_objects, real.first_user);
        }
    }

    /// Whether the link has the name as a weak or a strong symbol. None if it has not met the name.
    fn strength(&self, name: NameId) -> Option<Demand> {
        let state = self.table.state(name);
        let is_only_weakly_wanted = state.by_objects == Demand::Weak && !state.is_requested;
        let is_unknown = state.demand() == Demand::None && !state.is_requested && self.lazy[name.at()].is_none();
        // A shared library's definition keeps its own binding until an object refers to it.
        let is_unused_and_weak = state.by_objects == Demand::None
            && !state.is_requested
            && state
                .definition
                .is_some_and(|definition| self.job.index.symbol(definition.entry).binding == Binding::Weak);
        match state.rank() {
            Some(Rank::Weak) => Some(Demand::Weak),
            Some(Rank::Shared) if is_unused_and_weak => Some(Demand::Weak),
            Some(Rank::Shared) | None if is_only_weakly_wanted => Some(Demand::Weak),
            None if is_unknown => None,
            _ => Some(Demand::Strong),
        }
    }

    /// Objects may name libraries themselves.
    fn take_requested_libraries(&mut self) -> Vec<DefaultLibrary> {
        let mut taken: Vec<DefaultLibrary> = Vec::new();
        // The list grows while it is walked.
        let mut next = 0;
        while let Some(load) = self.table.loads.get(next) {
            next += 1;
            for library in requested_libraries(&self.job.index.inputs[load.unit].directives, self.job.command) {
                if taken.iter().any(|known| known.name == library.name) {
                    continue;
                }
                let file = self.job.opened.dependencies.get(&library.name).copied().flatten();
                let is_on_line = file.is_some_and(|file| self.job.opened.spellings.contains_key(&file));
                if let Some(file) = file.filter(|_| !is_on_line) {
                    self.take_file(file, Mode::default());
                }
                if file.is_some() || library.is_required {
                    taken.push(DefaultLibrary {
                        name: library.name,
                        file,
                    });
                }
            }
        }
        taken
    }
}

/// Objective-C's or Swift's, which the runtime finds without any reference to their names.
fn has_class_or_category(unit: &Unit) -> bool {
    if unit
        .symbols
        .iter()
        .any(|symbol| symbol.defined && symbol.name.starts_with(b"_OBJC_CLASS_$_"))
    {
        return true;
    }
    let Some(layout) = format::layout(unit) else {
        return false;
    };
    layout
        .sections
        .iter()
        .any(|section| section.name == b"__objc_catlist" || section.name.starts_with(b"__swift"))
}
