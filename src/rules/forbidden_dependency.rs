use itertools::Itertools;

use super::{Audit, Check, Rule};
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

fn forbidden(audit: &Audit) -> Vec<Finding> {
    if audit.contract.layers.is_empty() {
        return Vec::new();
    }
    let needs = Dependencies::between(audit.index, audit.resolution, Grain::Files)
        .edges
        .into_values()
        .flatten();
    let breaches = needs
        .filter(|need| is_breach(audit, need))
        .into_group_map_by(|need| need.name);
    breaches
        .into_iter()
        .map(|(id, needs)| finding(audit, id, &needs))
        .collect()
}

/// Only where no definition of the name is within bounds.
fn is_breach(audit: &Audit, need: &Need) -> bool {
    let layers = audit.contract.layers_of(audit.inputs.file_of(need.reference.unit));
    let is_library = |unit: UnitId| audit.inputs[unit].member.is_some() || !audit.inputs[unit].form.is_compiled();
    let is_in_bounds = |entry: &Entry| {
        let file = audit.inputs.file_of(entry.unit);
        !file.is_subject() || audit.runtime.owns(file) || layers.iter().any(|layer| layer.permits(file))
    };
    let mut suppliers = audit
        .index
        .definitions(need.name)
        .iter()
        .filter(|entry| is_library(entry.unit))
        .peekable();
    !layers.is_empty()
        && suppliers.peek().is_some()
        && !suppliers.any(is_in_bounds)
        && !audit.runtime.supplies(audit.index.link_name(need.name))
        && !audit.index.name(need.name).is_main()
}

fn finding(audit: &Audit, id: NameId, needs: &[Need]) -> Finding {
    let (name, definition) = (audit.index.name(id), needs[0].definition);
    let file_of = |entry: Entry| audit.inputs[entry.unit].file;
    let users = list(
        needs
            .iter()
            .map(|need| audit.inputs[file_of(need.reference)].name())
            .unique(),
    );
    let supplier = audit.inputs[file_of(definition)].name();
    let references = audit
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
    .at(references.map(|&entry| audit.reference(entry)))
    .at([audit.definition(definition)])
    .folded(before, "")
}
