//! The questions that later phases ask about live code.

use std::cell::OnceCell;

use super::atoms::Atom;
use super::discarded::{self, DiscardedUse};
use super::graph::Graph;
use super::roots;
use super::walk::{Live, bounds_keep, walk};
use crate::index::{Entry, NameId};
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::{Relocations, Site};
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{Form, UnitId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::link::simulate) enum Life {
    Dead,
    /// Only LTO code reaches it, and the optimiser may remove that.
    MayBeLive,
    Live,
}

pub(in crate::link::simulate) struct Liveness<'a, 'j> {
    job: &'j Job<'a>,
    table: &'j SymbolTable<'a>,
    has_lto_code: bool,
    /// A COMDAT group that is dropped has the only definition of some name.
    loses_a_name: bool,
    discards_sections: bool,
    marked: OnceCell<Marked<'a, 'j>>,
}

struct Marked<'a, 'j> {
    graph: Graph<'a, 'j>,
    surely: Live,
    possibly: Live,
}

impl<'a, 'j> Liveness<'a, 'j> {
    /// The work is done at the first question.
    pub fn on_demand(job: &'j Job<'a>, table: &'j SymbolTable<'a>, relocations: &Relocations) -> Self {
        Self {
            job,
            table,
            has_lto_code: !relocations.unread.is_empty(),
            loses_a_name: job.linker.elf().is_some()
                && job.command.minds_undefined()
                && relocations.groups.lose_a_name(table),
            discards_sections: job.opened.discards_sections(),
            marked: OnceCell::new(),
        }
    }

    pub fn of_site(&self, site: Site) -> Life {
        let marked = self.marked();
        if marked.surely.has_site(&marked.graph, site) {
            Life::Live
        } else if marked.possibly.has_site(&marked.graph, site) {
            Life::MayBeLive
        } else {
            Life::Dead
        }
    }

    /// Whether any of the unit's code is live for certain.
    pub fn has_unit(&self, unit: UnitId) -> bool {
        self.marked().surely.units.contains(&unit)
    }

    /// Whether a GC root, or code that is live for certain, uses the name.
    pub fn has_name(&self, name: NameId) -> bool {
        self.marked().surely.names.contains(&name)
    }

    /// Whether `--gc-sections` drops the definition that has won.
    pub fn collects(&self, name: NameId) -> bool {
        if !self.job.command.switches.collects_garbage || self.has_lto_code || self.has_name(name) {
            return false;
        }
        let marked = self.marked();
        let atom = self.table.winner(name).and_then(|winner| marked.graph.atom_of(winner));
        atom.is_none_or(|atom| !marked.surely.atoms.contains(&atom))
    }

    /// Whether a script's `/DISCARD/` takes the definition that has won.
    pub fn discards(&self, name: NameId) -> bool {
        self.discarded_atom(name).is_some()
    }

    /// None unless a script [discards](Self::discards) the name.
    pub fn use_of_discarded(&self, user: UnitId, name: NameId) -> Option<DiscardedUse> {
        let atom = self.discarded_atom(name)?;
        Some(discarded::describe(&self.marked().graph, user, Some(name), atom))
    }

    fn discarded_atom(&self, name: NameId) -> Option<Atom> {
        if !self.discards_sections || self.table.state(name).is_assigned {
            return None;
        }
        let winner = self.table.winner(name)?;
        let graph = &self.marked().graph;
        graph
            .atom_of(winner)
            .filter(|atom| graph.discarded_by_script.contains(atom))
    }

    /// Whether any section of this name is left for `__start_S` and `__stop_S` to bound.
    pub fn keeps_bounded(&self, section: &[u8]) -> bool {
        if !self.job.command.switches.collects_garbage || bounds_keep(self.job, section) {
            return true;
        }
        let Marked { graph, surely, .. } = self.marked();
        let is_named = |atom: &Atom| graph.objects[&atom.unit].layout.sections[atom.section as usize].name == section;
        surely.atoms.iter().any(is_named)
    }

    pub fn uses_of_discarded(&self) -> Vec<DiscardedUse> {
        if !self.loses_a_name && !self.discards_sections {
            return Vec::new();
        }
        let marked = self.marked();
        discarded::uses(&marked.graph, &marked.surely, self.loses_a_name)
    }

    pub fn has_definition(&self, definition: Entry) -> bool {
        let marked = self.marked();
        marked
            .graph
            .atom_of(definition)
            .is_none_or(|atom| marked.surely.atoms.contains(&atom))
    }

    fn marked(&self) -> &Marked<'a, 'j> {
        self.marked.get_or_init(|| {
            let graph = Graph::new(self.job, self.table);
            let roots = roots::find(self.job, self.table);
            let surely = walk(&graph, &roots, |unit, live| {
                is_wholly_used(self.table, unit, live) && !may_fold(self.table, unit)
            });
            let possibly = if self.has_lto_code {
                walk(&graph, &roots, |_, _| true)
            } else {
                Live::default()
            };
            Marked {
                graph,
                surely,
                possibly,
            }
        })
    }
}

/// LTO code does not show which of its functions has a reference, and the optimiser drops those that
/// nothing calls. So its references are certain only if every one of its definitions is used.
fn is_wholly_used(table: &SymbolTable, unit: UnitId, live: &Live) -> bool {
    let mut definitions = table
        .index
        .symbols(unit)
        .filter(|(_, symbol)| symbol.defined && !symbol.merged)
        .peekable();
    definitions.peek().is_some() && definitions.all(|(name, _)| live.names.contains(&name))
}

/// With `if (has_gpu()) gpu_start();`, the optimiser drops the second call once another LTO unit shows that the
/// first returns zero.
fn may_fold(table: &SymbolTable, unit: UnitId) -> bool {
    let references = table.index.symbols(unit).filter(|(_, symbol)| !symbol.defined);
    let mut suppliers = references.filter_map(|(name, _)| table.winner(name));
    suppliers.any(|supplier| table.index.inputs[supplier.unit].form == Form::Lto)
}
