//! Recognises another build of the inputs, which must not supply what the inputs lack.

use std::path::Path;

use itertools::Itertools;

use crate::format::Query;
use crate::index::Index;
use crate::load::library::LibraryReader;
use crate::model::{Fingerprint, Symbol};

/// Whether the inputs define most of the library's names.
pub(super) fn is_copy_of_inputs(index: &Index, reader: LibraryReader, library: &Path) -> bool {
    let sample = reader.names(library, Query::Sample).unwrap_or_default();
    index.defines_most_of(sample.into_iter().map(Fingerprint::of))
}

/// Whether the library has most of the public names of an examined archive that has at least `fewest_names`.
pub(super) fn holds_an_input(index: &Index, reader: LibraryReader, library: &Path, fewest_names: usize) -> bool {
    let inputs = index.inputs;
    let is_public = |symbol: &Symbol| symbol.is_strong() && !symbol.hidden;

    let names = reader.names(library, Query::All).unwrap_or_default();
    let held_by_file = names
        .into_iter()
        .flat_map(|name| index.definitions_of(name))
        .filter(|&&entry| inputs.is_subject(entry.unit) && is_public(index.symbol(entry)))
        .counts_by(|entry| inputs[entry.unit].file);

    for (file, held) in held_by_file {
        if inputs[file].archive.is_none() {
            continue;
        }

        let symbols = inputs[file].unit_ids().flat_map(|unit| &inputs[unit].symbols);
        let public = symbols.filter(|symbol| is_public(symbol)).count();
        if public >= fewest_names && held * 2 > public {
            return true;
        }
    }
    false
}
