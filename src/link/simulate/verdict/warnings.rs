//! What linkers are known to warn of, which `--fatal-warnings` turns into a failure.

use super::link::Link;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::symbol_table::{Demand, Rank, SymbolTable};
use crate::link::simulate::undefined::UndefinedNames;

pub(super) fn may_warn(
    job: &Job,
    table: &SymbolTable,
    relocations: &Relocations,
    undefined: &UndefinedNames,
    link: &Link,
) -> bool {
    let asked_for = &job.command.warnings;
    let mut sections = relocations.section_names.iter();

    asked_for.of_an_option
        || asked_for.of_order && !link.misordered.is_empty()
        || asked_for.of_commons && merges_a_common_symbol(table)
        || !undefined.0.is_empty()
        || !table.duplicates.is_empty()
        || !link.stacks.is_empty()
        || relocations.patches_text
        || lacks_a_requested_name(job, table)
        || exports_a_hidden_name(job, table)
        || sections.any(|section| is_active_warning(table, section))
}

fn merges_a_common_symbol(table: &SymbolTable) -> bool {
    table.names().any(|name| {
        let definitions = table.index.definitions(name).iter();
        let loaded = definitions.filter(|entry| table.is_loaded(entry.unit));
        let ranks: Vec<Rank> = loaded.filter_map(|&entry| table.rank(entry)).collect();
        ranks.len() > 1 && ranks.contains(&Rank::Common)
    })
}

/// As in "cannot find entry symbol".
fn lacks_a_requested_name(job: &Job, table: &SymbolTable) -> bool {
    table.names().any(|name| {
        let link_name = job.index.link_name(name);
        let is_absent = table.state(name).is_requested && table.is_undefined(name);
        is_absent && !job.is_linker_made(link_name) && !job.command.forgives(link_name)
    })
}

/// Apple's linkers warn "cannot export hidden symbol".
fn exports_a_hidden_name(job: &Job, table: &SymbolTable) -> bool {
    let mut names = job.opened.exports.listed.iter().filter_map(|name| job.id(name));
    names.any(|name| table.state(name).is_hidden)
}

/// A section `.gnu.warning` has a message for any link that loads it, and `.gnu.warning.gets` for one
/// that uses `gets`.
fn is_active_warning(table: &SymbolTable, section: &[u8]) -> bool {
    match section.strip_prefix(b".gnu.warning") {
        None => false,
        Some([] | [_]) => true,
        Some([_dot, name @ ..]) => table
            .index
            .find(name)
            .is_some_and(|name| table.state(name).by_objects > Demand::None),
    }
}
