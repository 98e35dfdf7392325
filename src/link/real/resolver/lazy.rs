//! lld for ELF, and Apple's linkers: archives are remembered, so their place hardly matters.
//!
//! The first archive to offer a name keeps it. A member loads at once when the name is wanted,
//! and what it needs loads before anything else.

use super::{Job, Offer, Resolved};
use crate::format;
use crate::index::NameId;
use crate::link::command::{Linker, Mode};
use crate::link::real::demands::spell;
use crate::link::real::line::{Step, requested_libraries};
use crate::link::real::table::{Cause, Demand, Rank, Table};
use crate::model::words::text;
use crate::model::{Binding, FileId, Form, Format, UnitId};

struct Lazy<'a, 'j> {
    job: &'j Job<'a>,
    table: Table<'a>,
    /// For each name, the member that would be loaded for it.
    offered: Vec<Option<UnitId>>,
    is_elf: bool,
}

pub(super) fn resolve<'a>(job: &Job<'a>, table: Table<'a>) -> Resolved<'a> {
    let (linker, is_elf) = (table.linker, table.linker.format() == Format::Elf);
    let mut lazy = Lazy { job, table, offered: vec![None; job.index.ids().count()], is_elf };
    if is_elf {
        job.command.roots.iter().filter_map(|root| job.id(&root.name)).for_each(|name| lazy.table.force(name));
    }
    let steps = if linker == Linker::Apple { job.objects_first() } else { job.line.steps.iter().collect() };
    for step in &steps {
        if let Step::File(file, mode) = step {
            lazy.file(*file, *mode);
        }
    }
    job.entry.iter().filter_map(|name| job.id(name)).chain(job.root_ids()).for_each(|name| lazy.demand(name));
    let requested = lazy.requested_libraries();
    for step in steps {
        job.assign(&mut lazy.table, step).into_iter().for_each(|name| lazy.fetch(name));
    }
    lazy.wrappers();
    Resolved { requested, ..lazy.table.into() }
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
                let foreign = inputs[file].unit_ids().find(|&unit| !job.index.target.accepts(inputs[unit].target));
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
                let passed_on =
                    inputs[library].image.reexported.iter().filter_map(|name| *line.dependencies.get(&text(name))?);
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
        if let Some(member) = self.member_for(name) {
            self.load(member, self.table.cause(name));
        }
    }

    fn member_for(&self, name: NameId) -> Option<UnitId> {
        let slot = self.table.slot(name);
        // For Apple's linkers an archive's offer stands against a later dynamic library.
        let outbids_library = !self.is_elf
            && matches!(slot.definition, Some((Rank::Shared, _)))
            && (slot.forced || slot.regular > Demand::None);
        self.offered[name.at()]
            .filter(|&member| (self.table.is_wanted(name) || outbids_library) && !self.table.is_loaded(member))
    }

    fn load_once(&mut self, unit: UnitId, cause: Cause) {
        if !self.table.is_loaded(unit) {
            self.load(unit, cause);
        }
    }

    /// Depth first, on a stack of its own, since a chain of members may be very long.
    fn load(&mut self, unit: UnitId, cause: Cause) {
        let index = self.job.index;
        self.table.add_definitions(unit, cause);
        let mut stack = vec![index.entries(unit)];
        while let Some(entries) = stack.last_mut() {
            let Some((entry, name)) = entries.next() else {
                stack.pop();
                continue;
            };
            let Some(redirected) = self.table.refer(entry, name) else { continue };
            // lld loads members first and applies `--wrap` afterwards.
            let is_strong = index.symbol(entry).binding != Binding::Weak;
            let as_spelled = self.offered[name.at()].filter(|&member| {
                self.is_elf && is_strong && self.table.is_open(name) && !self.table.is_loaded(member)
            });
            if redirected != name && is_strong {
                self.table.force(name);
            }
            if let Some((member, name)) = as_spelled
                .map(|member| (member, name))
                .or(self.member_for(redirected).map(|member| (member, redirected)))
            {
                self.table.add_definitions(member, Cause::Name(name, Some(entry.unit)));
                stack.push(index.entries(member));
            }
        }
    }

    fn wrappers(&mut self) {
        let (job, target) = (self.job, self.job.index.target);
        for name in &job.command.wraps {
            [format!("__wrap_{name}"), name.clone()]
                .iter()
                .filter_map(|name| job.id(&spell(target, name)))
                .for_each(|name| self.fetch(name));
        }
    }

    /// Objects may name libraries themselves. One that is not found is no fault.
    fn requested_libraries(&mut self) -> Vec<(String, Option<FileId>)> {
        let (mut requested, mut next) = (Vec::new(), 0);
        while let Some(load) = self.table.loads.get(next) {
            next += 1;
            for (name, _) in requested_libraries(&self.job.index.inputs[load.unit], self.table.linker) {
                if let Some(&Some(file)) =
                    self.job.line.dependencies.get(&name).filter(|_| requested.iter().all(|(known, _)| *known != name))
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
    let has_class = unit.symbols.iter().any(|symbol| symbol.defined && symbol.name.starts_with(b"_OBJC_CLASS_$_"));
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
