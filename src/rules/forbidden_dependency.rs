use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::{Entry, NameId};
use crate::link::dependencies::{Dependencies, Grain, Need};
use crate::model::words::list;
use crate::model::{Finding, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "forbidden-dependency",
    level: Some(Severity::Error),
    summary: "A library uses another that its `may-depend-on` entry does not list.",
    explanation: "\
The table `[may-depend-on]` of `ldlint.toml` gives, for a library, the others among the inputs that \
it may use. A call against that order makes every user of the lower library link the higher one too.

Move the definition down, pass it in as a callback, or add the library to the entry. A library with \
no entry may use any other.",
    checks: &[Check::Units(forbidden)],
};

fn forbidden(context: &Context) -> Vec<Finding> {
    if context.contract.layers.is_empty() {
        return Vec::new();
    }
    let needs = Dependencies::between(context.index, context.resolution, Grain::Files)
        .edges
        .into_values()
        .flatten();
    let breaches = needs
        .filter(|need| is_breach(context, need))
        .into_group_map_by(|need| need.name);
    breaches
        .into_iter()
        .map(|(id, needs)| finding(context, id, &needs))
        .collect()
}

/// Only where no definition of the name is within bounds.
fn is_breach(context: &Context, need: &Need) -> bool {
    let layers = context.contract.layers_of(context.inputs.file_of(need.reference.unit));
    let is_library = |unit: UnitId| context.inputs[unit].member.is_some() || !context.inputs[unit].form.is_compiled();
    let is_in_bounds = |entry: &Entry| {
        let file = context.inputs.file_of(entry.unit);
        !file.is_subject() || context.runtime.owns(file) || layers.iter().any(|layer| layer.permits(file))
    };
    let mut suppliers = context
        .index
        .definitions(need.name)
        .iter()
        .filter(|entry| is_library(entry.unit))
        .peekable();
    !layers.is_empty()
        && suppliers.peek().is_some()
        && !suppliers.any(is_in_bounds)
        && !context.runtime.supplies(context.index.link_name(need.name))
        && !context.index.name(need.name).is_main()
}

fn finding(context: &Context, id: NameId, needs: &[Need]) -> Finding {
    let (name, definition) = (context.index.name(id), needs[0].definition);
    let file_of = |entry: Entry| context.inputs[entry.unit].file;
    let users = list(
        needs
            .iter()
            .map(|need| context.inputs[file_of(need.reference)].name())
            .unique(),
    );
    let supplier = context.inputs[file_of(definition)].name();
    let references = context
        .index
        .references(id)
        .iter()
        .filter(|&&entry| needs.iter().any(|need| file_of(need.reference) == file_of(entry)));
    let before = format!("{users} may not depend on {supplier}, but needs it for ");
    Finding::new(
        format!("{before}{name}"),
        "move the definition down, pass it in as a callback, or extend `may-depend-on`",
    )
    .about(name)
    .at(references.map(|&entry| context.reference(entry)))
    .at([context.definition(definition)])
    .folded(before, "")
}
