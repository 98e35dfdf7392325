//! The definitions that a script's `/DISCARD/` takes, for a linker that leaves them out as it reads each object.

use foldhash::HashSet;

use crate::format;
use crate::index::{Entry, NameId};
use crate::link::simulate::inputs::{Placement, SectionPatterns};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Cause, Demand, SymbolTable};
use crate::model::{Binding, Inputs, UnitId};

pub(super) struct EarlyDiscards<'a> {
    patterns: SectionPatterns<'a>,
    left_out: Vec<(Entry, NameId)>,
}

impl<'a> EarlyDiscards<'a> {
    /// None where the link has none.
    pub fn new(job: &Job<'a>, table: &SymbolTable) -> Option<Self> {
        let is_early = table.linker.scripts()?.discards_while_reading && !job.command.switches.collects_garbage;
        (is_early && job.opened.discards_sections()).then(|| Self {
            patterns: SectionPatterns::new(&job.opened.script),
            left_out: Vec::new(),
        })
    }

    /// As [`SymbolTable::load`], but each discarded definition counts as a reference.
    pub fn load(&mut self, table: &mut SymbolTable, unit: UnitId, cause: Cause) {
        let index = table.index;
        let discarded = self.discarded_names(index.inputs, unit);
        table.admit(unit, cause);
        for (entry, name) in index.entries(unit) {
            let symbol = index.symbol(entry);
            if symbol.defined && discarded.contains(symbol.name) {
                let is_strong = symbol.binding != Binding::Weak || table.state(name).by_objects == Demand::Strong;
                table.set_demand(name, if is_strong { Demand::Strong } else { Demand::Weak }, Some(unit));
                self.left_out.push((entry, name));
            } else {
                table.define(entry, name);
            }
        }
        for (entry, name) in index.entries(unit) {
            table.refer(entry, name);
        }
    }

    /// A name that nothing else has defined gets its discarded definition after all, so that a finding can show it.
    pub fn restore(self, table: &mut SymbolTable) {
        for (entry, name) in self.left_out {
            if table.is_undefined(name) {
                table.define(entry, name);
            }
        }
    }

    fn discarded_names<'i>(&self, inputs: &Inputs<'i>, unit: UnitId) -> HashSet<&'i [u8]> {
        let mut names = HashSet::default();
        let Some(layout) = format::layout(&inputs[unit]) else {
            return names;
        };
        let (unit_name, short_name) = (inputs.describe(unit), inputs.short_name(unit));
        for place in &layout.places {
            if place.global
                && let Some(section) = layout.section_of(place)
                && self.patterns.placement(&unit_name, &short_name, section.name) == Placement::Discarded
            {
                names.insert(place.name);
            }
        }
        names
    }
}
