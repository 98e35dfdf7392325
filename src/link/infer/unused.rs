//! References that no link will mind: those that no code uses, and those in code that was collected.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use crate::build::records;
use crate::format;
use crate::index::{Index, NameId};
use crate::link::Unresolved;
use crate::model::{Form, Format, Symbol, UnitId};

/// Reads relocations, so it runs last, on the names that would otherwise be errors.
pub(crate) fn drop_unused(index: &Index, unresolved: &mut Vec<Unresolved>) {
    let is_suspect = |missing: &Unresolved| missing.supplier.is_none() && !missing.users.is_empty();
    let users: Vec<UnitId> = unresolved
        .iter()
        .filter(|missing| is_suspect(missing))
        .flat_map(|missing| missing.users.iter().copied())
        .unique()
        .collect();
    if users.is_empty() {
        return;
    }
    let programs = linked_programs(index);
    let used: HashMap<UnitId, HashSet<&[u8]>> = users
        .par_iter()
        .filter_map(|&unit| Some((unit, names_used(index, unit, &programs)?)))
        .collect();
    unresolved.retain_mut(|missing| {
        if !is_suspect(missing) {
            return true;
        }
        missing
            .users
            .retain(|unit| used.get(unit).is_none_or(|names| names.contains(missing.name)));
        !missing.users.is_empty() || missing.promise.is_some()
    });
}

struct Program<'a> {
    unit: UnitId,
    names: HashSet<&'a [u8]>,
}

fn linked_programs<'a>(index: &Index<'a>) -> Vec<Program<'a>> {
    let inputs = index.inputs;
    let programs = inputs
        .unit_ids()
        .filter(|&unit| inputs[unit].form == Form::Program && inputs[unit].target == index.target);
    programs
        .map(|unit| Program {
            unit,
            names: inputs[unit]
                .symbols
                .iter()
                .filter(|symbol| symbol.defined)
                .map(|symbol| symbol.name)
                .collect(),
        })
        .collect()
}

/// None where every reference counts.
fn names_used<'a>(index: &Index<'a>, unit: UnitId, programs: &[Program]) -> Option<HashSet<&'a [u8]>> {
    let layout = format::layout(&index.inputs[unit])?;
    if let Some(program) = programs.iter().find(|program| was_linked_into(index, unit, program)) {
        // The link succeeded, so only what the program still has of this unit can have mattered.
        let kept = layout
            .places
            .iter()
            .filter(|place| place.global && program.names.contains(place.name));
        let relocations = kept
            .filter_map(|place| place.section)
            .unique()
            .filter_map(|at| layout.sections.get(at as usize))
            .flat_map(|section| &section.relocations);
        return Some(
            relocations
                .filter_map(|relocation| Some(layout.places.get(relocation.place as usize)?.name))
                .collect(),
        );
    }
    // Only ELF linkers all wait for a relocation before they complain.
    (index.target.format == Format::Elf).then(|| layout.uses().map(|(_, _, place)| place.name).collect())
}

/// Whether the program has part of the unit and lacks the rest, and is no older than it.
fn was_linked_into(index: &Index, unit: UnitId, program: &Program) -> bool {
    let modified = |unit: UnitId| records::modified(&index.inputs.file_of(unit).path);
    let mut definitions = index.symbols(unit).filter(|(_, symbol)| symbol.is_strong());
    // Every program has a `main`, so a name shows whose it is only if no other unit defines it.
    let shows = |(name, symbol): (NameId, &Symbol)| {
        program.names.contains(symbol.name) && (!index.name(name).is_main() || index.definitions(name).len() == 1)
    };
    let partly = definitions.clone().any(shows) && definitions.any(|(_, symbol)| !program.names.contains(symbol.name));
    partly && modified(program.unit) >= modified(unit)
}
