//! The names that only inline assembly uses, and that LTO therefore removes.
//!
//! FreeRTOS switches tasks with `asm("bl vTaskSwitchContext")`. GCC does not read that text, finds no caller of
//! the function and drops it, unless it is marked `__attribute__((used))`.

use rayon::prelude::*;

use super::names::{Fate, UndefinedNames};
use crate::format::{self, AssemblyUse};
use crate::index::NameId;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::model::{Form, UnitId};

pub(super) fn report(job: &Job, table: &SymbolTable, liveness: &Liveness, undefined: &mut UndefinedNames) {
    if !job.command.is_program() {
        return;
    }
    let inputs = job.index.inputs;
    let units: Vec<UnitId> = table
        .loaded_objects()
        .filter(|&unit| inputs[unit].form == Form::Lto)
        .collect();
    let uses: Vec<Vec<AssemblyUse>> = units
        .par_iter()
        .map(|&unit| format::assembly_uses(&inputs[unit]))
        .collect();

    for (user, uses) in units.into_iter().zip(uses) {
        for used in uses {
            let Some(name) = job
                .id(&used.name)
                .filter(|&name| is_removed(table, liveness, name, user))
            else {
                continue;
            };
            let is_live = job
                .index
                .find(used.function)
                .is_some_and(|function| liveness.has_name(function));
            undefined.add(name, if is_live { Fate::Fails } else { Fate::Uncertain }, Some(user));
        }
    }
}

/// A definition in the assembly's own unit is left alone, since that unit's C may call it unseen.
fn is_removed(table: &SymbolTable, liveness: &Liveness, name: NameId, user: UnitId) -> bool {
    let Some(definition) = table.winner(name) else {
        return false;
    };
    let definer = &table.index.inputs[definition.unit];
    definer.form == Form::Lto
        && definition.unit != user
        && table.state(name).demand() == Demand::None
        && !liveness.has_name(name)
        && !format::may_keep_unused(definer)
}
