//! Finds the names that a library's headers declare and that nothing defines.

use foldhash::{HashMap, HashSet};

use crate::header::Promises;
use crate::index::Index;
use crate::link::Unresolved;
use crate::link::infer::Supply;
use crate::model::{Form, Name, Summary};

/// Adds the promises that nothing keeps to the unresolved names.
pub(super) fn add_broken<'a>(
    promises: &'a Promises,
    index: &Index<'a>,
    supply: &Supply,
    unresolved: &mut Vec<Unresolved<'a>>,
    summary: &mut Summary,
) {
    let in_programs = names_in_lone_programs(index);
    let is_defined = |name: &[u8]| {
        !index.definitions_of(name).is_empty()
            || in_programs.contains(name)
            || supply.has(index, name)
            || Name::new(name, index.target).is_main()
    };

    let has_opaque_unit = index.subjects().any(|unit| index.inputs[unit].form == Form::Opaque);
    let has_unread_input = has_opaque_unit || !index.inputs.unreadable.is_empty();
    let doubt = has_unread_input.then_some("an input that cannot be read may define it");

    let positions: HashMap<&[u8], usize> = unresolved.iter().map(|missing| missing.name).zip(0..).collect();
    for promise in &promises.all {
        if !promise.need.is_binding() || promise.spellings().any(is_defined) {
            continue;
        }

        let known_at = promise.spellings().find_map(|name| positions.get(name).copied());
        let at = known_at.unwrap_or(unresolved.len());
        if known_at.is_none() {
            unresolved.push(Unresolved {
                name: &promise.link_name,
                ..Unresolved::default()
            });
        }

        // This replaces any earlier doubt. The header says that the name is the library's own,
        // so a runtime that is not installed would not have it either.
        unresolved[at].doubt = doubt;
        unresolved[at].promise = Some(promise.location());
    }

    summary.remarks.extend(promises.remarks.iter().cloned());
}

/// The index leaves linked programs out, but where nothing else is checked, they must define what the headers declare.
fn names_in_lone_programs<'a>(index: &Index<'a>) -> HashSet<&'a [u8]> {
    if index.subjects().next().is_some() {
        return HashSet::default();
    }

    let programs = index
        .all_units()
        .map(|unit| &index.inputs[unit])
        .filter(|unit| unit.form == Form::Program);
    programs
        .flat_map(|unit| &unit.symbols)
        .filter(|symbol| symbol.defined)
        .map(|symbol| symbol.name)
        .collect()
}
