//! Live code that uses what a script's `/DISCARD/` throws away, as when a driver calls its own `__exit` function.
//! A COMDAT group that is dropped for another copy can take a name with it too, if that copy lacks the name.

use itertools::Itertools;

use super::atoms::Atom;
use super::graph::Graph;
use super::walk::Live;
use crate::index::NameId;
use crate::link::simulate::symbol_table::Rank;
use crate::model::words::text;
use crate::model::{Content, Form, Place, UnitId};

/// Tables that describe all of an object's code, and whose entries for discarded code linkers pass over.
const FORGIVEN_SECTIONS: [&[u8]; 5] = [b".gcc_except_table", b".fixup", b".got2", b".opd", b".toc"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DiscardedUse {
    pub user: UnitId,
    /// None for a static function or variable.
    pub name: Option<NameId>,
    pub definer: UnitId,
    pub section: String,
    /// Otherwise it goes with its COMDAT group.
    pub is_by_script: bool,
    /// The user is a shared library, and the linker calls the name undefined.
    pub is_import: bool,
}

pub(super) fn uses(graph: &Graph, live: &Live, minds_groups: bool) -> Vec<DiscardedUse> {
    let mut uses = Vec::new();
    for &atom in &live.atoms {
        let object = &graph.objects[&atom.unit];
        let section = &object.layout.sections[atom.section as usize];
        if section.content == Content::Unwind || FORGIVEN_SECTIONS.contains(&section.name) {
            continue;
        }
        let places = object
            .edges(atom)
            .filter_map(|edge| object.layout.places.get(edge.place as usize));
        uses.extend(places.filter_map(|place| use_of(graph, atom, place)));
    }
    uses.retain(|used| used.is_by_script || minds_groups);
    uses.into_iter().sorted().dedup().collect()
}

fn use_of(graph: &Graph, user: Atom, place: &Place) -> Option<DiscardedUse> {
    let (name, target) = if place.global {
        let name = graph.table.target_of(place)?;
        (Some(name), graph.atom_of(graph.table.winner(name)?)?)
    } else {
        (None, graph.objects[&user.unit].atom_of_place(place, 0)?)
    };
    let is_by_script = graph.discarded_by_script.contains(&target);
    let is_lost = graph.discarded.contains(&target) && name.is_some_and(|name| graph.table.has_one_definition(name));
    if !is_by_script && !is_lost || name.is_some_and(|name| is_forgiven(graph, name, is_by_script)) {
        return None;
    }
    Some(describe(graph, user.unit, name, target))
}

pub(super) fn describe(graph: &Graph, user: UnitId, name: Option<NameId>, target: Atom) -> DiscardedUse {
    DiscardedUse {
        user,
        name,
        definer: target.unit,
        section: text(graph.objects[&target.unit].layout.sections[target.section as usize].name),
        is_by_script: graph.discarded_by_script.contains(&target),
        is_import: graph.job.index.inputs[user].form == Form::Shared,
    }
}

fn is_forgiven(graph: &Graph, name: NameId, is_by_script: bool) -> bool {
    let (job, state) = (graph.job, graph.table.state(name));
    let becomes_undefined = job
        .linker
        .scripts()
        .is_some_and(|scripts| scripts.undefines_discarded_names);
    // lld makes a weak name strong when a script discards it, so that its use is reported.
    let stays_weak = state.rank() == Some(Rank::Weak) && !is_by_script;
    let may_be_undefined = stays_weak || !job.command.minds_undefined() && !state.is_hidden;
    state.is_assigned || becomes_undefined && may_be_undefined
}
