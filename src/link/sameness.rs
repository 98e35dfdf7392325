//! When two definitions of one name are the same thing, so that it does not matter which a linker takes.

use itertools::Itertools;

use crate::format;
use crate::index::{Entry, Index};
use crate::model::{Inputs, UnitId};

/// Whether two units have the same bytes.
pub(crate) fn are_identical(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    unpadded_bytes(inputs, a) == unpadded_bytes(inputs, b)
}

/// Builds for a soft-float and a hard-float board share a target, but no link takes both. So it is with
/// builds for an iPhone and its simulator.
pub(super) fn can_be_linked_together(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    if !inputs[a].target.has_float_abis() {
        return inputs[a].shares_a_platform(&inputs[b]);
    }
    match (format::float_abi(&inputs[a]), format::float_abi(&inputs[b])) {
        (Some(ours), Some(theirs)) => ours == theirs,
        _ => true,
    }
}

/// Apple's archives pad each member with newlines, which the object that it was made from lacks.
pub(super) fn unpadded_bytes<'a>(inputs: &Inputs<'a>, unit: UnitId) -> &'a [u8] {
    inputs[unit].bytes.trim_ascii_end()
}

/// Linkers accept many definitions of an absolute symbol if all give it one value, as when two
/// assembly files both say `.globl PAGE` and `.set PAGE, 4096`.
pub(crate) fn are_equal_constants(index: &Index, definitions: &[Entry]) -> bool {
    let all_absolute = definitions.iter().all(|&entry| index.symbol(entry).absolute);
    all_absolute && definitions.iter().map(|&entry| value(index, entry)).all_equal()
}

fn value(index: &Index, constant: Entry) -> Option<u64> {
    let name = index.symbol(constant).name;
    let layout = format::layout(&index.inputs[constant.unit])?;
    let place = layout.places.iter().find(|place| place.name == name)?;
    Some(place.offset)
}
