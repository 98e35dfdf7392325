use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::{Entry, NameId};
use crate::link::dependencies::{Dependencies, Grain, Need};
use crate::model::words::list;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "forbidden-dependency",
    level: Some(Severity::Error),
    summary: "A library uses another that its `may-depend-on` entry does not list.",
    explanation: "\
In the table `[may-depend-on]` of `ldlint.toml`, you list which of your libraries each one may use. If a \
low-level library calls a higher one, all its users must link the higher one too.

Move the function to the lower library, pass it in as a callback, or add the higher library to the list. \
A library with no entry may use any other.",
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

/// Whether libraries define the name, and the user may depend on none of them.
fn is_breach(context: &Context, need: &Need) -> bool {
    let inputs = context.inputs;
    let layers = context.contract.layers_of(inputs.file_of(need.reference.unit));
    if layers.is_empty() {
        return false;
    }

    let mut has_forbidden_supplier = false;
    for definition in context.index.definitions(need.name) {
        let unit = &inputs[definition.unit];
        let is_object_file = unit.member.is_none() && unit.form.is_compiled();
        if is_object_file {
            continue;
        }

        let file = inputs.file_of(definition.unit);
        let is_outside_project = !file.is_subject() || context.runtime.owns(file);
        if is_outside_project || layers.iter().any(|layer| layer.permits(file)) {
            return false;
        }
        has_forbidden_supplier = true;
    }

    let name = context.index.name(need.name);
    has_forbidden_supplier && !context.runtime.supplies(context.index.link_name(need.name)) && !name.is_main()
}

fn finding(context: &Context, id: NameId, needs: &[Need]) -> Finding {
    let (name, definition) = (context.index.name(id), needs[0].definition);
    let file_of = |entry: Entry| context.inputs[entry.unit].file;
    let users = list(
        needs
            .iter()
            .map(|need| context.inputs.file_name(&context.inputs[file_of(need.reference)]))
            .unique(),
    );
    let supplier = context.inputs.file_name(&context.inputs[file_of(definition)]);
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
