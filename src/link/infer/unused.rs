//! Undefined names that fail no link: no code uses them, or only code that `--gc-sections` removed.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::images::{Image, Images};
use crate::format;
use crate::index::Index;
use crate::link::Unresolved;
use crate::model::{Format, Layout, UnitId};

/// Reads relocations, so it runs last, on the names that would otherwise be errors.
pub(crate) fn drop_unused(index: &Index, unresolved: &mut Vec<Unresolved>) {
    let users: Vec<UnitId> = unresolved
        .iter()
        .filter(|missing| would_be_an_error(missing))
        .flat_map(|missing| missing.users.iter().copied())
        .unique()
        .collect();
    if users.is_empty() {
        return;
    }

    let images = Images::new(index);
    let used: HashMap<UnitId, HashSet<&[u8]>> = users
        .par_iter()
        .filter_map(|&unit| Some((unit, names_used(index, unit, &images)?)))
        .collect();

    unresolved.retain_mut(|missing| {
        if !would_be_an_error(missing) {
            return true;
        }
        missing
            .users
            .retain(|unit| used.get(unit).is_none_or(|names| names.contains(missing.name)));
        !missing.users.is_empty() || missing.promise.is_some()
    });
}

fn would_be_an_error(missing: &Unresolved) -> bool {
    missing.supplier.is_none() && !missing.users.is_empty()
}

/// The names that a link of this unit must find. None if that is all its undefined names.
fn names_used<'a>(index: &Index<'a>, unit: UnitId, images: &Images<'_, 'a>) -> Option<HashSet<&'a [u8]>> {
    let layout = format::layout(&index.inputs[unit])?;
    let mut programs = images.programs();
    if let Some(program) = programs.find(|program| was_partly_linked_into(index, images, unit, program)) {
        return Some(names_used_by_kept_sections(&layout, images.defined(program)));
    }

    match index.target.format {
        // Every ELF linker accepts an undefined name that no relocation uses, such as a stray
        // `.globl helper` in assembly. In the other formats, some linkers do not.
        Format::Elf => Some(layout.uses().map(|(_, _, place)| place.name).collect()),
        Format::Coff | Format::MachO => None,
    }
}

/// The program's link succeeded, so what the discarded sections refer to did not matter to it.
fn names_used_by_kept_sections<'a>(layout: &Layout<'a>, kept_names: &HashSet<&[u8]>) -> HashSet<&'a [u8]> {
    let kept_sections = layout
        .places
        .iter()
        .filter(|place| place.global && kept_names.contains(place.name))
        .filter_map(|place| place.section)
        .unique()
        .filter_map(|at| layout.sections.get(at as usize));

    let mut names = HashSet::default();
    for section in kept_sections {
        for relocation in &section.relocations {
            if let Some(place) = layout.places.get(relocation.place as usize) {
                names.insert(place.name);
            }
        }
    }
    names
}

/// Whether the program has some of the unit's definitions and lacks others, and nothing in it has been rebuilt.
fn was_partly_linked_into<'a>(index: &Index<'a>, images: &Images<'_, 'a>, unit: UnitId, program: &Image<'a>) -> bool {
    let defined = images.defined(program);
    let mut has_some = false;
    let mut lacks_some = false;
    for (name, symbol) in index.symbols(unit).filter(|(_, symbol)| symbol.is_strong()) {
        if !defined.contains(symbol.name) {
            lacks_some = true;
        } else if !index.name(name).is_main() || index.definitions(name).len() == 1 {
            // Every program has a `main`, so it points to this unit only if no other defines one.
            has_some = true;
        }
    }

    has_some && lacks_some && !images.is_older_than(program, unit) && images.is_current(program)
}
