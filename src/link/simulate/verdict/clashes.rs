//! The names with several strong definitions: loaded together, or one left behind in its archive.

use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::index::{Entry, NameId};
use crate::link::sameness::are_identical;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::symbol_table::{Demand, Rank, SymbolTable};
use crate::link::{Clash, Conflict};
use crate::model::FileId;

pub(super) fn find(
    job: &Job,
    table: &SymbolTable,
    relocations: &Relocations,
    liveness: &Liveness,
    archives: &[FileId],
) -> Vec<Clash> {
    let mut duplicates = duplicates(job, table, liveness);
    duplicates.extend(relocations.groups.disagreements(job));
    let mut left_behind = left_behind(table, archives);
    left_behind.retain(|name, _| !duplicates.contains_key(name));

    let conflict = if job.command.tolerance.duplicates {
        Conflict::Harmless
    } else {
        Conflict::Certain
    };
    let mut clashes: Vec<Clash> = duplicates
        .into_iter()
        .map(|(name, definitions)| Clash {
            name,
            conflict,
            definitions,
        })
        .collect();
    for (name, losers) in left_behind {
        clashes.extend(shadowed(table, name, losers));
    }
    clashes
}

fn duplicates(job: &Job, table: &SymbolTable, liveness: &Liveness) -> BTreeMap<NameId, Vec<Entry>> {
    let forgives_dead = job.linker.definitions.forgives_dead_duplicates && job.command.switches.collects_garbage;
    let mut definitions: BTreeMap<NameId, Vec<Entry>> = BTreeMap::new();
    for duplicate in &table.duplicates {
        if is_versioned_alias(job, duplicate.name, [duplicate.first, duplicate.second]) {
            continue;
        }
        if !forgives_dead || liveness.has_definition(duplicate.second) {
            definitions
                .entry(duplicate.name)
                .or_insert_with(|| vec![duplicate.first])
                .push(duplicate.second);
        }
    }
    definitions
}

/// `f` and `f@@V1` in one object.
fn is_versioned_alias(job: &Job, name: NameId, [first, second]: [Entry; 2]) -> bool {
    let Some(elf) = job.linker.elf() else { return false };
    let has_one_version = job.index.symbol(first).version().is_some() != job.index.symbol(second).version().is_some();
    let is_merged = elf.versions.merges_plain_and_default || job.opened.exports.hides(job.index.name(name));
    first.unit == second.unit && has_one_version && is_merged
}

/// The strong definitions in members that are not loaded, of names that the link has a strong one of.
fn left_behind(table: &SymbolTable, archives: &[FileId]) -> BTreeMap<NameId, Vec<Entry>> {
    let (index, inputs) = (table.index, table.index.inputs);
    let mut losers: BTreeMap<NameId, Vec<Entry>> = BTreeMap::new();
    let archives: HashSet<FileId> = archives.iter().copied().collect();
    for name in index.ids_where(|traits| traits.strong_definitions > 1) {
        if table.state(name).rank() != Some(Rank::Strong) {
            continue;
        }
        for &entry in index.definitions(name) {
            let member = &inputs[entry.unit];
            if !table.is_loaded(entry.unit)
                && archives.contains(&member.file)
                && member.form.is_compiled()
                && index.symbol(entry).is_strong()
                && !index.name(name).is_main()
                && !index.name(name).is_compiler_made()
            {
                losers.entry(name).or_default().push(entry);
            }
        }
    }
    losers
}

fn shadowed(table: &SymbolTable, name: NameId, losers: Vec<Entry>) -> Option<Clash> {
    let inputs = table.index.inputs;
    let winner = table
        .winner(name)
        .filter(|winner| inputs[winner.unit].form.is_compiled())?;

    let is_used = table.state(name).by_objects > Demand::None;
    let differs = losers
        .iter()
        .any(|loser| !are_identical(inputs, winner.unit, loser.unit));
    let conflict = if is_used && differs {
        Conflict::Shadowed
    } else {
        Conflict::Harmless
    };
    Some(Clash {
        name,
        conflict,
        definitions: [vec![winner], losers].concat(),
    })
}
