use std::cell::LazyCell;

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::format;
use crate::index::{Difference, Entry, NameId};
use crate::link::{Fault, Link, Unresolved};
use crate::model::{Content, Finding, Format, Kind, Location, Severity, Unit, UnitId, Usage};

pub(super) static RULE: Rule = Rule {
    name: "kind-mismatch",
    level: Some(Severity::Error),
    summary: "A function call reaches a variable, `main` is a variable, or only one side is thread-local.",
    explanation: "\
A linker matches names, and does not check whether each is a function or a variable. A global variable \
called `index` or `getpid` takes every call that was meant for the function of that name, and the \
program crashes there. Rename the variable, or make it `static`.

A thread-local variable is read and written with different instructions from a plain one, so its \
declarations must say `_Thread_local`, `thread_local` or `__thread` if its definition does.",
    checks: &[
        Check::Unresolved(other_spelling),
        Check::Inferred(|context| misuses(context, &[])),
        Check::Link(misuses_that_link),
        Check::Units(variable_main),
    ],
};

const SAME_STORAGE: &str =
    "declare it once, in a header that both sides include, with `_Thread_local` or `thread_local` on both or neither";

/// MinGW and Apple's C++ give a thread-local variable a link name of its own.
fn other_spelling(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::ThreadLocal])?;
    let plain = if miss.wanted.bare.len() < miss.offered.bare.len() {
        miss.wanted
    } else {
        miss.offered
    };
    let message = format!(
        "{plain} is thread-local in only one of {} and {}",
        miss.user, miss.definer
    );
    Some(miss.finding("defined in", message, SAME_STORAGE))
}

fn variable_main(context: &Context) -> Vec<Finding> {
    let mut mains = context.examined(context.index.definitions_of(&context.index.target.spell("main")));
    mains.retain(|&entry| is_data(context, entry));
    let Some(&first) = mains.first() else {
        return Vec::new();
    };

    let definer = context.inputs.short_name(first.unit);
    let message = format!("`main` is a variable in {definer}, so the program starts by jumping into data");
    let finding = Finding::new(message, "define `int main(void)` as a function")
        .about(context.name(context.index.symbol(first).name))
        .at(mains.iter().map(|&entry| context.definition(entry)));
    vec![finding]
}

/// Assembly often gives code the symbol type of a variable, so the section has the last word.
fn is_data(context: &Context, entry: Entry) -> bool {
    let symbol = context.index.symbol(entry);
    symbol.is_variable() && !symbol.absolute && section_content(context, entry) != Some(Content::Code)
}

fn section_content(context: &Context, definition: Entry) -> Option<Content> {
    let name = context.index.symbol(definition).name;
    let layout = format::layout(&context.inputs[definition.unit])?;
    let place = layout.places.iter().find(|place| place.global && place.name == name)?;
    Some(layout.section_of(place)?.content)
}

/// A reference to a variable, with the definition that it reaches.
#[derive(Clone, Copy)]
struct Access {
    name: NameId,
    reference: Entry,
    definition: Entry,
}

/// An access that does not fit its variable.
#[derive(Clone, Copy)]
struct Misuse {
    access: Access,
    usage: Usage,
}

/// Those that fail the link are its faults, and are reported as such.
fn misuses_that_link(context: &Context, link: &Link) -> Vec<Finding> {
    let mut refused = Vec::new();
    for fault in &link.faults {
        if let Fault::ThreadLocal { name, .. } = fault {
            refused.push(*name);
        }
    }
    misuses(context, &refused)
}

fn misuses(context: &Context, left_out: &[NameId]) -> Vec<Finding> {
    // A mangled name says that it is a variable, so it can be misused only as to thread-locality.
    let may_hide_thread_local = !marks_thread_local_references(context.index.target.format);
    let by_unit = context
        .index
        .ids_where(|traits| traits.variable && (traits.c_variable || traits.thread_local || may_hide_thread_local))
        .filter(|name| !left_out.contains(name))
        .flat_map(|name| accesses(context, name))
        .into_group_map_by(|access| access.reference.unit);

    let mut misuses: Vec<Misuse> = by_unit
        .into_par_iter()
        .flat_map_iter(|(unit, accesses)| misuses_in(context, unit, accesses))
        .collect();
    misuses.sort_by_key(|misuse| (misuse.access.name, misuse.access.reference));

    let by_name = misuses.chunk_by(|a, b| a.access.name == b.access.name);
    by_name.filter_map(|misuses| report(context, misuses)).collect()
}

/// Whether the symbol table says that a reference is thread-local. Elsewhere only relocations do.
fn marks_thread_local_references(format: Format) -> bool {
    match format {
        Format::Elf => true,
        Format::Coff | Format::MachO => false,
    }
}

/// The references to a name that reach a variable, whichever of their likely definitions serves them.
fn accesses(context: &Context, name: NameId) -> Vec<Access> {
    let index = context.index;
    let mut accesses = Vec::new();

    for &reference in index.references(name) {
        if !context.resolution.is_examined(reference.unit) {
            continue;
        }
        let definitions = context.likely_definitions(name, reference.unit);
        if let Some(&definition) = definitions.first()
            && index.symbol(definition).is_variable()
            && definitions.iter().map(|&entry| index.symbol(entry).kind).all_equal()
        {
            accesses.push(Access {
                name,
                reference,
                definition,
            });
        }
    }
    accesses
}

fn misuses_in(context: &Context, unit: UnitId, accesses: Vec<Access>) -> Vec<Misuse> {
    let Some(outline) = format::outline(&context.inputs[unit]) else {
        return Vec::new();
    };

    let called = LazyCell::new(|| called_names(&context.inputs[unit]));

    let mut misuses = Vec::new();
    for access in accesses {
        let reference = context.index.symbol(access.reference);
        let uses = outline.uses[access.reference.symbol as usize];
        // A call or a thread-local access says more about a name than any other use does.
        let usage = if reference.kind == Kind::ThreadLocal || uses.thread_local {
            Usage::ThreadLocal
        } else if uses.may_call && called.contains(reference.name) {
            Usage::Call
        } else if uses.in_program {
            Usage::Other
        } else {
            continue;
        };

        let is_thread_local = context.index.symbol(access.definition).kind == Kind::ThreadLocal;
        let is_used_as_thread_local = usage == Usage::ThreadLocal;
        if usage == Usage::Call || is_used_as_thread_local != is_thread_local {
            misuses.push(Misuse { access, usage });
        }
    }
    misuses
}

fn called_names<'a>(unit: &Unit<'a>) -> HashSet<&'a [u8]> {
    let layout = format::layout(unit).unwrap_or_default();
    let calls = layout
        .uses()
        .filter(|(_, relocation, place)| relocation.usage.is_call() && place.global);
    calls.map(|(_, _, place)| place.name).collect()
}

fn report(context: &Context, misuses: &[Misuse]) -> Option<Finding> {
    let Misuse { access, usage } = misuses[0];
    let name = context.index.name(access.name);
    let calls_code = usage == Usage::Call && !is_data(context, access.definition);
    if name.is_main() || calls_code {
        return None;
    }

    let references = context.examined(&misuses.iter().map(|misuse| misuse.access.reference).collect_vec());
    if usage != Usage::Call {
        let users = references.iter().map(|entry| entry.unit).collect_vec();
        return Some(thread_local_on_one_side(
            context,
            access.name,
            &users,
            access.definition,
        ));
    }

    let user = context.inputs.short_name(access.reference.unit);
    let definer = context.inputs.short_name(access.definition.unit);
    let message = format!("{user} calls {name}, but it is a variable in {definer}");
    let help = "rename the variable or make it `static`; if it is a function pointer, declare it as one";
    let finding = Finding::new(message, help)
        .about(name)
        .at(references.into_iter().map(|entry| context.reference(entry)));
    Some(finding.at([context.definition(access.definition)]))
}

/// `users` is never empty.
pub(super) fn thread_local_on_one_side(
    context: &Context,
    name: NameId,
    users: &[UnitId],
    definition: Entry,
) -> Finding {
    let (inputs, name) = (context.inputs, context.index.name(name));
    let user = inputs.short_name(users[0]);
    let definer = inputs.short_name(definition.unit);
    let message = match context.index.symbol(definition).kind {
        Kind::ThreadLocal => format!("{name} is thread-local in {definer}, but {user} uses it as a plain variable"),
        Kind::Function => format!("{user} uses {name} as thread-local, but it is a function in {definer}"),
        Kind::Data | Kind::Unknown => {
            format!("{user} uses {name} as thread-local, but it is a plain variable in {definer}")
        }
    };

    Finding::new(message, SAME_STORAGE)
        .about(name)
        .at(users.iter().map(|&unit| Location::reference(inputs, unit, name.link)))
        .at([context.definition(definition)])
}
