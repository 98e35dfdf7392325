//! What comes of a name whose section the link throws away.

use super::link::{Fault, Link};
use crate::index::NameId;
use crate::link::command::Product;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::is_exported;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::link::simulate::undefined::UndefinedNames;

pub(super) fn add_uses(job: &Job, table: &SymbolTable, liveness: &Liveness, link: &mut Link) {
    if !job.command.makes_an_image() {
        return;
    }
    let overlooks_globals = job.command.switches.collects_garbage
        && job
            .linker
            .scripts()
            .is_some_and(|scripts| scripts.discards_while_reading);
    for used in liveness.uses_of_discarded() {
        if overlooks_globals && used.is_by_script && used.name.is_some() {
            link.null_uses.push(used);
        } else {
            link.faults.push(Fault::Discarded(used));
        }
    }

    // "internal error in compute_final_value", from gold's symtab.cc.
    if overlooks_globals
        && let Some(name) = table
            .names()
            .find(|&name| is_dynamic(job, table, name) && liveness.discards(name))
    {
        let name = job.index.name(name);
        link.doubts.push(format!(
            "{name} is both exported and discarded, which may crash this linker"
        ));
    }
}

/// A shared library's import is "undefined" to the linker, but has this more useful cause.
pub(super) fn explain_imports(liveness: &Liveness, undefined: &mut UndefinedNames, link: &mut Link) {
    undefined.0.retain(|&name, missing| {
        let used = missing
            .users
            .first()
            .and_then(|&user| liveness.use_of_discarded(user, name));
        let Some(import) = used.filter(|used| used.is_import) else {
            return true;
        };
        link.faults.push(Fault::Discarded(import));
        false
    });
}

fn is_dynamic(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let state = table.state(name);
    let is_seen_outside =
        job.command.product == Product::Shared || state.is_in_library || state.by_libraries > Demand::None;
    is_seen_outside && is_exported(job, table, name)
}
