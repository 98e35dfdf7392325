use foldhash::HashSet;

use super::declared_not_defined::similar;
use super::{Check, Context, Rule};
use crate::index::Entry;
use crate::model::{Binding, Finding, Form, Name, Severity};

pub(super) static RULE: Rule = Rule {
    name: "exported-not-declared",
    level: Some(Severity::Note),
    summary: "The library exports a name that none of its headers declares.",
    explanation: "\
The library defines a global function or variable that no header given with `--header` declares. \
It is either an internal name that leaks, and may collide with a user's, or a public one that \
users cannot call.

Make it `static`, give it hidden visibility, or declare it in a header. Hidden names, inline \
functions, templates and what the compiler makes by itself are not reported.",
    checks: &[Check::Units(undeclared)],
};

fn undeclared(context: &Context) -> Vec<Finding> {
    let Some(promises) = context.promises.filter(|promises| promises.unread.is_empty()) else {
        return Vec::new();
    };
    let index = context.index;
    // A misspelt definition of a declared name is shown by `declared-not-defined`.
    let promised = context
        .resolution
        .unresolved
        .iter()
        .filter(|missing| missing.promise.is_some());
    let near_misses: HashSet<&[u8]> = promised.flat_map(similar).map(|(_, symbol)| symbol.key()).collect();

    let mut findings = Vec::new();
    for id in index.ids() {
        let name = index.name(id);
        let mut definitions = index.definitions(id).iter();
        let Some(&entry) = definitions.find(|&&entry| is_export(context, entry, name)) else {
            continue;
        };
        if promises.declares(name.link) || near_misses.contains(name.link) {
            continue;
        }

        let file = context.inputs.file_of(entry.unit).path.display();
        let help = "make it `static` or hidden, or declare it in a public header";
        let finding = Finding::new(format!("{file} exports {name}, which no given header declares"), help);
        findings.push(
            finding
                .about(name)
                .at([context.definition(entry)])
                .folded(format!("{file} exports "), " that no given header declares"),
        );
    }
    findings
}

fn is_export(context: &Context, entry: Entry, name: Name) -> bool {
    let symbol = context.index.symbol(entry);
    // A linked library keeps no record of which names were inline, beyond their being weak.
    let is_inline = symbol.merged || symbol.binding == Binding::Weak && name.is_mangled();
    // Vtables, type information and thunks come with their class.
    let is_of_class = name.bare.starts_with(b"_ZT") || name.bare.starts_with(b"??_");
    // An import library has a pointer beside each function, and a name for its DLL's own.
    let is_pointer = name.imported && !context.index.definitions_of(name.direct()).is_empty()
        || name.bare.ends_with(b"_iname") && context.inputs[entry.unit].form == Form::Import;
    let is_made = || {
        name.is_compiler_made() || name.is_main() || name.bare.starts_with(b"_") && context.runtime.supplies(name.link)
    };
    context.inputs.file_of(entry.unit).is_subject()
        && !(symbol.hidden || is_inline || is_of_class || is_pointer || is_made())
}
