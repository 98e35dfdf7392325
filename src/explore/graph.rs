//! The dependencies of one target, ready to be written in any form.

use itertools::Itertools;
use serde::Serialize;

use crate::index::Index;
use crate::link::Resolution;
use crate::link::dependencies::{Dependencies, Grain};
use crate::model::words::text;
use crate::model::{Form, Format};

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
        let inputs = index.inputs;
        let dependencies = Dependencies::between(index, resolution, grain);
        let groups = dependencies.ordered_groups();
        let mut cycles: Vec<Option<usize>> = vec![None; dependencies.nodes.len()];
        for (number, group) in groups.iter().enumerate().filter(|(_, group)| group.len() > 1) {
            group.iter().for_each(|&at| cycles[at] = Some(number));
        }
        let node = |(&unit, cycle): (_, &Option<usize>)| Node {
            name: if grain == Grain::Units {
                inputs.describe(unit)
            } else {
                inputs.file_of(unit).path.display().to_string()
            },
            library: inputs[unit].form == Form::Shared || grain == Grain::Files && inputs[unit].member.is_some(),
            in_cycle: cycle.is_some(),
        };
        let edges = dependencies.edges.iter().map(|(&(from, to), needs)| {
            let names = needs.iter().filter(|_| with_names).map(|need| index.name(need.name));
            let (names, symbols) = names.map(|name| (name.source(), text(name.link))).sorted().unzip();
            Edge {
                from,
                to,
                in_cycle: cycles[from].is_some() && cycles[from] == cycles[to],
                names,
                symbols,
            }
        });
        let nodes: Vec<Node> = dependencies.nodes.iter().zip(&cycles).map(node).collect();
        // An object is loaded wherever it stands, so objects go first and take no part in the order.
        let objects = (0..nodes.len())
            .filter(|&at| grain == Grain::Files && !nodes[at].library)
            .map(|at| vec![at]);
        let is_ordered = |at: usize| grain == Grain::Units || nodes[at].library;
        let ordered = crate::link::dependencies::order(
            nodes.len(),
            dependencies
                .edges
                .keys()
                .copied()
                .filter(|&(from, to)| is_ordered(from) && is_ordered(to)),
        );
        let order = objects
            .chain(ordered.into_iter().filter(|group| is_ordered(group[0])))
            .collect();
        let is_msvc = index.target.format == Format::Coff && nodes.iter().any(|node| node.name.ends_with(".lib"));
        Self {
            target: index.target.to_string(),
            edges: edges.collect(),
            nodes,
            order,
            needs_groups: index.target.format != Format::MachO && !is_msvc,
        }
    }
}
