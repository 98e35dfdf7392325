use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::debug::{Static, Types};
use crate::model::{Finding, Location, Name, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "duplicated-state",
    level: Some(Severity::Warning),
    summary: "With `--deep`: a header defines a writable `static`, so each unit that uses it has its own.",
    explanation: "\
`static` gives each source file its own variable. In a header, or in a header's `static inline` \
function, that makes one counter, cache or singleton for each file that includes it, and what one \
file stores the others never see. The link succeeds.

Declare it `extern` in the header and define it in one source file; in C++17, make it `inline`. If \
it is never written, make it `const`. Constants, system headers and copies that no code uses are \
not reported.",
    checks: &[Check::Units(copies)],
};

/// Bounds the work for a header that thousands of separate programs include.
const MOST_COMPARED: usize = 256;

fn copies(context: &Context) -> Vec<Finding> {
    let Some(types) = context.types else { return Vec::new() };
    let statics = context.originals().flat_map(|unit| {
        types
            .side(unit)
            .into_iter()
            .flat_map(|side| &side.unit.statics)
            .map(move |variable| (unit, variable))
    });
    let groups = statics.into_group_map_by(|(_, variable)| {
        (
            &variable.name,
            &variable.source.file.path,
            variable.source.line,
            &variable.function,
        )
    });
    let groups = groups.into_iter().sorted_by_key(|&(key, _)| key);
    groups
        .filter_map(|(_, copies)| report(context, types, &copies))
        .collect()
}

fn report(context: &Context, types: &Types, copies: &[(UnitId, &Static)]) -> Option<Finding> {
    let (unit, variable, together) = copies.iter().take(MOST_COMPARED).find_map(|&(unit, variable)| {
        let together = copies
            .iter()
            .filter(|(other, _)| context.are_linked(unit, *other))
            .unique_by(|(unit, _)| *unit)
            .collect_vec();
        (together.len() > 1).then_some((unit, variable, together))
    })?;
    let (side, name) = (types.side(unit)?, Name::unlinked(&variable.name));
    let units = context.unit_names(together.iter().map(|(unit, _)| *unit));
    let within = variable
        .function
        .as_ref()
        .map(|function| format!(" in `{function}`"))
        .unwrap_or_default();
    let header = variable.source.file.name();
    let message = format!("{name}{within} is static in {header}, so {units} each have their own");
    let help = match (&variable.function, side.unit.is_cpp) {
        (Some(_), true) => {
            "make the function `inline` and not `static`, so that all share it; if the variable is never written, make it `const`"
        }
        (Some(_), false) => "move the function to one source file; if the variable is never written, make it `const`",
        (None, true) => {
            "make it `inline` instead of `static`, or `extern` with one definition; if it is never written, make it `const`"
        }
        (None, false) => {
            "declare it `extern` in the header and define it in one source file; if it is never written, make it `const`"
        }
    };
    let locations = together.iter().map(|(unit, copy)| {
        Location::definition(context.inputs, *unit, name.link)
            .labelled("a copy in")
            .written_at(Some(&copy.source))
    });
    let finding = Finding::new(message, help).about(name).at(locations);
    Some(finding.folded(
        format!("{units} each have their own copy of "),
        format!(" that {header} makes static"),
    ))
}
