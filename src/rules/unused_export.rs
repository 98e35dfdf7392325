use foldhash::HashSet;

use super::{Check, Context, Rule};
use crate::contract::Global;
use crate::model::{Binding, Finding, Form, Name, Spellings};

pub(super) static RULE: Rule = Rule {
    name: "unused-export",
    level: None,
    summary: "No other unit uses a global, so it could be static.",
    explanation: "\
A `static` name cannot clash, and the compiler can inline it or say that it is unused. Context the \
library with its programs, or give `--header` or `--exports`: a name that they list is public, and \
is not reported. Nor is a `dllexport`, a class member, a weak name or the replacement for one.

Make it `static`, or remove it. A name that only `dlsym` or a linker script uses needs an exception.",
    checks: &[Check::Units(unused)],
};

fn unused(context: &Context) -> Vec<Finding> {
    let surface = context.surface();
    let exported = surface
        .units
        .iter()
        .flat_map(|&unit| context.inputs[unit].directive_values("export"));
    let exported: HashSet<&str> = exported
        .filter_map(|value| Some(value.split(',').next()?.trim_matches('"')))
        .collect();
    let is_public = |name: Name| {
        context.promises.is_some_and(|promises| promises.declares(name.link))
            || context
                .contract
                .exports
                .as_ref()
                .is_some_and(|list| list.permits(&Spellings::with_link_name(name)))
            || [name.link, name.link.strip_prefix(b"_").unwrap_or(name.link)]
                .iter()
                .any(|spelled| str::from_utf8(spelled).is_ok_and(|spelled| exported.contains(spelled)))
    };
    let finding = |same: Vec<Global>| {
        let name = same[0].name;
        (could_be_static(context, &same) && !is_used(context, name) && !is_public(name)).then(|| {
            let units = context.unit_names(same.iter().map(|global| global.unit));
            let before = format!("nothing outside {units} uses ");
            let finding = Finding::new(format!("{before}{name}"), "make it `static`, or remove it");
            finding
                .about(name)
                .at(same.iter().map(Global::location))
                .folded(before, "")
        })
    };
    surface.definitions().into_values().filter_map(finding).collect()
}

fn could_be_static(context: &Context, same: &[Global]) -> bool {
    let name = same[0].name;
    let is_plain = |global: &Global| {
        let is_lone_common = global.symbol.binding == Binding::Common && same.len() == 1;
        global.is_chosen()
            && (global.symbol.is_strong() || is_lone_common)
            && context.inputs[global.unit].form != Form::Program
    };
    // The runtime and the linker call these by name.
    let is_hook = || context.runtime.supplies(name.link) || name.bare.starts_with(b"__wrap_") || name.bare == b"_start";
    same.iter().all(is_plain) && !is_hook() && !name.cpp().is_some_and(|cpp| cpp.may_be_member())
}

fn is_used(context: &Context, name: Name) -> bool {
    let is_referenced = |link_name: &[u8]| {
        context
            .index
            .find(link_name)
            .is_some_and(|id| !context.index.references(id).is_empty())
    };
    is_referenced(name.link) || is_referenced(&name.import_pointer())
}
