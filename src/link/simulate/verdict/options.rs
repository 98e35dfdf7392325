//! What options do to the verdict itself: they stop the linker, or turn its warnings and errors into each other.

use super::link::{Fault, Link};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Rank, SymbolTable};
use crate::model::words::text;

/// Where Apple's own libraries are installed. An SDK has every one that another needs.
const APPLE_SYSTEM_FOLDERS: [&[u8]; 2] = [b"/usr/lib/", b"/System/"];

/// The linker stops at an option that it lacks, before it reads any file. True if it does.
pub(super) fn stop_at_refused(link: &mut Link) -> bool {
    let refused = &link.command.refused_options;
    if refused.is_empty() {
        return false;
    }
    link.faults = refused.iter().cloned().map(Fault::RefusedOption).collect();
    link.unknowns.clear();
    link.misordered.clear();
    true
}

/// Call it once the link has all its faults.
pub(super) fn add_doubts(job: &Job, table: &SymbolTable, link: &mut Link) {
    let command = job.command;
    if command.tolerance.no_warnings && may_warn(job, table, link) {
        link.doubts
            .push("warnings are fatal here, and an option may bring one about".to_owned());
    }

    let may_be_forgiven = |fault: &Fault| !matches!(fault, Fault::MissingFile(_));
    if command.tolerance.errors && link.faults.iter().any(may_be_forgiven) {
        link.unknowns
            .push("`--noinhibit-exec` may turn its errors into warnings".to_owned());
    }

    // GNU ld takes the object's definition, and the other linkers call it a duplicate.
    let is_defined = |name: &&String| {
        job.id(name)
            .is_some_and(|name| table.state(name).rank() == Some(Rank::Strong))
    };
    if let Some(name) = job.opened.borrowed_names.iter().find(is_defined) {
        link.doubts.push(format!(
            "`{name}` is defined both by an object and through `--just-symbols`"
        ));
    }

    if command.switches.has_flat_namespace {
        let libraries = table.loaded_libraries().map(|library| &job.index.inputs[library]);
        let is_apples = |name: &[u8]| APPLE_SYSTEM_FOLDERS.iter().any(|folder| name.starts_with(folder));
        if let Some(needed) = libraries
            .flat_map(|library| &library.image.needed)
            .find(|name| !is_apples(name))
        {
            link.unknowns.push(format!(
                "`-flat_namespace` also loads {}, which is not followed",
                text(needed)
            ));
        }
    }
}

fn may_warn(job: &Job, table: &SymbolTable, link: &Link) -> bool {
    let warnings = &job.command.warnings;
    warnings.of_an_option
        || warnings.of_order && !link.misordered.is_empty()
        || warnings.of_commons && merges_a_common_symbol(table)
}

fn merges_a_common_symbol(table: &SymbolTable) -> bool {
    table.names().any(|name| {
        let definitions = table.index.definitions(name).iter();
        let loaded = definitions.filter(|entry| table.is_loaded(entry.unit));
        let ranks: Vec<Rank> = loaded.filter_map(|&entry| table.rank(entry)).collect();
        ranks.len() > 1 && ranks.contains(&Rank::Common)
    })
}
