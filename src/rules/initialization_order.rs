use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::code::{EarlyUse, Order, early_uses};
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "initialization-order",
    level: Some(Severity::Warning),
    summary: "With `--deep`: start-up code uses a global that another source file has yet to construct.",
    explanation: "\
A C++ global with a constructor, or with a value that must be computed, is all zeros until the start-up \
code of its source file has run. The order of the objects in the link decides whose start-up code runs \
first. Code that runs too early reads an empty string, crashes in a map, or stores a value that the \
constructor then wipes out.

Make the global a `static` inside a function that returns it, so that its first use constructs it, or \
make it `constexpr` or `constinit`. With a link command, ldlint reports a use that does come too early. \
Without one, it reports any use that would in some order.",
    checks: &[Check::Units(early)],
};

const HELP: &str = "construct it on first use: in C++, as a `static` inside a function that returns it";

/// Why a use comes before the construction, surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Priority,
    LinkOrder(Order),
    /// No link is known, and some order would do it.
    AnyOrder,
}

fn early(context: &Context) -> Vec<Finding> {
    if !context.reads_code {
        return Vec::new();
    }

    let is_users_own = |&unit: &UnitId| !context.runtime.owns(context.inputs.file_of(unit));
    let units = context.originals().filter(is_users_own).collect_vec();
    let resolver = |user: UnitId, name: &[u8]| definer(context, user, name);
    let uses = early_uses(context.inputs, context.index.target, &units, &resolver);

    let mut findings = Vec::new();
    for of_variable in uses.chunk_by(|a, b| (a.owner, a.variable) == (b.owner, b.variable)) {
        let mut by_reason: BTreeMap<Reason, Vec<&EarlyUse>> = BTreeMap::new();
        for early in of_variable {
            if let Some(reason) = reason(context, early) {
                by_reason.entry(reason).or_default().push(early);
            }
        }
        if let Some((&reason, uses)) = by_reason.first_key_value() {
            findings.push(report(context, uses, reason));
        }
    }
    findings
}

/// None where several units might serve the reference, each in its own way.
fn definer(context: &Context, user: UnitId, name: &[u8]) -> Option<UnitId> {
    let definitions = context.likely_definitions(context.index.find(name)?, user);
    let mut units = definitions.iter().map(|entry| context.resolution.original(entry.unit));
    if definitions.iter().all(|&entry| context.index.symbol(entry).merged) {
        units.next()
    } else {
        units.all_equal_value().ok()
    }
}

/// None where each link that has both units runs the owner first.
fn reason(context: &Context, early: &EarlyUse) -> Option<Reason> {
    let Some(order) = early.order else {
        return Some(Reason::Priority);
    };
    let first_to_load = context.resolution.first_loaded([early.user, early.owner], &[]);
    if first_to_load.is_empty() {
        return Some(Reason::AnyOrder);
    }
    let is_early = match order {
        Order::Unknown => return Some(Reason::AnyOrder),
        Order::AsLoaded => first_to_load.contains(&early.user),
        Order::Backwards => first_to_load.contains(&early.owner),
    };
    is_early.then_some(Reason::LinkOrder(order))
}

fn report(context: &Context, uses: &[&EarlyUse], reason: Reason) -> Finding {
    let (inputs, first) = (context.inputs, uses[0]);
    let name = context.name(first.variable);
    let [user, owner] = context.both_names(first.user, first.owner);

    let (verb, why) = match reason {
        Reason::Priority => (
            "uses",
            format!("{user} has the earlier priority, so it runs first in any link"),
        ),
        Reason::LinkOrder(Order::Backwards) => (
            "uses",
            format!("the link has {user} after {owner}, and MinGW runs the last object first"),
        ),
        Reason::LinkOrder(_) => ("uses", format!("the link has {user} before {owner}, so it runs first")),
        Reason::AnyOrder => (
            "may use",
            "the order of the two in the link decides which runs first".to_owned(),
        ),
    };
    let message = format!("the start-up code of {user} {verb} {name} before {owner} has constructed it");

    let users = uses.iter().map(|early| {
        let names_it = inputs[early.user]
            .symbols
            .iter()
            .any(|symbol| symbol.name == early.variable);
        let reference = early.through.filter(|_| !names_it).unwrap_or(early.variable);
        Location::reference(inputs, early.user, reference)
    });
    let mut finding = Finding::new(message, HELP)
        .about(name)
        .at(users.unique())
        .at([Location::definition(inputs, first.owner, first.variable)]);

    if let Some(function) = first.through.map(|function| context.name(function)) {
        let function = function
            .cpp()
            .map_or_else(|| function.source(), |cpp| cpp.without_abi().qualified());
        finding = finding.detail(format!("it gets there through `{function}`"));
    }
    finding.detail(why)
}
