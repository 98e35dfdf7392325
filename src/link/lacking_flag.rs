//! Undefined names that a flag of the compiler driver would supply.

use itertools::Itertools;

use super::Unresolved;
use super::command::LinkCommand;
use crate::index::Index;
use crate::model::{File, Name, Origin};
use crate::toolchain::{RuntimeFlag, UNICODE_FLAG};

/// Sets [`Unresolved::lacking_flag`], in place of any library that was found for the name.
pub(crate) fn find_lacking_flags(index: &Index, command: &LinkCommand, unresolved: &mut [Unresolved]) {
    for missing in unresolved.iter_mut() {
        let is_in_the_build = missing.elsewhere.is_some() || !index.definitions_of(missing.name).is_empty();
        let name = Name::new(missing.name, index.target);
        missing.lacking_flag = match name.bare {
            b"main" | b"WinMain" if command.linker.is_mingw() && has_wide_main(index) => Some(&UNICODE_FLAG),
            _ if is_in_the_build => None,
            _ => RuntimeFlag::for_name(name),
        };
    }

    // A runtime that is linked and lacks a name is of another version, and its flag would change nothing.
    let wanted = unresolved.iter().filter_map(|missing| missing.lacking_flag).unique();
    let lacking: Vec<&RuntimeFlag> = wanted.filter(|runtime| !is_linked(index, runtime)).collect();
    for missing in unresolved {
        missing.lacking_flag = missing.lacking_flag.filter(|runtime| lacking.contains(runtime));
        if missing.lacking_flag.is_some() {
            missing.supplier = None;
        }
    }
}

fn is_linked(index: &Index, runtime: &RuntimeFlag) -> bool {
    let added = index.files().filter(|file| file.origin == Origin::Toolchain);
    let units = added.flat_map(File::unit_ids);
    let mut symbols = units.flat_map(|unit| &index.inputs[unit].symbols);
    symbols.any(|symbol| symbol.defined && runtime.supplies(Name::new(symbol.name, index.target)))
}

fn has_wide_main(index: &Index) -> bool {
    let mut symbols = index.subjects().flat_map(|unit| &index.inputs[unit].symbols);
    symbols.any(|symbol| symbol.defined && matches!(Name::new(symbol.name, index.target).bare, b"wmain" | b"wWinMain"))
}
