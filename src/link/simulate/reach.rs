//! Where garbage collection starts, and how sure it is of what it reaches.

use super::inspection::{Site, is_exported};
use super::liveness::{Graph, Live};
use super::table::Demand;
use super::unresolved::{Fate, Review};
use crate::index::{Entry, NameId};
use crate::link::command::{Linker, Product};
use crate::model::{Form, Format, UnitId};

/// What is live for certain, and what may be.
pub(super) struct Reach<'a, 'r> {
    graph: Graph<'a, 'r>,
    sure: Live,
    possible: Live,
}

impl Reach<'_, '_> {
    pub fn has_unit(&self, unit: UnitId) -> bool {
        self.sure.has_unit(unit)
    }

    pub fn has_definition(&self, entry: Entry) -> bool {
        self.graph.atom_of(entry).is_none_or(|atom| self.sure.has_atom(atom))
    }

    pub fn fate(&self, site: Site) -> Option<Fate> {
        [(&self.sure, Fate::Fails), (&self.possible, Fate::Uncertain)]
            .into_iter()
            .find(|(live, _)| self.graph.holds(live, site))
            .map(|(_, fate)| fate)
    }
}

impl<'a, 'r> Review<'a, 'r> {
    pub fn reach(&self) -> Reach<'a, 'r> {
        let (job, table, index) = (self.job, self.table(), self.job.index);
        let graph = Graph::new(table, job.command, &job.line.script, job.line.has_own_script);
        // GNU ld gives a plain static program no table to export names in.
        let has_libraries = job.line.files().any(|(file, _)| {
            index.inputs[file]
                .unit_ids()
                .any(|unit| index.inputs[unit].form == Form::Shared && table.is_loaded(unit))
        });
        let is_static = table.linker == Linker::Bfd && job.command.product == Product::Program && !has_libraries;
        let exports_all = job.command.product == Product::Shared
            || job.command.switches.exports_all && job.command.product != Product::Relocatable && !is_static;
        let is_root = |name: NameId| {
            let slot = table.slot(name);
            let is_seen = slot.definition.is_some()
                && (exports_all || slot.dynamic > Demand::None || self.is_also_in_library(name));
            slot.forced || is_seen && is_exported(table, job.command, self.exports, name)
        };
        let mut roots: Vec<NameId> = index.ids().filter(|&name| is_root(name)).collect();
        roots.extend(
            ["_init", "_fini"]
                .iter()
                .filter(|_| table.linker != Linker::Bfd)
                .filter_map(|name| job.id(name)),
        );
        // LTO drops what nothing outside uses, so a unit is plainly live only if all of it is used.
        let definitions = |unit: UnitId| {
            index
                .symbols(unit)
                .filter(|(_, symbol)| symbol.defined && !symbol.merged)
                .map(|(name, _)| name)
        };
        let is_plainly_live = |unit: UnitId, live: &Live| {
            definitions(unit).next().is_some() && definitions(unit).all(|name| live.names.contains(&name))
        };
        let sure = graph.walk(&roots, is_plainly_live);
        let possible = if self.inspection.opaque.is_empty() {
            Live::default()
        } else {
            graph.walk(&roots, |_, _| true)
        };
        Reach { graph, sure, possible }
    }

    /// A program exports what it defines in place of a shared library.
    fn is_also_in_library(&self, name: NameId) -> bool {
        let (table, index) = (self.table(), self.job.index);
        let position = |entry: Entry| {
            table
                .loads
                .iter()
                .position(|load| load.unit == entry.unit)
                .unwrap_or(usize::MAX)
        };
        // GNU ld overlooks a later library's definition of another kind.
        let is_overlooked = |theirs: Entry| {
            table.linker == Linker::Bfd
                && table.winner(name).is_some_and(|ours| {
                    index.symbol(ours).kind != index.symbol(theirs).kind && position(ours) < position(theirs)
                })
        };
        let mut theirs = index
            .definitions(name)
            .iter()
            .filter(|entry| index.inputs[entry.unit].form == Form::Shared && table.is_loaded(entry.unit));
        index.target.format == Format::Elf && table.slot(name).in_library && theirs.any(|&entry| !is_overlooked(entry))
    }
}
