//! Which file, or which unit, needs which, and for what names.

use std::collections::BTreeMap;

use foldhash::HashSet;
use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Resolution;
use crate::index::{Entry, Index, NameId};
use crate::model::UnitId;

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

impl Dependencies {
    /// A name that several nodes define is taken from the first with a strong definition.
    pub fn between(index: &Index, resolution: &Resolution, grain: Grain) -> Self {
        let inputs = index.inputs;
        let node_of = |unit: UnitId| {
            if grain == Grain::Files {
                UnitId(inputs.file_of(unit).units.start)
            } else {
                unit
            }
        };
        // Of a unit's copies, the one in a library is the one that gets linked.
        let archived: HashSet<UnitId> = index
            .subjects()
            .filter(|&unit| inputs[unit].member.is_some())
            .map(|unit| resolution.original(unit))
            .collect();
        let counts = |unit: UnitId| match grain {
            Grain::Files if inputs[unit].member.is_some() => true,
            Grain::Files if archived.contains(&resolution.original(unit)) => false,
            _ => resolution.original(unit) == unit,
        };
        let units: Vec<UnitId> = index.units.iter().copied().filter(|&unit| counts(unit)).collect();
        let nodes: Vec<UnitId> = units.iter().map(|&unit| node_of(unit)).dedup().collect();
        let position = |unit: UnitId| nodes.binary_search(&node_of(unit)).unwrap_or_default();

        let mut edges: BTreeMap<(usize, usize), Vec<Need>> = BTreeMap::new();
        for name in index.ids().filter(|&name| !index.references(name).is_empty()) {
            let definitions: Vec<Entry> = index
                .definitions(name)
                .iter()
                .copied()
                .filter(|entry| counts(entry.unit))
                .collect();
            let Some(&definition) = definitions
                .iter()
                .min_by_key(|&&entry| !index.symbol(entry).is_strong())
            else {
                continue;
            };
            let definers: HashSet<UnitId> = definitions.iter().map(|entry| node_of(entry.unit)).collect();
            let references = index
                .references(name)
                .iter()
                .filter(|&&entry| counts(entry.unit) && index.symbol(entry).is_needed());
            for &reference in references
                .dedup_by(|a, b| node_of(a.unit) == node_of(b.unit))
                .filter(|entry| !definers.contains(&node_of(entry.unit)))
            {
                edges
                    .entry((position(reference.unit), position(definition.unit)))
                    .or_default()
                    .push(Need {
                        name,
                        reference,
                        definition,
                    });
            }
        }
        Self { nodes, edges }
    }

    /// The positions of all nodes, users before their suppliers. A group of several is a cycle.
    pub fn ordered_groups(&self) -> Vec<Vec<usize>> {
        order(self.nodes.len(), self.edges.keys().copied())
    }
}

/// Groups `0..count` by the cycles of `edges`, each group before all that it points to.
pub(crate) fn order(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    // The search gives suppliers first, so numbering backwards keeps unrelated nodes in their order.
    let flip = |at: usize| count - 1 - at;
    let mut graph: DiGraph<(), ()> = DiGraph::default();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        edges
            .into_iter()
            .map(|(from, to)| (NodeIndex::new(flip(from)), NodeIndex::new(flip(to)))),
    );
    let groups = tarjan_scc(&graph).into_iter().rev();
    groups
        .map(|group| group.iter().map(|node| flip(node.index())).sorted().collect())
        .collect()
}
