use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::format;
use crate::link::Link;
use crate::model::{Content, Finding, Kind, Location, Severity, Symbol, Unit, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "dropped-initializer",
    level: Some(Severity::Warning),
    summary: "A self-registering member, or an Objective-C category, is never loaded.",
    explanation: "\
A member that registers itself, through a static object or a constructor function, defines no \
name that anyone uses. So the linker leaves it in its archive, and the codec, test or plug-in is \
missing at run time. The same goes for a member that holds only an Objective-C category.

Link the whole archive, or the object itself. For categories, add `-ObjC`.

A member that also exports a strong name gets a note, since it may simply be unused.",
    checks: &[Check::Link(dropped)],
};

/// All that `<iostream>` and the destructor of a static object need.
const HOUSEKEEPING: [&str; 8] = [
    "_ZNSt8ios_base4Init",
    "_ZSt21ios_base_library_init",
    "__cxa_atexit",
    "atexit",
    "__dso_handle",
    "_GLOBAL_OFFSET_TABLE_",
    "__gxx_personality",
    "__stack_chk_",
];

fn dropped(context: &Context, link: &Link) -> Vec<Finding> {
    let archives = link
        .archives
        .iter()
        .map(|&file| &context.inputs[file])
        .filter(|file| !context.runtime.owns(file));
    let members: Vec<UnitId> = archives
        .flat_map(|file| file.unit_ids())
        .filter(|&unit| context.inputs[unit].form.is_compiled() && !context.resolution.is_audited(unit))
        .collect();
    members
        .par_iter()
        .filter_map(|&member| review(context, member))
        .collect()
}

fn review(context: &Context, member: UnitId) -> Option<Finding> {
    let unit = &context.inputs[member];
    let exports = unit.symbols.iter().any(Symbol::is_strong);
    let place = context.inputs.describe(member);
    let finding = match role(context, unit, exports)? {
        Dropped::Category => Finding::new(
            format!("the Objective-C category in {place} is never loaded, so its methods are missing at run time"),
            "add `-ObjC`",
        ),
        Dropped::Initializer => {
            let help = format!(
                "if it registers something, link the object itself, or use `{}`",
                context.whole_archive_flags(unit.file)
            );
            Finding::new(
                format!("{place} has code that runs at start-up, but nothing loads it"),
                help,
            )
        }
    };
    let finding = finding.at([Location::of_unit(context.inputs, member)]).folded(
        format!("{} has ", context.inputs.file_of(member).name()),
        " with start-up code that nothing loads",
    );
    Some(if exports {
        finding.at_most(Severity::Note)
    } else {
        finding
    })
}

enum Dropped {
    Initializer,
    Category,
}

fn role(context: &Context, unit: &Unit, exports: bool) -> Option<Dropped> {
    let starts = |symbol: &Symbol, prefixes: &[&str]| {
        prefixes
            .iter()
            .any(|prefix| context.name(symbol.name).bare.starts_with(prefix.as_bytes()))
    };
    // Most members of a C++ library are like this, and their names say enough for a note.
    if exports && unit.symbols.iter().any(|symbol| symbol.sketch.is_mangled) {
        let initializes = unit
            .locals
            .iter()
            .any(|symbol| symbol.kind == Kind::Function && starts(symbol, &["_GLOBAL__sub_I", "??__E"]));
        return (initializes
            && !unit
                .symbols
                .iter()
                .any(|symbol| !symbol.defined && starts(symbol, &HOUSEKEEPING[..1])))
        .then_some(Dropped::Initializer);
    }
    let sections = format::layout(unit)?.sections;
    if sections.iter().any(|section| section.name == b"__objc_catlist") {
        return Some(Dropped::Category);
    }
    let has_effect = unit.symbols.iter().any(|symbol| {
        if symbol.defined {
            symbol.kind == Kind::Data && !context.name(symbol.name).is_compiler_made()
        } else {
            !starts(symbol, &HOUSEKEEPING)
        }
    });
    (has_effect && sections.iter().any(|section| section.content == Content::Initializers))
        .then_some(Dropped::Initializer)
}
