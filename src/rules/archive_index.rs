use foldhash::HashSet;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::link::Unresolved;
use crate::model::words::{list, text};
use crate::model::{Binding, File, Finding, Form, IndexEntry, Inputs, Location, Severity, Symbol};

pub(super) static RULE: Rule = Rule {
    name: "archive-index",
    level: Some(Severity::Error),
    summary: "An archive's index is missing, or does not list what its members define.",
    explanation: "\
Most linkers find an archive's members through its index of names. `ar` without `s`, or with `S`, \
writes none. An `ar` that cannot read the members, as with LTO objects or another target's, writes \
an empty one. The index of a thin archive goes stale when a member is rebuilt.

Run `ranlib` on the archive: the target's own, and `gcc-ranlib` or `llvm-ranlib` for LTO objects.

lld and mold read the members and need no index, so `link` does not report it for them.",
    checks: &[Check::Unresolved(unlisted), Check::Units(indexes)],
};

fn help(inputs: &Inputs, file: &File) -> String {
    let tool = if file.unit_ids().any(|unit| inputs[unit].form == Form::Lto) {
        "`gcc-ranlib` or `llvm-ranlib`"
    } else {
        "`ranlib`"
    };
    format!("run {tool} on {}", file.name())
}

/// In a link: a member has the name, and the linker could not know.
fn unlisted(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let link = context.link?;
    let is_unlisted = |file: &File| {
        file.archive
            .as_ref()
            .and_then(|archive| archive.index.as_ref())
            .is_some_and(|index| index.iter().all(|entry| entry.name != missing.name))
    };
    let mut definitions = context
        .index
        .definitions_of(missing.name)
        .iter()
        .filter(|&&entry| context.index.symbol(entry).binding == Binding::Global);
    let &entry = definitions.find(|entry| {
        link.archives.contains(&context.inputs[entry.unit].file) && is_unlisted(context.inputs.file_of(entry.unit))
    })?;
    let (file, name) = (context.inputs.file_of(entry.unit), context.name(missing.name));
    let (before, after) = (
        format!("the index of {} lacks ", file.name()),
        ", so the linker does not find the member",
    );
    let finding = Finding::new(format!("{before}{name}{after}"), help(context.inputs, file))
        .about(name)
        .folded(before, after);
    Some(finding.at(context.wanted_at(missing)).at([context.definition(entry)]))
}

fn indexes(context: &Context) -> Vec<Finding> {
    let inputs = context.inputs;
    let report = |file: &File, fault: String| {
        Finding::new(format!("{} {fault}", file.path.display()), help(inputs, file)).at([Location::of_path(&file.path)])
    };
    const MISSING: &str = "has no index, so the linker cannot search it";
    if let Some(link) = context.link {
        return link
            .faults
            .unindexed
            .iter()
            .map(|&file| report(&inputs[file], MISSING.to_owned()))
            .collect();
    }
    let is_ours = |file: &&File| {
        file.is_subject()
            && file
                .unit_ids()
                .next()
                .is_some_and(|unit| inputs[unit].target == context.index.target)
    };
    let is_whole = |file: &&File| inputs.unreadable.iter().all(|problem| problem.path != file.path);
    let fault = |file: &File| match &file.archive.as_ref()?.index {
        None => definitions(inputs, file)
            .any(is_always_listed)
            .then(|| MISSING.to_owned()),
        Some(index) => staleness(inputs, file, index),
    };
    inputs
        .files
        .par_iter()
        .filter(is_ours)
        .filter(is_whole)
        .filter_map(|file| Some(report(file, fault(file)?)))
        .collect()
}

fn definitions<'a>(inputs: &'a Inputs, file: &File) -> impl Iterator<Item = &'a Symbol<'a>> + Clone + use<'a> {
    file.unit_ids()
        .flat_map(move |unit| &inputs[unit].symbols)
        .filter(|symbol| symbol.defined)
}

/// Archivers differ on weak, common and absolute names.
fn is_always_listed(symbol: &Symbol) -> bool {
    symbol.binding == Binding::Global && !symbol.absolute
}

fn staleness(inputs: &Inputs, file: &File, index: &[IndexEntry]) -> Option<String> {
    // An index usually lists the definitions in their own order.
    let in_order = definitions(inputs, file)
        .map(|symbol| symbol.fingerprint)
        .eq(index.iter().map(|entry| entry.fingerprint));
    if in_order {
        return None;
    }
    let listed: HashSet<&[u8]> = index.iter().map(|entry| entry.name).collect();
    let is_listed = |symbol: &&Symbol| listed.contains(symbol.name) || listed.contains(symbol.key());
    let lacking: Vec<String> = definitions(inputs, file)
        .filter(|symbol| is_always_listed(symbol) && !is_listed(symbol))
        .map(|symbol| text(symbol.name))
        .collect();
    let symbols = file
        .unit_ids()
        .flat_map(|unit| &inputs[unit].symbols)
        .filter(|symbol| symbol.defined || symbol.binding == Binding::Weak);
    let known: HashSet<&[u8]> = symbols.flat_map(|symbol| [symbol.name, symbol.key()]).collect();
    // The object around LTO code has a few names of its own.
    let is_plain = |entry: &&IndexEntry| {
        entry
            .member
            .is_some_and(|at| inputs.units[(file.units.start + at) as usize].form == Form::Object)
    };
    let surplus: Vec<String> = index
        .iter()
        .filter(is_plain)
        .filter(|entry| !known.contains(entry.name))
        .map(|entry| text(entry.name))
        .collect();
    match (lacking.is_empty(), surplus.is_empty()) {
        (false, _) => Some(format!("has an index that lacks {}", list(lacking))),
        (true, false) => Some(format!("has an index with {}, which no member defines", list(surplus))),
        (true, true) => None,
    }
}
