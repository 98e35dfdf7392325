//! Which of the names that stay open make the linker complain.

use std::collections::BTreeMap;

use foldhash::HashSet;
use itertools::Itertools;

use super::demands::{Exports, LAZY_BINDER};
use super::inspection::{Inspection, Site};
use super::liveness::bounded_section;
use super::provided::Provided;
use super::reach::Reach;
use super::resolver::{Job, Resolved};
use super::table::{Demand, Rank, Table};
use crate::index::NameId;
use crate::link::command::{Linker, Product};
use crate::model::words::text;
use crate::model::{Form, Format, Name, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fate {
    /// The linker takes a near miss in its place.
    Patched,
    /// Only LTO code uses it, and that may be optimised away.
    Uncertain,
    Fails,
}

/// Each with the units that use it. None do where only the command asks for it.
pub(super) type Complaints = BTreeMap<NameId, (Fate, Vec<UnitId>)>;

pub(super) struct Review<'a, 'r> {
    pub job: &'r Job<'a>,
    pub resolved: &'r Resolved<'a>,
    pub inspection: &'r Inspection<'a>,
    pub exports: &'r Exports,
    pub provided: Provided,
}

impl<'a, 'r> Review<'a, 'r> {
    pub fn table(&self) -> &'r Table<'a> {
        &self.resolved.table
    }

    /// The open names that nothing else supplies, and that the command does not forgive.
    pub fn suspects(&self) -> HashSet<NameId> {
        let (table, command) = (self.table(), self.job.command);
        let forgiven = command
            .tolerance
            .undefined
            .unwrap_or(command.product == Product::Shared && table.linker.format() == Format::Elf);
        let is_demanded = |name: NameId| {
            let slot = table.slot(name);
            let is_hardened = match table.linker {
                Linker::Bfd | Linker::MingwBfd => {
                    (slot.forced || slot.dynamic == Demand::Strong && command.is_program())
                        && (!slot.in_library || slot.hidden)
                }
                Linker::Lld => slot.forced,
                Linker::Gold | Linker::Mold => slot.in_library,
                linker => linker.format() == Format::MachO,
            };
            (slot.regular == Demand::Strong || slot.regular == Demand::Weak && is_hardened)
                && (!forgiven || slot.hidden)
        };
        let open = table
            .index
            .ids()
            .filter(|&name| table.is_open(name) && command.product != Product::Relocatable && is_demanded(name));
        open.filter(|&name| {
            !self.is_supplied(name)
                && !command
                    .tolerance
                    .undefined_names
                    .contains(&text(table.index.link_name(name)))
        })
        .collect()
    }

    /// By the linker itself, or under another spelling.
    fn is_supplied(&self, id: NameId) -> bool {
        let (table, index, command) = (self.table(), self.job.index, self.job.command);
        let name = index.name(id);
        let is_defined = |name: &[u8]| index.find(name).is_some_and(|name| !table.is_open(name));
        let in_dll = |name: &[u8]| {
            index
                .find(name)
                .is_some_and(|name| matches!(table.slot(name).definition, Some((Rank::Shared, _))))
        };
        let by_format = match index.target.format {
            Format::Elf => {
                bounded_section(name.link).is_some_and(|section| {
                    self.inspection.sections.contains(section) || !self.inspection.opaque.is_empty()
                }) || self.has_version(name.link)
            }
            Format::Coff if command.linker.is_mingw() => {
                !command.switches.no_auto_import && is_defined(&name.import_pointer())
                    || in_dll(name.direct())
                    || in_dll(&index.target.spell(&text(name.bare)))
            }
            Format::Coff | Format::MachO => false,
        };
        by_format || self.provided.contains(name.link) || self.has_alternate(id)
    }

    fn has_alternate(&self, name: NameId) -> bool {
        let alternates = &self.resolved.alternates;
        let next = |name: &NameId| alternates.iter().find(|(from, _)| from == name).map(|&(_, to)| to);
        std::iter::successors(next(&name), next)
            .take(alternates.len())
            .any(|name| !self.table().is_open(name))
    }

    /// Whether a loaded unit has `name@VERSION`.
    fn has_version(&self, link_name: &[u8]) -> bool {
        let (table, index) = (self.table(), self.job.index);
        let Some((name, version)) = link_name.split(|&byte| byte == b'@').collect_tuple() else {
            return false;
        };
        let winner = index.find(name).and_then(|name| table.winner(name));
        winner.is_some_and(|winner| index.symbol(winner).name == [name, b"@@", version].concat())
            || table
                .loads
                .iter()
                .any(|load| index.inputs[load.unit].image.versions.contains(&(name, version)))
    }

    pub fn complaints(&self, suspects: &HashSet<NameId>, reach: Option<&Reach>) -> Complaints {
        let (table, index) = (self.table(), self.job.index);
        let mut complaints = Complaints::new();
        let mut complain = |name: NameId, fate: Fate, user: Option<UnitId>| {
            let (worst, users) = complaints.entry(name).or_insert((fate, Vec::new()));
            *worst = fate.max(*worst);
            users.extend(user.filter(|user| users.first() != Some(user) && users.last() != Some(user)));
        };
        // Microsoft-style linkers go by symbol tables, and the others by relocations.
        let by_symbols = table.linker.format() == Format::Coff && table.linker != Linker::MingwBfd;
        for unit in table
            .loads
            .iter()
            .map(|load| load.unit)
            .filter(|unit| by_symbols || self.inspection.opaque.contains(unit))
        {
            let is_sure = !self.inspection.opaque.contains(&unit)
                || index.inputs[unit].form != Form::Lto
                || reach.is_some_and(|reach| reach.has_unit(unit));
            let used = index
                .symbols(unit)
                .filter(|(_, symbol)| !symbol.defined)
                .map(|(name, _)| table.redirect(name));
            used.filter(|name| suspects.contains(name))
                .for_each(|name| complain(name, if is_sure { Fate::Fails } else { Fate::Uncertain }, Some(unit)));
        }
        for &(site, name) in self
            .inspection
            .open
            .iter()
            .filter(|(site, name)| !by_symbols && suspects.contains(name) && self.is_minded(*site, *name))
        {
            reach
                .and_then(|reach| reach.fate(site))
                .into_iter()
                .for_each(|fate| complain(name, fate, Some(site.unit)));
        }
        for name in self
            .required()
            .into_iter()
            .filter(|&name| table.is_open(name) && !self.is_supplied(name))
        {
            complain(name, Fate::Fails, None);
        }
        // GNU ld minds a hidden name even where no relocation uses it, unless it collects garbage.
        let unused = suspects.iter().filter(|&&name| {
            table.linker == Linker::Bfd && table.slot(name).hidden && !self.job.command.switches.collects_garbage
        });
        unused.for_each(|&name| complain(name, Fate::Fails, table.slot(name).asker));
        let binder = self
            .job
            .id(LAZY_BINDER)
            .filter(|&binder| table.is_open(binder) && self.needs_binder(reach));
        binder
            .into_iter()
            .for_each(|binder| complain(binder, Fate::Fails, None));
        for (&name, (fate, _)) in &mut complaints {
            *fate = if self.is_patched(index.name(name)) {
                Fate::Patched
            } else {
                *fate
            };
        }
        // An export list may name a stdcall function without its decoration.
        complaints.retain(|_, (fate, users)| *fate != Fate::Patched || !users.is_empty());
        complaints
    }

    /// mold judges each reference by its own weakness.
    fn is_minded(&self, site: Site, name: NameId) -> bool {
        let table = self.table();
        table.linker != Linker::Mold
            || table.slot(name).in_library
            || table
                .index
                .symbols(site.unit)
                .any(|(other, symbol)| table.redirect(other) == name && symbol.is_needed())
    }

    fn needs_binder(&self, reach: Option<&Reach>) -> bool {
        let command = self.job.command;
        let binds_lazily = !command.switches.binds_at_load
            && command.tolerance.undefined != Some(true)
            && command.product != Product::Relocatable;
        let is_forgiven = |name: NameId| {
            command
                .tolerance
                .undefined_names
                .contains(&text(self.job.index.link_name(name)))
        };
        let mut calls = self
            .inspection
            .outside_calls
            .iter()
            .filter(|&&(_, name)| !self.table().is_open(name) || is_forgiven(name));
        binds_lazily && calls.any(|&(site, _)| reach.is_none_or(|reach| reach.fate(site).is_some()))
    }

    /// The names without which the command itself fails.
    fn required(&self) -> Vec<NameId> {
        let (job, table) = (self.job, self.table());
        let forgiven = job.command.tolerance.undefined == Some(true) && table.linker.format() != Format::Elf;
        let roots = job
            .roots
            .iter()
            .chain(&self.resolved.roots)
            .filter(|root| root.required)
            .map(|root| &root.name);
        let entry = job.entry.iter().filter(|_| table.linker.format() == Format::MachO);
        let checks_exports = job
            .command
            .tolerance
            .undefined_exports
            .map_or(table.linker == Linker::Lld, |allowed| !allowed);
        let exported = self.exports.listed.iter().filter(|_| checks_exports);
        let assigned = job.line.steps.iter().flat_map(|step| match step {
            super::line::Step::Assign { name, uses, .. }
                if job.id(name).is_some_and(|name| table.slot(name).assigned) =>
            {
                uses.as_slice()
            }
            _ => &[],
        });
        roots
            .chain(entry)
            .filter(|_| !forgiven)
            .chain(exported)
            .chain(assigned)
            .filter_map(|name| job.id(name))
            .collect()
    }

    /// Whether the linker, with a warning, takes a definition that is spelled differently.
    fn is_patched(&self, wanted: Name) -> bool {
        let (table, index, command) = (self.table(), self.job.index, self.job.command);
        let is_defined = |name: &[u8]| index.find(name).is_some_and(|name| !table.is_open(name));
        let fixes_stdcall =
            command.linker.is_mingw() && !command.switches.no_stdcall_fixup && index.target.has_conventions();
        match wanted.decoration {
            _ if wanted.imported && index.target.format == Format::Coff && table.linker != Linker::MingwBfd => {
                is_defined(wanted.direct())
            }
            _ if !fixes_stdcall => false,
            Some(_) => {
                let plain = index.target.spell(&text(wanted.bare));
                is_defined(&if wanted.imported {
                    Name::new(&plain, index.target).import_pointer()
                } else {
                    plain
                })
            }
            None => {
                let is_decorated = |name: Name| {
                    name.decoration.is_some() && name.bare == wanted.bare && name.imported == wanted.imported
                };
                table.linker == Linker::MingwBfd
                    && index
                        .ids()
                        .any(|name| !table.is_open(name) && is_decorated(index.name(name)))
            }
        }
    }
}
