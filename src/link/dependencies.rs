//! Which file, or which unit, needs which, and for what names.

use std::collections::BTreeMap;

use foldhash::HashSet;
use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Resolution;
use crate::index::{Entry, Index, NameId};
use crate::model::{Inputs, Origin, UnitId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grain {
    Files,
    Units,
}

pub(crate) struct Dependencies {
    /// In input order. A file is known by its first unit.
    pub nodes: Vec<UnitId>,
    /// By the positions in `nodes` of the one that needs and the one that supplies.
    pub edges: BTreeMap<(usize, usize), Vec<Need>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub name: NameId,
    pub reference: Entry,
    pub definition: Entry,
}

impl Grain {
    fn node_of(self, inputs: &Inputs, unit: UnitId) -> UnitId {
        match self {
            Self::Files => UnitId(inputs.file_of(unit).units.start),
            Self::Units => unit,
        }
    }
}

impl Dependencies {
    /// Each edge leads to the definition that the resolution gives that user.
    pub fn between(index: &Index, resolution: &Resolution, grain: Grain) -> Self {
        let node_of = |unit: UnitId| grain.node_of(index.inputs, unit);
        let is_shown = shown_units(index, resolution, grain);
        let shown = index.units.iter().filter(|unit| is_shown[unit.at()]);
        let nodes: Vec<UnitId> = shown.map(|&unit| node_of(unit)).dedup().collect();
        let position = |unit: UnitId| nodes.binary_search(&node_of(unit)).unwrap_or_default();

        let mut edges: BTreeMap<(usize, usize), Vec<Need>> = BTreeMap::new();
        for name in index.ids().filter(|&name| !index.references(name).is_empty()) {
            let definitions = index.definitions(name).iter().filter(|entry| is_shown[entry.unit.at()]);
            let definers: HashSet<UnitId> = definitions.map(|entry| node_of(entry.unit)).collect();

            // A node needs a name once, and not at all if it has a definition of its own.
            let references = index
                .references(name)
                .iter()
                .filter(|&&entry| is_shown[entry.unit.at()] && index.symbol(entry).is_needed())
                .dedup_by(|a, b| node_of(a.unit) == node_of(b.unit))
                .filter(|entry| !definers.contains(&node_of(entry.unit)));

            for &reference in references {
                if let Some(winner) = resolution.winner(index, name, Some(reference.unit))
                    && let Some(definition) = shown_copy(index, resolution, &is_shown, name, winner)
                {
                    let edge = (position(reference.unit), position(definition.unit));
                    edges.entry(edge).or_default().push(Need {
                        name,
                        reference,
                        definition,
                    });
                }
            }
        }
        Self { nodes, edges }
    }

    /// The positions of all nodes, users before their suppliers. A group of several is a cycle.
    pub fn ordered_groups(&self) -> Vec<Vec<usize>> {
        order(self.nodes.len(), self.edges.keys().copied())
    }
}

/// For each unit, whether it is part of a node. The others are the toolchain's, or copies of one that is.
fn shown_units(index: &Index, resolution: &Resolution, grain: Grain) -> Vec<bool> {
    let inputs = index.inputs;
    let archived: HashSet<UnitId> = index
        .subjects()
        .filter(|&unit| inputs[unit].member.is_some())
        .map(|unit| resolution.original(unit))
        .collect();

    // Among files, an object that was also put in a library is shown there, since that is what gets linked.
    let is_shown = |unit: UnitId| match grain {
        _ if inputs.file_of(unit).origin == Origin::Toolchain => false,
        Grain::Files if inputs[unit].member.is_some() => true,
        Grain::Files if archived.contains(&resolution.original(unit)) => false,
        Grain::Files | Grain::Units => resolution.original(unit) == unit,
    };
    inputs.unit_ids().map(is_shown).collect()
}

/// The winning definition, or the same definition in the copy of its unit that is shown.
fn shown_copy(index: &Index, resolution: &Resolution, is_shown: &[bool], name: NameId, winner: Entry) -> Option<Entry> {
    if is_shown[winner.unit.at()] {
        return Some(winner);
    }

    let original = resolution.original(winner.unit);
    let mut definitions = index.definitions(name).iter().copied();
    definitions.find(|entry| is_shown[entry.unit.at()] && resolution.original(entry.unit) == original)
}

/// Groups `0..count` by the cycles of `edges`, each group before all that it points to.
pub(crate) fn order(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    // Tarjan's algorithm gives suppliers first, so its result is reversed. Numbering the nodes
    // backwards as well keeps unrelated ones in their order.
    let flip = |at: usize| count - 1 - at;
    let mut graph: DiGraph<(), ()> = DiGraph::default();
    for _ in 0..count {
        graph.add_node(());
    }
    for (from, to) in edges {
        graph.add_edge(NodeIndex::new(flip(from)), NodeIndex::new(flip(to)), ());
    }

    let groups = tarjan_scc(&graph).into_iter().rev();
    groups
        .map(|group| group.iter().map(|node| flip(node.index())).sorted().collect())
        .collect()
}
