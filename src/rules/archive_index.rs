use foldhash::HashSet;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::link::infer::Images;
use crate::link::{Link, Unresolved};
use crate::model::words::{list, text};
use crate::model::{
    Archive, Binding, File, FileId, Finding, Form, IndexContents, IndexEntry, Inputs, Location, Severity, Symbol,
};

pub(super) static RULE: Rule = Rule {
    name: "archive-index",
    level: Some(Severity::Error),
    summary: "An archive's index is missing, or does not list what its members define.",
    explanation: "\
An archive has an index that tells which member defines each name, and most linkers search only that. \
`ar` writes none without its `s` flag, or with `S`. It writes an empty one if it cannot read the \
members, as with LTO objects or those of another target. A thin archive holds only the paths of its \
objects, so its index goes out of date when one is rebuilt.

Run `ranlib` on the archive. Use the cross toolchain's own, and `gcc-ranlib` or `llvm-ranlib` for LTO \
objects.

lld and mold need no index, so `link` does not report this for them. Neither does a link with \
`--whole-archive`. So `check` accepts a thin archive without an index if it has already been linked, or \
if the Linux kernel's build made it.",
    checks: &[Check::UnresolvedInLink(unlisted), Check::Inferred(faulty_indexes)],
};

const NO_INDEX: &str = "has no index, so the linker cannot search it";

/// Kbuild makes these with `ar cDPrST`, and links them with `--whole-archive`; see its scripts/Makefile.build.
const LINKED_WHOLE: [&str; 2] = ["built-in.a", "vmlinux.a"];

/// A member has the name, and the linker could not know.
fn unlisted(context: &Context, link: &Link, missing: &Unresolved) -> Option<Finding> {
    let inputs = context.inputs;
    let &definition = context.index.definitions_of(missing.name).iter().find(|&&entry| {
        context.index.symbol(entry).binding == Binding::Global
            && link.archives.contains(&inputs[entry.unit].file)
            && index_lacks(inputs.file_of(entry.unit), missing.name)
    })?;

    let file = inputs.file_of(definition.unit);
    let name = context.name(missing.name);
    let before = format!("the index of {} lacks ", context.inputs.file_name(file));
    let after = ", so the linker does not find the member";
    let finding = Finding::new(format!("{before}{name}{after}"), help(inputs, file))
        .about(name)
        .folded(before, after)
        .at(context.wanted_at(missing))
        .at([context.definition(definition)]);
    Some(finding)
}

fn index_lacks(file: &File, name: &[u8]) -> bool {
    let index = file.archive.as_ref().and_then(Archive::inexact_index);
    index.is_some_and(|index| index.iter().all(|entry| entry.name != name))
}

pub(super) fn no_index(context: &Context, archive: FileId) -> Finding {
    let file = &context.inputs[archive];
    if file.archive.as_ref().is_none_or(|archive| archive.index.is_none()) {
        return report(context.inputs, file, NO_INDEX);
    }
    let message = format!(
        "{} has an index in BSD's format, which this linker does not read",
        file.path.display()
    );
    let help = "make the archive again with the target's own `ar`, or with `llvm-ar --format=gnu`";
    Finding::new(message, help).at([Location::of_path(&file.path)])
}

fn faulty_indexes(context: &Context) -> Vec<Finding> {
    let images = Images::new(context.index);
    let files = context.index.file_ids().par_iter().map(|&file| &context.inputs[file]);
    files.filter_map(|file| faulty_index(context, &images, file)).collect()
}

fn faulty_index(context: &Context, images: &Images, file: &File) -> Option<Finding> {
    let inputs = context.inputs;
    let archive = file.archive.as_ref()?;
    let is_for_target = inputs[file.unit_ids().next()?].target == context.index.target;
    let has_unreadable_member = inputs.unreadable.iter().any(|problem| problem.path == file.path);
    if !file.is_subject() || !is_for_target || has_unreadable_member {
        return None;
    }

    match &archive.index {
        Some(IndexContents::Exact) => None,
        Some(IndexContents::Entries(index)) => Some(report(inputs, file, &staleness(inputs, file, index)?)),
        None if archive.thin && needs_no_index(images, file) => None,
        None if definitions(inputs, file).any(is_always_listed) => Some(report(inputs, file, NO_INDEX)),
        None => None,
    }
}

/// A thin archive is never shipped, so all that matters is whether this build's links can do without.
fn needs_no_index(images: &Images, file: &File) -> bool {
    LINKED_WHOLE.contains(&file.name().as_str()) || file.unit_ids().any(|member| images.was_linked(member))
}

fn report(inputs: &Inputs, file: &File, fault: &str) -> Finding {
    Finding::new(format!("{} {fault}", file.path.display()), help(inputs, file)).at([Location::of_path(&file.path)])
}

fn help(inputs: &Inputs, file: &File) -> String {
    let has_lto = file.unit_ids().any(|unit| inputs[unit].form == Form::Lto);
    let tool = if has_lto {
        "`gcc-ranlib` or `llvm-ranlib`"
    } else {
        "`ranlib`"
    };
    format!("run {tool} on {}", inputs.file_name(file))
}

fn definitions<'a>(inputs: &'a Inputs, file: &File) -> impl Iterator<Item = &'a Symbol<'a>> + Clone + use<'a> {
    file.unit_ids()
        .flat_map(move |unit| &inputs[unit].symbols)
        .filter(|symbol| symbol.defined)
}

/// Archivers differ on whether they list weak, common and absolute names.
fn is_always_listed(symbol: &Symbol) -> bool {
    symbol.binding == Binding::Global && !symbol.absolute
}

/// How the index differs from the members, as the end of a sentence.
fn staleness(inputs: &Inputs, file: &File, index: &[IndexEntry]) -> Option<String> {
    let lacking = lacking_names(inputs, file, index);
    if !lacking.is_empty() {
        return Some(format!("has an index that lacks {}", list(lacking)));
    }

    let surplus = surplus_names(inputs, file, index);
    if !surplus.is_empty() {
        return Some(format!("has an index with {}, which no member defines", list(surplus)));
    }
    None
}

fn lacking_names(inputs: &Inputs, file: &File, index: &[IndexEntry]) -> Vec<String> {
    let listed: HashSet<&[u8]> = index.iter().map(|entry| entry.name).collect();
    definitions(inputs, file)
        .filter(|symbol| is_always_listed(symbol) && !listed.contains(symbol.name) && !listed.contains(symbol.key()))
        // Keil's armar leaves out the names of debug sections' groups, which nothing asks for.
        .filter(|symbol| !symbol.name.starts_with(b"__ARM_grp"))
        .map(|symbol| text(symbol.name))
        .collect()
}

fn surplus_names(inputs: &Inputs, file: &File, index: &[IndexEntry]) -> Vec<String> {
    let known: HashSet<&[u8]> = file
        .unit_ids()
        .flat_map(|unit| &inputs[unit].symbols)
        .filter(|symbol| symbol.defined || symbol.binding == Binding::Weak)
        .flat_map(|symbol| [symbol.name, symbol.key()])
        .collect();

    let mut surplus = Vec::new();
    for entry in index {
        // The object that wraps LTO code has a few names of its own, which are not among the unit's symbols.
        let member = entry.member.map(|at| &inputs.units[(file.units.start + at) as usize]);
        let is_machine_code = member.is_some_and(|member| member.form == Form::Object);
        if is_machine_code && !known.contains(entry.name) {
            surplus.push(text(entry.name));
        }
    }
    surplus
}
