use foldhash::HashSet;

use super::{Check, Context, Rule};
use crate::contract::Global;
use crate::model::{Binding, Directive, Finding, Form, Name, Spellings, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "unused-export",
    level: None,
    summary: "No other object uses a global, so it could be `static`.",
    explanation: "\
A `static` name cannot clash with another, and the compiler can inline it or warn that it is unused. \
ldlint has to know which names are public, so check the library together with its programs, or give \
`--header` or `--exports`. It never reports a `dllexport`, a class member, a weak name or the \
replacement for one.

Make it `static`, or remove it. If only `dlsym` or a linker script uses the name, add \
`--allow unused-export:NAME`.",
    checks: &[Check::Units(unused)],
};

fn unused(context: &Context) -> Vec<Finding> {
    let surface = context.surface();
    let dllexports = dllexports(context, &surface.units);

    let mut findings = Vec::new();
    for same in surface.definitions().into_values() {
        let name = same[0].name;
        if !could_be_static(context, &same) || is_used(context, name) || is_public(context, name, &dllexports) {
            continue;
        }

        let units = context.unit_names(same.iter().map(|global| global.unit));
        let before = format!("nothing outside {units} uses ");
        let finding = Finding::new(format!("{before}{name}"), "make it `static`, or remove it");
        findings.push(
            finding
                .about(name)
                .at(same.iter().map(Global::location))
                .folded(before, ""),
        );
    }
    findings
}

/// The names in directives such as `/EXPORT:"name",DATA`.
fn dllexports<'a>(context: &Context<'a>, units: &[UnitId]) -> HashSet<&'a [u8]> {
    let mut names = HashSet::default();
    for &unit in units {
        for directive in &context.inputs[unit].directives {
            if let Directive::Export(name) = directive {
                names.insert(name.as_bytes());
            }
        }
    }
    names
}

fn is_public(context: &Context, name: Name, dllexports: &HashSet<&[u8]>) -> bool {
    let is_declared = context.promises.is_some_and(|promises| promises.declares(name.link));
    let export_list = context.contract.exports.as_ref();
    let is_listed = export_list.is_some_and(|list| list.permits(&Spellings::with_link_name(name)));
    // MinGW's directives leave out the `_` of x86 names.
    let unprefixed = name.link.strip_prefix(b"_").unwrap_or(name.link);

    is_declared || is_listed || dllexports.contains(name.link) || dllexports.contains(unprefixed)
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
