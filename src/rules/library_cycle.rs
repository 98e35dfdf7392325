use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::NameId;
use crate::link::dependencies::{Dependencies, Grain, Need, order};
use crate::model::words::list;
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "library-cycle",
    level: Some(Severity::Warning),
    summary: "Static libraries need each other.",
    explanation: "\
GNU ld reads each archive once, from left to right, so no order of these libraries serves every \
program. A link that works today may fail when a program uses one more function.

Move the few names that point the wrong way, or merge the libraries. Until then, link them inside \
`-Wl,--start-group` and `-Wl,--end-group`. A name that several libraries define makes no cycle.",
    checks: &[Check::Units(cycles)],
};

const MOST_DETAILS: usize = 8;

fn cycles(context: &Context) -> Vec<Finding> {
    if context.link.is_some() || !may_have_cycle(context) {
        return Vec::new();
    }
    let Dependencies { nodes, mut edges } = Dependencies::between(context.index, context.resolution, Grain::Files);
    edges.retain(|_, needs| {
        needs.retain(|need| is_certain(context, need));
        !needs.is_empty()
    });
    let finding = |cycle: Vec<usize>| {
        let name = |at: usize| context.inputs.file_of(nodes[at]).name();
        let message = format!("{} need each other", list(cycle.iter().map(|&at| name(at))));
        let help = "move the names of the thinnest need, or link with -Wl,--start-group and -Wl,--end-group";
        let libraries = cycle.iter().map(|&at| Location {
            member: None,
            ..Location::of_unit(context.inputs, nodes[at])
        });
        let inner = edges
            .iter()
            .filter(|((from, to), _)| cycle.contains(from) && cycle.contains(to));
        let details = inner
            .sorted_by_key(|(_, needs)| needs.len())
            .take(MOST_DETAILS)
            .map(|(&(from, to), needs)| {
                let names = list(needs.iter().map(|need| context.index.name(need.name).to_string()));
                format!("{} needs {} for {names}", name(from), name(to))
            });
        details.fold(Finding::new(message, help).at(libraries), Finding::detail)
    };
    order(nodes.len(), edges.keys().copied())
        .into_iter()
        .filter(|group| group.len() > 1)
        .map(finding)
        .collect()
}

fn is_archived(context: &Context, unit: UnitId) -> bool {
    context.inputs[unit].member.is_some() && context.resolution.is_audited(unit)
}

/// Nothing but one archive can supply the name, and an archive needs it.
fn is_certain(context: &Context, need: &Need) -> bool {
    let (inputs, supplier) = (context.inputs, need.definition.unit);
    let is_loose_copy = |unit: UnitId| {
        inputs[unit].member.is_none() && context.resolution.original(unit) == context.resolution.original(supplier)
    };
    let is_same = |unit: UnitId| inputs[unit].file == inputs[supplier].file || is_loose_copy(unit);
    is_archived(context, need.reference.unit)
        && is_archived(context, supplier)
        && context
            .index
            .definitions(need.name)
            .iter()
            .all(|entry| is_same(entry.unit))
        && !context.index.name(need.name).is_main()
        && !context.runtime.supplies(context.index.link_name(need.name))
}

/// A quick test that reads no symbol, since most builds have no cycle.
fn may_have_cycle(context: &Context) -> bool {
    let (inputs, index) = (context.inputs, context.index);
    let archives: Vec<Option<usize>> = inputs
        .unit_ids()
        .map(|unit| is_archived(context, unit).then_some(inputs[unit].file.0 as usize))
        .collect();
    let edges = |id: NameId| {
        let supplier = index
            .definitions(id)
            .iter()
            .filter_map(|entry| archives[entry.unit.at()])
            .all_equal_value()
            .ok();
        let users = supplier.map_or(&[][..], |_| index.references(id));
        users
            .iter()
            .filter_map(|entry| archives[entry.unit.at()])
            .dedup()
            .filter_map(move |user| Some((user, supplier?)))
    };
    let edges: foldhash::HashSet<(usize, usize)> = index
        .ids()
        .flat_map(edges)
        .filter(|(user, supplier)| user != supplier)
        .collect();
    order(inputs.files.len(), edges).iter().any(|group| group.len() > 1)
}
