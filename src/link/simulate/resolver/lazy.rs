//! lld for ELF, and Apple's linkers: archives are remembered, so their place hardly matters.
//!
//! The first archive to offer a name keeps it. A member loads at once when the name is wanted,
//! and what it needs loads before anything else.

use super::{Job, Offer, Resolved};
use crate::format;
use crate::index::NameId;
use crate::link::command::{Linker, Mode};

use crate::link::simulate::line::{Step, requested_libraries};
use crate::link::simulate::table::{Cause, Demand, Rank, Slot, Table};
use crate::model::words::text;
use crate::model::{FileId, Form, Format, UnitId};

struct Lazy<'a, 'j> {
    job: &'j Job<'a>,
    table: Table<'a>,
    /// For each name, the member that would be loaded for it.
    offered: Vec<Option<UnitId>>,
    is_elf: bool,
}

pub(super) fn resolve<'a>(job: &Job<'a>, table: Table<'a>) -> Resolved<'a> {
    let (linker, is_elf) = (table.linker, table.linker.format() == Format::Elf);
    let mut lazy = Lazy {
        job,
        table,
        offered: vec![None; job.index.ids().count()],
        is_elf,
    };
    let early = job
        .command
        .roots
        .iter()
        .map(|root| &root.name)
        .chain(job.entry.iter().filter(|_| !is_elf));
    early
        .filter_map(|name| job.id(name))
        .for_each(|name| lazy.table.force(name));
    let steps = if linker == Linker::Apple {
        job.objects_first()
    } else {
        job.line.steps.iter().collect()
    };
    for step in &steps {
        if let Step::File(file, mode) = step {
            lazy.file(*file, *mode);
        }
    }
    job.entry
        .iter()
        .filter_map(|name| job.id(name))
        .chain(job.root_ids())
        .for_each(|name| lazy.demand(name));
    let requested = lazy.requested_libraries();
    lazy.wrappers();
    for step in steps {
        job.assign(&mut lazy.table, step)
            .into_iter()
            .for_each(|name| lazy.fetch(name));
    }
    Resolved {
        requested,
        ..lazy.table.into()
    }
}

impl Lazy<'_, '_> {
    fn file(&mut self, file: FileId, mode: Mode) {
        let (job, inputs) = (self.job, self.job.index.inputs);
        match job.offers(file) {
            None => inputs[file].unit_ids().for_each(|unit| self.named_unit(unit)),
            Some(_) if mode.whole => {
                // Apple's linkers take an archive once, however often it is named.
                for unit in inputs[file]
                    .unit_ids()
                    .filter(|&unit| self.is_elf || job.index.target.accepts(inputs[unit].target))
                    .collect::<Vec<_>>()
                {
                    if self.is_elf || !self.table.is_loaded(unit) {
                        self.load(unit, Cause::Whole);
                    }
                }
            }
            Some(_) if self.is_elf => {
                let foreign = inputs[file]
                    .unit_ids()
                    .find(|&unit| !job.index.target.accepts(inputs[unit].target));
                foreign.into_iter().for_each(|unit| self.load(unit, Cause::Named));
                job.definitions(file).for_each(|offer| self.offer(offer));
            }
            Some(offers) => {
                offers
                    .iter()
                    .filter(|(_, unit)| job.index.target.accepts(inputs[*unit].target))
                    .for_each(|&offer| self.offer(offer));
                if job.command.switches.loads_objc {
                    inputs[file]
                        .unit_ids()
                        .filter(|&unit| has_objc(job, unit))
                        .for_each(|unit| self.load_once(unit, Cause::Whole));
                }
            }
        }
    }

    fn named_unit(&mut self, unit: UnitId) {
        let (inputs, line) = (self.job.index.inputs, self.job.line);
        if inputs[unit].form != Form::Shared {
            return self.load(unit, Cause::Named);
        }
        let mut pending = vec![unit];
        while let Some(library) = pending.pop() {
            if !self.table.is_loaded(library) {
                self.load(library, Cause::Named);
                let passed_on = inputs[library]
                    .image
                    .reexported
                    .iter()
                    .filter_map(|name| *line.dependencies.get(&text(name))?);
                pending.extend(passed_on.flat_map(|file| inputs[file].unit_ids()));
            }
        }
    }

    fn offer(&mut self, (name, member): Offer) {
        if self.table.is_open(name) && self.offered[name.at()].is_none() && !self.table.is_loaded(member) {
            self.offered[name.at()] = Some(member);
            self.fetch(name);
        }
    }

    fn demand(&mut self, name: NameId) {
        self.table.force(name);
        self.fetch(name);
    }

    fn fetch(&mut self, name: NameId) {
        if let Some(member) = self.member_for(name, false) {
            self.load(member, self.table.cause(name));
        }
    }

    /// `insisted` on by a strong reference, which loads the member whatever earlier references were.
    fn member_for(&self, name: NameId, insisted: bool) -> Option<UnitId> {
        let slot = self.table.slot(name);
        // For Apple's linkers an archive's offer stands against a later dynamic library.
        let outbids_library = !self.is_elf
            && matches!(slot.definition, Some((Rank::Shared, _)))
            && (slot.forced || slot.regular > Demand::None);
        self.offered[name.at()].filter(|&member| {
            (self.table.is_wanted(name) || insisted && self.table.is_open(name) || outbids_library)
                && !self.table.is_loaded(member)
        })
    }

    fn load_once(&mut self, unit: UnitId, cause: Cause) {
        if !self.table.is_loaded(unit) {
            self.load(unit, cause);
        }
    }

    /// Depth first, on a stack of its own, since a chain of members may be very long.
    fn load(&mut self, unit: UnitId, cause: Cause) {
        let index = self.job.index;
        // A shared library's symbols count one by one, so an import may load a member before its exports are known.
        let is_gradual = self.is_elf && index.inputs[unit].form == Form::Shared;
        if is_gradual {
            self.table.admit(unit, cause)
        } else {
            self.table.add_definitions(unit, cause)
        }
        let mut stack = vec![index.entries(unit)];
        while let Some(entries) = stack.last_mut() {
            let Some((entry, name)) = entries.next() else {
                stack.pop();
                continue;
            };
            if is_gradual && entry.unit == unit {
                self.table.define(entry, name);
                // Its definition takes the place of an archive's offer, even if a hidden reference later refuses it.
                self.offered[name.at()].take_if(|_| self.table.winner(name) == Some(entry));
            }
            if let Some(member) = self
                .table
                .refer(entry, name)
                .and_then(|name| self.member_for(name, index.symbol(entry).is_needed()))
            {
                self.table.add_definitions(member, Cause::Name(name, Some(entry.unit)));
                stack.push(index.entries(member));
            }
        }
    }

    /// lld asks for `__wrap_f` as strongly as it has `f`, and then for `f` as strongly as for `__real_f`.
    fn wrappers(&mut self) {
        let job = self.job;
        for name in &job.command.wraps {
            let [Some(plain), Some(wrapper), Some(real)] =
                ["", "__wrap_", "__real_"].map(|prefix| job.id(&format!("{prefix}{name}")))
            else {
                continue;
            };

            let Some(strength) = self.strength(plain) else {
                self.table.leave_unwrapped(real);
                continue;
            };
            self.table.set_demand(
                wrapper,
                strength.max(self.table.slot(wrapper).regular),
                self.table.slot(plain).asker,
            );
            self.fetch(wrapper);
            let Slot {
                regular: real_demand,
                asker: real_asker,
                ..
            } = *self.table.slot(real);
            if real_demand > Demand::None {
                self.table.set_demand(plain, strength, real_asker);
                self.fetch(plain);
                self.table.set_demand(plain, real_demand, real_asker);
            }
        }
    }

    /// None for a name that the link has not met.
    fn strength(&self, name: NameId) -> Option<Demand> {
        let slot = self.table.slot(name);
        match slot.definition {
            Some((Rank::Weak, _)) => Some(Demand::Weak),
            Some((Rank::Shared, _)) | None if slot.regular == Demand::Weak && !slot.forced => Some(Demand::Weak),
            None if slot.regular.max(slot.dynamic) == Demand::None
                && !slot.forced
                && self.offered[name.at()].is_none() =>
            {
                None
            }
            _ => Some(Demand::Strong),
        }
    }

    /// Objects may name libraries themselves. One that is not found is no fault.
    fn requested_libraries(&mut self) -> Vec<(String, Option<FileId>)> {
        let (mut requested, mut next) = (Vec::new(), 0);
        while let Some(load) = self.table.loads.get(next) {
            next += 1;
            for (name, _) in requested_libraries(&self.job.index.inputs[load.unit], self.table.linker) {
                if let Some(&Some(file)) = self
                    .job
                    .line
                    .dependencies
                    .get(&name)
                    .filter(|_| requested.iter().all(|(known, _)| *known != name))
                {
                    self.file(file, Mode::default());
                    requested.push((name, Some(file)));
                }
            }
        }
        requested
    }
}

/// Whether `-ObjC` loads the member: it has a class or a category.
fn has_objc(job: &Job, member: UnitId) -> bool {
    let unit = &job.index.inputs[member];
    let has_class = unit
        .symbols
        .iter()
        .any(|symbol| symbol.defined && symbol.name.starts_with(b"_OBJC_CLASS_$_"));
    let has_category = || {
        format::layout(unit).is_some_and(|layout| {
            layout
                .sections
                .iter()
                .any(|section| section.name == b"__objc_catlist" || section.name.starts_with(b"__swift"))
        })
    };
    job.index.target.accepts(unit.target) && (has_class || has_category())
}
