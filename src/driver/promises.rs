//! Holds a library to its headers.

use foldhash::{HashMap, HashSet};

use crate::header::{Need, Promise, Promises};
use crate::index::Index;
use crate::link::Unresolved;
use crate::link::infer::Supply;
use crate::model::words::text;
use crate::model::{Form, Location, Name, Role, Summary};

/// Adds the promises that nothing keeps to the unresolved names.
pub(super) fn add_broken<'a>(
    promises: &'a Promises,
    index: &Index<'a>,
    supply: &Supply,
    unresolved: &mut Vec<Unresolved<'a>>,
    summary: &mut Summary,
) {
    // The index leaves programs out, but one that is audited alone is what keeps the promises.
    let programs = index
        .inputs
        .units
        .iter()
        .filter(|unit| unit.form == Form::Program && index.subjects().next().is_none());
    let linked: HashSet<&[u8]> = programs
        .flat_map(|unit| &unit.symbols)
        .filter(|symbol| symbol.defined)
        .map(|symbol| symbol.name)
        .collect();
    let is_kept = |name: &[u8]| {
        !index.definitions_of(name).is_empty()
            || linked.contains(name)
            || supply.has(index, name)
            || Name::new(name, index.target).is_main()
    };
    let positions: HashMap<&[u8], usize> = unresolved.iter().map(|missing| missing.name).zip(0..).collect();
    let is_opaque = index.subjects().any(|unit| index.inputs[unit].form == Form::Opaque);
    let doubt =
        (is_opaque || !index.inputs.unreadable.is_empty()).then_some("an input that cannot be read may define it");
    for promise in promises.all.iter().filter(|promise| promise.need != Need::Nothing) {
        if promise.spellings().any(is_kept) {
            continue;
        }
        let at = promise
            .spellings()
            .find_map(|name| positions.get(name).copied())
            .unwrap_or_else(|| {
                unresolved.push(Unresolved {
                    name: &promise.link_name,
                    ..Unresolved::default()
                });
                unresolved.len() - 1
            });
        // The header says that the name is the library's own, so a runtime that is not installed is no excuse.
        (unresolved[at].promise, unresolved[at].doubt) = (Some(location(promise)), doubt);
    }
    summary.remarks.extend(promises.remarks.iter().cloned());
}

fn location(promise: &Promise) -> Location {
    let header = Location::of_path(&promise.path).labelled("declared in");
    let (symbol, file) = (Some(text(&promise.link_name)), Some(header.path.clone()));
    Location {
        role: Role::Declaration,
        symbol,
        file,
        line: Some(promise.line),
        ..header
    }
}
