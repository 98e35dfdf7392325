use rayon::prelude::*;

use super::initializers::{self, is_instrumentation};
use super::{Check, Context, Rule};
use crate::format;
use crate::link::Link;
use crate::model::{Finding, Fingerprint, Kind, Location, Severity, Symbol, Unit, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "dropped-initializer",
    level: Some(Severity::Warning),
    summary: "An archive member has start-up code or an Objective-C category, and the link leaves it out.",
    explanation: "\
A linker takes a member from an archive only if something uses one of its names. A codec, test or \
plug-in that registers itself, through a static object or a constructor function, has no such name. So \
it stays in the archive, and is missing at run time. The same goes for a member that holds only an \
Objective-C category.

Link the whole archive, or the object itself. For categories, add `-ObjC`.

It is a note if the member also defines ordinary globals, since it may simply be unused.",
    checks: &[Check::Link(dropped)],
};

/// The constructor and destructor of the static object that `<iostream>` puts in each unit.
const IOSTREAM_INIT: &str = "_ZNSt8ios_base4Init";

/// All that `<iostream>` and the destructor of a static object need.
const HOUSEKEEPING: [&str; 8] = [
    IOSTREAM_INIT,
    "_ZSt21ios_base_library_init",
    "__cxa_atexit",
    "atexit",
    "__dso_handle",
    "_GLOBAL_OFFSET_TABLE_",
    "__gxx_personality",
    "__stack_chk_",
];

/// What is lost when a member is not loaded.
enum Loss {
    Initializer,
    Category,
}

fn dropped(context: &Context, link: &Link) -> Vec<Finding> {
    let left_behind: Vec<UnitId> = link
        .archives
        .iter()
        .map(|&file| &context.inputs[file])
        .filter(|file| !context.runtime.owns(file))
        .flat_map(|file| file.unit_ids())
        .filter(|&unit| context.inputs[unit].form.is_compiled() && !context.resolution.is_examined(unit))
        .collect();
    left_behind
        .par_iter()
        .filter_map(|&member| review(context, member))
        .collect()
}

fn review(context: &Context, member: UnitId) -> Option<Finding> {
    let unit = &context.inputs[member];
    let has_exports = unit.symbols.iter().any(Symbol::is_strong);

    // Most members of a C++ library export something. They get only a note, for which their names say enough.
    let loss = if has_exports && unit.symbols.iter().any(|symbol| symbol.sketch.is_mangled) {
        loss_by_names(context, unit)?
    } else {
        loss_by_sections(context, unit)?
    };

    let place = context.inputs.describe(member);
    let finding = match loss {
        Loss::Category => Finding::new(
            format!("the Objective-C category in {place} is never loaded, so its methods are missing at run time"),
            "add `-ObjC`",
        ),
        Loss::Initializer => {
            let flags = context.whole_archive_flags(unit.file);
            let help = format!("if it registers something, link the object itself, or use `{flags}`");
            Finding::new(
                format!("{place} has code that runs at start-up, but nothing loads it"),
                help,
            )
        }
    };

    let severity = if has_exports { Severity::Note } else { Severity::Warning };
    let before = format!("{} has ", context.inputs.file_name(context.inputs.file_of(member)));
    let finding = finding
        .at([Location::of_unit(context.inputs, member)])
        .folded(before, " with start-up code that nothing loads")
        .at_most(severity);
    Some(finding)
}

fn loss_by_names(context: &Context, unit: &Unit) -> Option<Loss> {
    // Of the two names only MSVC's is mangled, so elsewhere the sketch spares nearly every name from being fetched.
    let may_be_mangled = context.index.target.format.has_decorated_names();
    let is_initializer = |symbol: &Symbol| {
        symbol.kind == Kind::Function
            && (may_be_mangled || !symbol.sketch.is_mangled)
            && has_prefix(context, symbol, &["_GLOBAL__sub_I", "??__E"])
    };
    if !unit.locals.iter().any(is_initializer) {
        return None;
    }

    let constructor = Fingerprint::of(&context.index.target.spell(&format!("{IOSTREAM_INIT}C1Ev")));
    let includes_iostream = unit
        .symbols
        .iter()
        .any(|symbol| !symbol.defined && symbol.fingerprint == constructor);
    (!includes_iostream).then_some(Loss::Initializer)
}

fn loss_by_sections(context: &Context, unit: &Unit) -> Option<Loss> {
    let outline = format::outline(unit)?;
    if outline.section_names.iter().any(|name| **name == *b"__objc_catlist") {
        return Some(Loss::Category);
    }
    if !outline.has_initializers {
        return None;
    }

    let layout = format::layout(unit)?;
    let has_initializers = initializers::functions(&layout).any(|name| !name.is_some_and(is_instrumentation));
    let has_effect = unit.symbols.iter().any(|symbol| reaches_outside(context, symbol));
    (has_initializers && has_effect).then_some(Loss::Initializer)
}

/// Whether start-up code could affect other units through this symbol.
fn reaches_outside(context: &Context, symbol: &Symbol) -> bool {
    if symbol.defined {
        symbol.kind == Kind::Data && !context.name(symbol.name).is_compiler_made()
    } else {
        !has_prefix(context, symbol, &HOUSEKEEPING)
    }
}

fn has_prefix(context: &Context, symbol: &Symbol, prefixes: &[&str]) -> bool {
    let name = context.name(symbol.name);
    prefixes.iter().any(|prefix| name.bare.starts_with(prefix.as_bytes()))
}
