//! The dependencies of one target, ready to be written in any form.

use itertools::Itertools;
use serde::Serialize;

use crate::index::Index;
use crate::link::Resolution;
use crate::link::dependencies::{self, Dependencies, Grain};
use crate::model::words::text;
use crate::model::{Form, Format, Inputs, UnitId};

#[derive(Serialize)]
pub(crate) struct Graph {
    pub target: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// Positions in `nodes`, in an order that links. A group of several is a cycle.
    pub order: Vec<Vec<usize>>,
    /// Whether the target's usual linker reads the line only once.
    #[serde(skip)]
    pub needs_groups: bool,
}

#[derive(Serialize)]
pub(crate) struct Node {
    /// A path, or `archive(member)`.
    pub name: String,
    pub library: bool,
    pub in_cycle: bool,
}

#[derive(Serialize)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub in_cycle: bool,
    /// The source names that `from` takes from `to`, and their link names.
    pub names: Vec<String>,
    pub symbols: Vec<String>,
}

impl Graph {
    /// Demangling is most of the work, so `with_names` is false where no name is shown.
    pub fn new(index: &Index, resolution: &Resolution, grain: Grain, with_names: bool) -> Self {
        let dependencies = Dependencies::between(index, resolution, grain);
        let cycle_of = cycle_numbers(&dependencies);

        let mut nodes = Vec::new();
        for (&unit, cycle) in dependencies.nodes.iter().zip(&cycle_of) {
            nodes.push(Node::new(index.inputs, unit, grain, cycle.is_some()));
        }

        let mut edges = Vec::new();
        for (&(from, to), needs) in &dependencies.edges {
            let shown = if with_names { needs.as_slice() } else { &[] };
            let (names, symbols) = shown
                .iter()
                .map(|need| index.name(need.name))
                .map(|name| (name.source(), text(name.link)))
                .sorted()
                .unzip();
            let in_cycle = cycle_of[from].is_some() && cycle_of[from] == cycle_of[to];
            edges.push(Edge {
                from,
                to,
                in_cycle,
                names,
                symbols,
            });
        }

        Self {
            target: index.target.to_string(),
            order: link_order(&nodes, &edges, grain),
            needs_groups: reads_line_once(index.target.format, &nodes),
            nodes,
            edges,
        }
    }
}

impl Node {
    fn new(inputs: &Inputs, unit: UnitId, grain: Grain, in_cycle: bool) -> Self {
        let name = match grain {
            Grain::Units => inputs.describe(unit),
            Grain::Files => inputs.file_of(unit).path.display().to_string(),
        };
        let is_archive = grain == Grain::Files && inputs[unit].member.is_some();
        let library = is_archive || inputs[unit].form == Form::Shared;
        Self {
            name,
            library,
            in_cycle,
        }
    }
}

/// For each node, a number for the cycle that it is in.
fn cycle_numbers(dependencies: &Dependencies) -> Vec<Option<usize>> {
    let mut cycle_of = vec![None; dependencies.nodes.len()];
    for (number, group) in dependencies.ordered_groups().into_iter().enumerate() {
        if group.len() > 1 {
            for at in group {
                cycle_of[at] = Some(number);
            }
        }
    }
    cycle_of
}

fn link_order(nodes: &[Node], edges: &[Edge], grain: Grain) -> Vec<Vec<usize>> {
    // An object is loaded wherever it stands, so objects go first and take no part in the order.
    let is_ordered = |at: usize| grain == Grain::Units || nodes[at].library;
    let objects = (0..nodes.len()).filter(|&at| !is_ordered(at)).map(|at| vec![at]);

    let constraints = edges.iter().filter(|edge| is_ordered(edge.from) && is_ordered(edge.to));
    let groups = dependencies::order(nodes.len(), constraints.map(|edge| (edge.from, edge.to)));
    objects
        .chain(groups.into_iter().filter(|group| is_ordered(group[0])))
        .collect()
}

/// GNU ld does, for MinGW too. Apple's and Microsoft's linkers go back to earlier libraries.
fn reads_line_once(format: Format, nodes: &[Node]) -> bool {
    match format {
        Format::Elf => true,
        Format::Coff => !nodes.iter().any(|node| node.name.ends_with(".lib")),
        Format::MachO => false,
    }
}
