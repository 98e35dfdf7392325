//! The questions that later phases ask about live code.

use std::cell::OnceCell;

use super::graph::Graph;
use super::roots;
use super::walk::{Live, walk};
use crate::index::{Entry, Index};
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::{Relocations, Site};
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::UnitId;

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
            let surely = walk(&graph, &roots, |unit, live| is_wholly_used(self.job.index, unit, live));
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
fn is_wholly_used(index: &Index, unit: UnitId, live: &Live) -> bool {
    let mut definitions = index
        .symbols(unit)
        .filter(|(_, symbol)| symbol.defined && !symbol.merged)
        .peekable();
    definitions.peek().is_some() && definitions.all(|(name, _)| live.names.contains(&name))
}
