use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::format;
use crate::index::{Difference, Entry, NameId};
use crate::link::Unresolved;
use crate::model::{Content, Finding, Format, Kind, Severity, UnitId, Usage};

pub(super) static RULE: Rule = Rule {
    name: "kind-mismatch",
    level: Some(Severity::Error),
    summary: "A call lands on a variable, `main` is a variable, or only one side is thread-local.",
    explanation: "\
A linker joins names without asking what they are. A global variable called `index` or `getpid` \
takes every call that was meant for the function of that name, and the program crashes there. \
Rename the variable, or make it `static`.

A thread-local variable is reached by other instructions than a plain one, so its declarations \
must say `_Thread_local`, `thread_local` or `__thread` if its definition does.",
    checks: &[
        Check::Unresolved(other_spelling),
        Check::Units(misuses),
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
    let mains = context.audited(context.index.definitions_of(&context.index.target.spell("main")));
    let variables: Vec<Entry> = mains.into_iter().filter(|&entry| is_data(context, entry)).collect();
    let Some(&first) = variables.first() else {
        return Vec::new();
    };
    let message = format!(
        "`main` is a variable in {}, so the program starts by jumping into data",
        context.inputs.short_name(first.unit)
    );
    let finding = Finding::new(message, "define `int main(void)` as a function")
        .about(context.name(context.index.symbol(first).name));
    vec![finding.at(variables.iter().map(|&entry| context.definition(entry)))]
}

/// Assembly often marks code as an object, so the section has the last word.
fn is_data(context: &Context, entry: Entry) -> bool {
    let symbol = context.index.symbol(entry);
    let is_code = || {
        let layout = format::layout(&context.inputs[entry.unit])?;
        let section = layout.section_of(
            layout
                .places
                .iter()
                .find(|place| place.global && place.name == symbol.name)?,
        )?;
        Some(section.content == Content::Code)
    };
    symbol.is_variable() && !symbol.absolute && is_code() != Some(true)
}

/// A reference to a variable, with the definition that it reaches.
#[derive(Clone, Copy)]
struct Access {
    name: NameId,
    reference: Entry,
    definition: Entry,
}

fn misuses(context: &Context) -> Vec<Finding> {
    // A mangled name says that it is a variable, and ELF marks each use of a thread-local one.
    let is_elf = context.index.target.format == Format::Elf;
    let by_unit = context
        .index
        .ids_where(|traits| traits.variable && (traits.c_variable || traits.thread_local || !is_elf))
        .flat_map(|id| suspects(context, id))
        .into_group_map_by(|access| access.reference.unit);
    let faults = by_unit
        .into_par_iter()
        .flat_map_iter(|(unit, accesses)| faults_in(context, unit, accesses));
    let mut faults: Vec<(Access, Usage)> = faults.collect();
    faults.sort_by_key(|(access, _)| (access.name, access.reference));
    faults
        .chunk_by(|a, b| a.0.name == b.0.name)
        .filter_map(|faults| report(context, faults))
        .collect()
}

fn suspects(context: &Context, name: NameId) -> Vec<Access> {
    let index = context.index;
    let is_variable = |entry: &Entry| index.symbol(*entry).is_variable();
    let reach = |&reference: &Entry| {
        Some(Access {
            name,
            reference,
            definition: reached(context, name, reference.unit).filter(is_variable)?,
        })
    };
    index
        .references(name)
        .iter()
        .filter(|entry| context.resolution.is_audited(entry.unit))
        .filter_map(reach)
        .collect()
}

/// The definition that a unit's reference reaches, where all that it may reach are of one kind.
fn reached(context: &Context, name: NameId, user: UnitId) -> Option<Entry> {
    let index = context.index;
    if context.link.is_some() {
        return context.resolution.winner(context.index, name, None);
    }
    let mut candidates: Vec<Entry> = index
        .definitions(name)
        .iter()
        .copied()
        .filter(|entry| context.resolution.share_a_program(user, entry.unit))
        .collect();
    if candidates.is_empty() {
        // No linker would fetch a member for a name that the runtime has, unless it comes first.
        let is_sure =
            |entry: &Entry| !context.runtime.supplies(index.link_name(name)) || context.meet(user, entry.unit);
        candidates = index.definitions(name).iter().copied().filter(is_sure).collect();
    }
    candidates
        .first()
        .copied()
        .filter(|_| candidates.iter().map(|&entry| index.symbol(entry).kind).all_equal())
}

fn faults_in(context: &Context, unit: UnitId, accesses: Vec<Access>) -> Vec<(Access, Usage)> {
    let Some(layout) = format::layout(&context.inputs[unit]) else {
        return Vec::new();
    };
    let mut usages: HashMap<&[u8], Usage> = HashMap::default();
    for (section, relocation, place) in layout
        .uses()
        .filter(|(_, _, place)| place.global && place.section.is_none())
    {
        match relocation.usage {
            Usage::Call | Usage::ThreadLocal => drop(usages.insert(place.name, relocation.usage)),
            _ if section.content != Content::Unwind => drop(usages.entry(place.name).or_insert(Usage::Other)),
            _ => {}
        }
    }
    let fault = |access: Access| {
        let (reference, definition) = (
            context.index.symbol(access.reference),
            context.index.symbol(access.definition),
        );
        let usage = if reference.kind == Kind::ThreadLocal {
            Usage::ThreadLocal
        } else {
            *usages.get(reference.name)?
        };
        (usage == Usage::Call || (usage == Usage::ThreadLocal) != (definition.kind == Kind::ThreadLocal))
            .then_some((access, usage))
    };
    accesses.into_iter().filter_map(fault).collect()
}

fn report(context: &Context, faults: &[(Access, Usage)]) -> Option<Finding> {
    let (access, usage) = faults[0];
    let name = context.index.name(access.name);
    if name.is_main() || usage == Usage::Call && !is_data(context, access.definition) {
        return None;
    }
    let (user, definer) = (
        context.inputs.short_name(access.reference.unit),
        context.inputs.short_name(access.definition.unit),
    );
    let finding = match usage {
        Usage::Call => Finding::new(
            format!("{user} calls {name}, but it is a variable in {definer}"),
            "rename the variable or make it `static`; if it is a function pointer, declare it as one",
        ),
        Usage::ThreadLocal => Finding::new(
            format!("{user} uses {name} as thread-local, but it is a plain variable in {definer}"),
            SAME_STORAGE,
        ),
        _ => Finding::new(
            format!("{name} is thread-local in {definer}, but {user} uses it as a plain variable"),
            SAME_STORAGE,
        ),
    };
    let references = context.audited(&faults.iter().map(|(access, _)| access.reference).collect_vec());
    Some(
        finding
            .about(name)
            .at(references.into_iter().map(|entry| context.reference(entry)))
            .at([context.definition(access.definition)]),
    )
}
