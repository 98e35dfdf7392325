//! Holds a library to its headers.

use crate::header::Promises;
use crate::index::Index;
use crate::link::Unresolved;
use crate::link::inferred::Supply;
use crate::model::Summary;

/// Adds the promises that nothing keeps to the unresolved names.
pub(super) fn add_broken<'a>(
    _promises: &'a Promises,
    _index: &Index<'a>,
    _supply: &Supply,
    _unresolved: &mut Vec<Unresolved<'a>>,
    _summary: &mut Summary,
) {
}
