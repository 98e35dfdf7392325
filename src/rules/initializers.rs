//! The functions that an object runs at start-up.

use crate::model::{Content, Layout, Relocation, Section};

/// In the names of the functions that instrumentation adds.
const INSTRUMENTATION: [&str; 5] = [".module_ctor", "_sub_I_00099_", "_sub_I_00100_", "__llvm_", "__gcov_"];

/// The name of each function in the unit's tables of initializers. None for one whose name is not found.
pub(super) fn functions<'a>(layout: &Layout<'a>) -> impl Iterator<Item = Option<&'a [u8]>> {
    let tables = layout
        .sections
        .iter()
        .filter(|section| section.content == Content::Initializers);
    tables.flat_map(|table| table.relocations.iter().map(|pointer| function(layout, table, pointer)))
}

/// Whether a sanitizer or coverage added the function.
pub(super) fn is_instrumentation(link_name: &[u8]) -> bool {
    INSTRUMENTATION
        .iter()
        .any(|mark| memchr::memmem::find(link_name, mark.as_bytes()).is_some())
}

/// The name of the function that a table's entry points to.
fn function<'a>(layout: &Layout<'a>, table: &Section, pointer: &Relocation) -> Option<&'a [u8]> {
    let base = layout.places.get(pointer.place as usize)?;
    if !base.name.is_empty() {
        return Some(base.name);
    }
    // Some formats keep the offset in the table itself.
    let stored = table
        .bytes
        .get(usize::try_from(pointer.offset).ok()?..)?
        .first_chunk()
        .copied()
        .map(u32::from_le_bytes)?;
    let offset = if pointer.addend == 0 {
        u64::from(stored)
    } else {
        pointer.addend.cast_unsigned()
    };
    let is_label = |name: &[u8]| name.is_empty() || name.starts_with(b"$") || name.starts_with(b"ltmp");
    let there = layout
        .places
        .iter()
        .filter(|place| place.section == base.section && place.offset == offset);
    there.map(|place| place.name).find(|name| !is_label(name))
}
