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
Mutable state with static storage is shared by every thread and every user of a library, whether it \
is global or `static`. A table that lacks `const` also costs memory in each process, and RAM in \
firmware.

Make it `const` (for a pointer, `const char *const`), or move it into a context that the caller owns. \
Thread-local variables and the names that compilers make or merge are exempt. A `const` object with \
a constructor is reported, since it is written at start-up. Of a shared library, only the exports \
are seen.",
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

fn writable(context: &Context) -> Vec<Finding> {
    let units = context.surface().units;
    let variables: Vec<(UnitId, &Symbol)> = units
        .par_iter()
        .flat_map_iter(|&unit| variables(context, unit).into_iter().map(move |symbol| (unit, symbol)))
        .collect();
    let finding = |(link_name, same): (&[u8], Vec<(UnitId, &Symbol)>)| {
        let name = context.name(link_name);
        let locations = same
            .iter()
            .map(|&(unit, symbol)| Location::definition(context.inputs, unit, symbol.name));
        let help = "make it `const`, or move it into a context that the caller owns";
        let source = source_name(name);
        let finding = Finding::new(format!("`{source}` is a writable variable"), help)
            .about(name)
            .at(locations);
        Finding {
            name: Some(source),
            ..finding
        }
        .folded("", " are writable variables")
    };
    variables
        .into_iter()
        .into_group_map_by(|(_, symbol)| symbol.key())
        .into_iter()
        .map(finding)
        .collect()
}

/// GCC numbers a function's statics, and the numbers shift with every edit.
fn source_name(name: Name) -> String {
    let source = name.source();
    source
        .rsplit_once('.')
        .filter(|(_, number)| number.parse::<u32>().is_ok())
        .map_or(&*source, |(plain, _)| plain)
        .to_owned()
}

fn variables<'a>(context: &Context<'a>, unit: UnitId) -> Vec<&'a Symbol<'a>> {
    let unit = &context.inputs[unit];
    let writable = writable_names(unit);
    let is_variable = |symbol: &&Symbol| {
        let name = context.name(symbol.name);
        let is_linked = !unit.form.is_compiled();
        // A DLL's export table drops the `_` of x86 names.
        let is_writable = symbol.binding == Binding::Common
            || writable.contains(symbol.name)
            || is_linked && writable.contains(name.bare);
        let is_made = name.is_compiler_made()
            || is_linked && name.is_linker_made()
            || BOOKKEEPING
                .iter()
                .any(|prefix| name.bare.starts_with(prefix.as_bytes()))
            || name.bare.ends_with(b"$tlv$init");
        is_writable && symbol.kind == Kind::Data && !symbol.merged && !is_made
    };
    unit.symbols.iter().chain(&unit.locals).filter(is_variable).collect()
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
