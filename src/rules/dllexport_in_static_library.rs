use std::collections::BTreeMap;

use super::{Check, Context, Rule};
use crate::link::{Cause, Link};
use crate::model::words::count;
use crate::model::{Directive, FileId, Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "dllexport-in-static-library",
    level: Some(Severity::Warning),
    summary: "A static library was built with `dllexport`, so whatever links it exports its names.",
    explanation: "\
`__declspec(dllexport)` is recorded in the object. If a static library was built with it, every DLL and \
program that links the library exports those names. With MinGW it is worse. A DLL with no `dllexport` \
anywhere exports all its names, so linking such a library makes it stop exporting its own.

Build the static library with its export macro empty. Most have a switch such as `-DFOO_STATIC`.

It is a note if the archive is checked without a link. An archive that is linked whole is taken to be a \
part of the DLL, and is not reported.",
    checks: &[Check::Link(leaked), Check::Inferred(marked)],
};

const HELP: &str = "build the static library without `__declspec(dllexport)`";

/// An archive's first export, and how many it has.
struct Marks<'a> {
    member: UnitId,
    name: &'a str,
    total: usize,
}

fn leaked(context: &Context, link: &Link) -> Vec<Finding> {
    if !link.command.makes_an_image() {
        return Vec::new();
    }

    // A member that the command asks for, as a `.def` file does, is there to be exported.
    let pulled_in = link
        .loads
        .iter()
        .filter(|load| matches!(load.cause, Cause::Name(_, Some(_))));
    let output = link.command.output.file_name().unwrap_or_default().display();
    let marks = marks_by_archive(context, pulled_in.map(|load| load.unit));
    marks
        .values()
        .map(|marks| report(context, marks, &format!("{output} will export")))
        .collect()
}

fn marked(context: &Context) -> Vec<Finding> {
    let marks = marks_by_archive(context, context.resolution.units.iter().copied());
    let findings = marks
        .values()
        .map(|marks| report(context, marks, "whatever links it will export"));
    findings.map(|finding| finding.at_most(Severity::Note)).collect()
}

fn marks_by_archive<'a>(context: &Context<'a>, units: impl Iterator<Item = UnitId>) -> BTreeMap<FileId, Marks<'a>> {
    let mut marks = BTreeMap::new();
    for member in units.filter(|&unit| context.inputs[unit].member.is_some()) {
        let unit = &context.inputs[member];
        for directive in &unit.directives {
            if let Directive::Export(name) = directive {
                marks.entry(unit.file).or_insert(Marks { member, name, total: 0 }).total += 1;
            }
        }
    }
    marks
}

fn report(context: &Context, marks: &Marks, outcome: &str) -> Finding {
    let name = context.name(marks.name.as_bytes());
    let archive = context.inputs.file_of(marks.member).name();
    let names = match marks.total - 1 {
        0 => name.to_string(),
        more => format!("{name} and {}", count(more, "other name")),
    };
    Finding::new(
        format!("{archive} was built with `dllexport`, so {outcome} {names}"),
        HELP,
    )
    .about(name)
    .at([Location::definition(context.inputs, marks.member, name.link)])
}
