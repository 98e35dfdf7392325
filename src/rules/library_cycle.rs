use foldhash::HashSet;
use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::Entry;
use crate::link::dependencies::{Dependencies, Grain, Need, order};
use crate::model::words::{list, number};
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "library-cycle",
    level: Some(Severity::Warning),
    summary: "Static libraries need each other.",
    explanation: "\
GNU ld reads each archive once, from left to right, so a library must come before those that it uses. If \
two use each other, no order works for every program. A link that works today may fail when the program \
calls one more function.

Move the functions that cause the cycle, or merge the libraries. Until then, link them between \
`-Wl,--start-group` and `-Wl,--end-group`. A name that several libraries define is not counted.",
    checks: &[Check::Inferred(cycles)],
};

/// How many of a cycle's edges a finding lists.
const MOST_DETAILS: usize = 8;

fn cycles(context: &Context) -> Vec<Finding> {
    if !may_have_cycle(context) {
        return Vec::new();
    }

    let mut dependencies = Dependencies::between(context.index, context.resolution, Grain::Files);
    dependencies.edges.retain(|_, needs| {
        needs.retain(|need| is_certain(context, need));
        !needs.is_empty()
    });

    let cycles = dependencies
        .ordered_groups()
        .into_iter()
        .filter(|group| group.len() > 1);
    cycles.map(|cycle| report(context, &dependencies, &cycle)).collect()
}

fn report(context: &Context, dependencies: &Dependencies, cycle: &[usize]) -> Finding {
    let Dependencies { nodes, edges } = dependencies;
    let library = |at: usize| context.inputs.file_name(context.inputs.file_of(nodes[at]));
    let names = |needs: &[Need]| list(needs.iter().map(|need| context.index.name(need.name).to_string()));

    // The edge with the fewest names is the easiest to remove, so it comes first.
    let inner_edges = edges
        .iter()
        .filter(|((from, to), _)| cycle.contains(from) && cycle.contains(to))
        .sorted_by_key(|(_, needs)| needs.len())
        .collect_vec();

    let message = format!("{} need each other", list(cycle.iter().map(|&at| library(at))));
    let mut help = "link them between -Wl,--start-group and -Wl,--end-group".to_owned();
    if let [(&(from, to), needs), _] = inner_edges[..] {
        help += &format!(
            ", or take the use of {} out of {}, which then does not need {}",
            names(needs),
            library(from),
            library(to)
        );
    }
    let locations = cycle.iter().map(|&at| Location {
        member: None,
        ..Location::of_unit(context.inputs, nodes[at])
    });

    let mut finding = Finding::new(message, help).at(locations);
    for (&(from, to), needs) in inner_edges.iter().copied().take(MOST_DETAILS) {
        finding = finding.detail(format!("{} needs {} for {}", library(from), library(to), names(needs)));
    }
    if inner_edges.len() > MOST_DETAILS {
        finding = finding.detail(format!("and {} more", number(inner_edges.len() - MOST_DETAILS)));
    }
    finding
}

fn is_archived(context: &Context, unit: UnitId) -> bool {
    context.inputs[unit].member.is_some() && context.resolution.is_examined(unit)
}

/// Nothing but one archive can supply the name, and an archive needs it.
fn is_certain(context: &Context, need: &Need) -> bool {
    let (inputs, index, resolution) = (context.inputs, context.index, context.resolution);
    let supplier = need.definition.unit;
    if !is_archived(context, need.reference.unit) || !is_archived(context, supplier) {
        return false;
    }

    let has_one_supplier = index.definitions(need.name).iter().all(|entry| {
        let is_copy_outside_archive =
            inputs[entry.unit].member.is_none() && resolution.original(entry.unit) == resolution.original(supplier);
        inputs[entry.unit].file == inputs[supplier].file || is_copy_outside_archive
    });
    has_one_supplier && !index.name(need.name).is_main() && !context.runtime.supplies(index.link_name(need.name))
}

/// A quick test that reads no symbol, since most builds have no cycle.
fn may_have_cycle(context: &Context) -> bool {
    let (inputs, index) = (context.inputs, context.index);
    let archive_of_unit: Vec<Option<usize>> = inputs
        .unit_ids()
        .map(|unit| is_archived(context, unit).then_some(inputs[unit].file.0 as usize))
        .collect();
    let archive_of = |entry: &Entry| archive_of_unit[entry.unit.at()];

    let mut edges: HashSet<(usize, usize)> = HashSet::default();
    for name in index.ids() {
        let Ok(supplier) = index.definitions(name).iter().filter_map(archive_of).all_equal_value() else {
            continue;
        };
        for user in index.references(name).iter().filter_map(archive_of).dedup() {
            if user != supplier {
                edges.insert((user, supplier));
            }
        }
    }

    order(inputs.files.len(), edges).iter().any(|group| group.len() > 1)
}
