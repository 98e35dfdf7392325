//! Recognises another build of the inputs, which must not supply what the inputs lack.

use std::path::Path;

use itertools::Itertools;

use crate::format::Query;
use crate::index::Index;
use crate::load::library::LibraryReader;
use crate::model::{Fingerprint, Symbol};

/// No library shrinks this much from one release to the next.
const TIMES_LARGER_THAN_A_PART: usize = 20;

/// Whether the inputs define most of the library's names.
pub(super) fn is_copy_of_inputs(index: &Index, reader: LibraryReader, library: &Path) -> bool {
    let sample = reader.names(library, Query::Sample).unwrap_or_default();
    index.defines_most_of(sample.into_iter().map(Fingerprint::of))
}

/// Whether the library has most of the public names of an examined archive that has at least `fewest_names`.
pub(super) fn holds_an_input(index: &Index, reader: LibraryReader, library: &Path, fewest_names: usize) -> bool {
    let names = reader.names(library, Query::All).unwrap_or_default();
    let mut overlaps = overlaps(index, &names).into_iter();
    overlaps.any(|Overlap { shared, public }| public >= fewest_names && shared * 2 > public)
}

/// Whether the inputs that the library holds are only small parts of it, which are also shipped by
/// themselves, as LevelDB's libmemenv.a is of libleveldb.a. A library that lacks one of their names is
/// of another release, and one that is not far larger may be an older build with a file more.
pub(super) fn has_inputs_as_parts(index: &Index, reader: LibraryReader, library: &Path) -> bool {
    let names = reader.names(library, Query::All).unwrap_or_default();
    let overlaps = overlaps(index, &names);
    let shared: usize = overlaps.iter().map(|overlap| overlap.shared).sum();
    let has_all_their_names = overlaps.iter().all(|overlap| overlap.shared >= overlap.public);
    shared > 0 && has_all_their_names && shared * TIMES_LARGER_THAN_A_PART <= names.len()
}

/// How many public names an examined archive has, and how many of those a library has too.
struct Overlap {
    public: usize,
    shared: usize,
}

/// One for each examined archive that has any of `names`.
fn overlaps(index: &Index, names: &[&[u8]]) -> Vec<Overlap> {
    let inputs = index.inputs;
    let is_public = |symbol: &Symbol| symbol.is_strong() && !symbol.hidden;

    let shared_by_file = names
        .iter()
        .flat_map(|name| index.definitions_of(name))
        .filter(|&&entry| inputs.is_subject(entry.unit) && is_public(index.symbol(entry)))
        .counts_by(|entry| inputs[entry.unit].file);

    let mut overlaps = Vec::new();
    for (file, shared) in shared_by_file {
        if inputs[file].archive.is_some() {
            let symbols = inputs[file].unit_ids().flat_map(|unit| &inputs[unit].symbols);
            let public = symbols.filter(|symbol| is_public(symbol)).count();
            overlaps.push(Overlap { public, shared });
        }
    }
    overlaps
}
