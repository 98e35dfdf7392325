use foldhash::HashSet;

use super::{Check, Context, Rule};
use crate::link::loader::{OpenName, Remedy};
use crate::model::{Finding, Format, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "unresolved-at-load",
    level: Some(Severity::Warning),
    summary: "A shared library or plug-in uses a name that nothing will define when it is loaded.",
    explanation: "\
An ELF linker lets a shared library leave names undefined, since the program may have them. So a \
forgotten `-lz`, or C++ code linked with `gcc`, shows only when the library is loaded or the function is \
first called. Add the library to the shared library's own link; `-Wl,-z,defs` makes such a link fail.

A plug-in can call a function of the program that loads it only if that program exports the name. Link \
the program with `-rdynamic`.

The names that an interpreter such as Python gives its modules are not reported. Nor is a plug-in whose \
program is not among the inputs.",
    checks: &[Check::Units(open_names)],
};

fn open_names(context: &Context) -> Vec<Finding> {
    let mut open = context.loader.open_names();
    if open.is_empty() {
        return Vec::new();
    }

    // A name that the objects lack as well has its finding from another rule.
    let undefined = context
        .resolution
        .unresolved
        .iter()
        .filter(|missing| missing.supplier.is_none());
    let undefined: HashSet<&[u8]> = undefined.map(|missing| context.name(missing.name).direct()).collect();
    open.retain(|open| !undefined.contains(open.name));
    open.iter().map(|open| report(context, open)).collect()
}

fn report(context: &Context, open: &OpenName) -> Finding {
    let (name, image) = (context.name(open.name), open.image.name());
    let mut locations = vec![match open.user.or(open.image.unit) {
        Some(unit) => Location::reference(context.inputs, unit, open.name),
        None => Location::of_path(&open.image.path),
    }];

    let unlinked = "none of its libraries has".to_owned();
    let (cause, help) = match &open.remedy {
        Remedy::Link(flag) => (unlinked, format!("add {flag} to the link of {image}")),
        Remedy::LinkAsCpp(library) => (
            unlinked,
            format!("link {image} with a C++ compiler such as `g++`, or add -l{library}"),
        ),
        Remedy::Define => (
            "nothing in its process has".to_owned(),
            format!("define it, or add the library that does to the link of {image}"),
        ),
        Remedy::Restore(library) => (
            format!("{library} does not export"),
            format!("link {image} again with this {library}, or use the one that it was linked with"),
        ),
        Remedy::Export(keeper) => {
            locations.push(context.definition_in(keeper, open.name));
            let option = match context.index.target.format {
                Format::Elf => Some("-rdynamic").filter(|_| keeper.is_program),
                Format::MachO | Format::Coff => None,
            };
            let keeper = keeper.name();
            let help = match option {
                Some(option) => {
                    format!("link {keeper} with {option}; the definition must be neither static nor hidden")
                }
                None => format!("export it from {keeper}: give it default visibility, and put it in any export list"),
            };
            (format!("{keeper} has but does not export"), help)
        }
    };

    let before = format!("once loaded, {image} wants ");
    Finding::new(format!("{before}{name}, which {cause}"), help)
        .about(name)
        .at(locations)
        .folded(before, format!(" that {cause}"))
}
