use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::debug::{Static, Types};
use crate::model::words::number;
use crate::model::{Finding, Location, Name, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "duplicated-state",
    level: Some(Severity::Warning),
    summary: "With `--deep`: a header defines a writable `static`, so each source file that uses it has its own.",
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

/// One unit's copy of a header's variable.
#[derive(Clone, Copy)]
struct Instance<'a> {
    unit: UnitId,
    variable: &'a Static,
}

fn copies(context: &Context) -> Vec<Finding> {
    let Some(types) = context.types else { return Vec::new() };

    let mut by_declaration: BTreeMap<_, Vec<Instance>> = BTreeMap::new();
    for unit in context.originals() {
        let Some(digest) = types.digest(unit) else { continue };
        for variable in &digest.statics {
            let declaration = (
                &variable.name,
                &variable.source.file.path,
                variable.source.line,
                &variable.function,
            );
            by_declaration
                .entry(declaration)
                .or_default()
                .push(Instance { unit, variable });
        }
    }
    by_declaration
        .values()
        .filter_map(|copies| report(context, types, copies))
        .collect()
}

/// The first copy that shares a program with others, and all the copies of that program.
fn linked_together<'a>(context: &Context, copies: &[Instance<'a>]) -> Option<(Instance<'a>, Vec<Instance<'a>>)> {
    for &copy in copies.iter().take(MOST_COMPARED) {
        let linked = copies
            .iter()
            .copied()
            .filter(|other| context.are_linked(copy.unit, other.unit));
        let together = linked.unique_by(|other| other.unit).collect_vec();
        if together.len() > 1 {
            return Some((copy, together));
        }
    }

    if copies.len() > MOST_COMPARED {
        context.inputs.gaps.add(format!(
            "duplicated-state checked only the first {} objects that use a static variable of {}",
            number(MOST_COMPARED),
            copies[0].variable.source.file.name()
        ));
    }
    None
}

fn report(context: &Context, types: &Types, copies: &[Instance]) -> Option<Finding> {
    let (Instance { unit, variable }, together) = linked_together(context, copies)?;
    let (side, name) = (types.side(unit)?, Name::unlinked(&variable.name));
    let units = context.unit_names(together.iter().map(|copy| copy.unit));
    let within = variable
        .function
        .as_ref()
        .map(|function| format!(" in `{function}`"))
        .unwrap_or_default();
    let header = variable.source.file.name();
    let message = format!("{name}{within} is static in {header}, so {units} each have their own");
    let help = match (&variable.function, side.is_cpp) {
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

    let locations = together.iter().map(|copy| {
        Location::definition(context.inputs, copy.unit, name.link)
            .labelled("a copy in")
            .written_at(Some(&copy.variable.source))
    });
    let finding = Finding::new(message, help).about(name).at(locations);
    Some(finding.folded(
        format!("{units} each have their own copy of "),
        format!(" that {header} makes static"),
    ))
}
