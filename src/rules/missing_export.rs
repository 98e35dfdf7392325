use foldhash::HashMap;
use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::model::{Finding, Location, Severity, Spellings, Symbol, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "missing-export",
    level: Some(Severity::Error),
    summary: "A name in the list that `--exports` gives is not defined.",
    explanation: "\
The export list has a name that no input exports. Its source file may be missing from the build. Or it \
is `static`, or was compiled as C++ without `extern \"C\"`. In a shared library it may be hidden.

Define it as a global, or take it off the list. A glob that matches nothing is no fault.",
    checks: &[Check::Inferred(missing)],
};

/// The static functions and variables, by their names without the target's underscore.
type Statics<'a> = HashMap<&'a [u8], (UnitId, &'a Symbol<'a>)>;

fn missing(context: &Context) -> Vec<Finding> {
    let Some(list) = &context.contract.exports else {
        return Vec::new();
    };
    // An unreadable member may have any name.
    if !context.inputs.unreadable.is_empty() {
        return Vec::new();
    }

    let surface = context.surface().libraries();
    let defined = surface
        .definitions()
        .into_values()
        .map(|same| Spellings::with_link_name(same[0].name))
        .collect_vec();

    let mut statics = Statics::default();
    for &unit in &surface.units {
        for local in &context.inputs[unit].locals {
            statics.insert(context.name(local.name).bare, (unit, local));
        }
    }

    let missing = list.missing(&defined).into_iter().unique_by(|&(listed, _)| listed);
    missing
        .map(|(listed, place)| report(context, &statics, listed, place))
        .collect()
}

fn report(context: &Context, statics: &Statics, listed: &str, place: Location) -> Finding {
    let link_name = link_name(context, listed);
    let name = context.name(&link_name);

    if let Some(&(unit, local)) = statics.get(name.bare) {
        let message = format!(
            "{name} is in the export list, but is static in {}",
            context.inputs.short_name(unit)
        );
        let definition = Location::definition(context.inputs, unit, local.name).labelled("static in");
        return Finding::new(message, "remove `static`, or take it off the list")
            .about(name)
            .at([place, definition]);
    }

    let help = "define it as a visible global, with `extern \"C\"` in C++, or take it off the list";
    Finding::new(format!("{name} is in the export list, but is not exported"), help)
        .about(name)
        .at([place])
        .folded("", " are in the export list, but are not exported")
}

/// A C name as the target spells it. Any other entry stays as it is listed.
fn link_name(context: &Context, listed: &str) -> Vec<u8> {
    let is_c_name = listed.starts_with(char::is_alphabetic) && !listed.contains([':', '(', ' ']);
    if is_c_name {
        context.index.target.spell(listed)
    } else {
        listed.into()
    }
}
