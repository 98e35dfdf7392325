use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::format;
use crate::model::{Binding, Content, Finding, Form, Kind, Location, Name, Place, Symbol, Unit, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "writable-global",
    level: None,
    summary: "A global or static variable can be written.",
    explanation: "\
A global or `static` variable is shared by every thread and every user of a library. A table that lacks \
`const` also costs memory in each process, and RAM in firmware.

Make it `const` (for a pointer, `const char *const`), or move it into a struct that the caller passes \
in. A `const` object with a constructor is reported too, since it is written at start-up. Thread-local \
variables, inline variables and those that the compiler makes are not. In a shared library, only \
exported variables can be checked.",
    checks: &[Check::Units(writable)],
};

/// What compilers and the C++ library's headers put among a unit's variables.
const BOOKKEEPING: [&str; 9] = [
    "_ZT",
    "_ZStL",
    "_ZNSt",
    "__emutls_",
    "__tls_guard",
    "_tls_",
    "OBJC_",
    "_OBJC_",
    "_MergedGlobals",
];

/// One unit's writable variable.
struct Variable<'a> {
    unit: UnitId,
    symbol: &'a Symbol<'a>,
}

fn writable(context: &Context) -> Vec<Finding> {
    let units = context.surface().units;
    let variables: Vec<Variable> = units
        .par_iter()
        .flat_map_iter(|&unit| variables(context, unit))
        .collect();

    let by_name = variables
        .into_iter()
        .into_group_map_by(|variable| variable.symbol.key());
    by_name
        .into_iter()
        .map(|(link_name, same)| finding(context, context.name(link_name), &same))
        .collect()
}

fn finding(context: &Context, name: Name, same: &[Variable]) -> Finding {
    let source = source_name(name);
    let help = "make it `const`, or move it into a context that the caller owns";
    let locations = same
        .iter()
        .map(|variable| Location::definition(context.inputs, variable.unit, variable.symbol.name));

    let mut finding = Finding::new(format!("`{source}` is a writable variable"), help).about(name);
    finding.name = Some(source);
    finding.at(locations).folded("", " are writable variables")
}

/// GCC numbers a function's statics, and the numbers shift with every edit.
fn source_name(name: Name) -> String {
    let source = name.source();
    match source.rsplit_once('.') {
        Some((plain, number)) if number.parse::<u32>().is_ok() => plain.to_owned(),
        _ => source,
    }
}

fn variables<'a>(context: &Context<'a>, id: UnitId) -> Vec<Variable<'a>> {
    let unit = &context.inputs[id];
    let is_linked = !unit.form.is_compiled();
    let writable = writable_names(unit);

    let mut variables = Vec::new();
    for symbol in unit.symbols.iter().chain(&unit.locals) {
        if symbol.kind != Kind::Data || symbol.merged {
            continue;
        }

        let name = context.name(symbol.name);
        // A DLL's export table drops the `_` of x86 names.
        let is_writable = symbol.binding == Binding::Common
            || writable.contains(symbol.name)
            || (is_linked && writable.contains(name.bare));
        let is_tool_made = name.is_compiler_made() || is_bookkeeping(name) || (is_linked && name.is_linker_made());
        if is_writable && !is_tool_made {
            variables.push(Variable { unit: id, symbol });
        }
    }
    variables
}

fn is_bookkeeping(name: Name) -> bool {
    BOOKKEEPING
        .iter()
        .any(|prefix| name.bare.starts_with(prefix.as_bytes()))
        || name.bare.ends_with(b"$tlv$init")
}

fn writable_names(unit: &Unit) -> HashSet<Vec<u8>> {
    if unit.form == Form::Shared {
        return format::linked::writable_exports(unit).into_iter().flatten().collect();
    }
    let layout = format::layout(unit)
        .filter(|_| unit.form == Form::Object)
        .unwrap_or_default();
    let is_writable = |place: &&Place| {
        layout
            .section_of(place)
            .is_some_and(|section| section.content == Content::Variables)
    };
    layout
        .places
        .iter()
        .filter(is_writable)
        .map(|place| place.name.to_vec())
        .collect()
}
