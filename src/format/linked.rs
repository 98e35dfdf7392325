//! What a linked image tells of its variables, start-up code and private names, in any format.

use object::{BinaryFormat, ExportTarget, NameOrOrdinal, Object, ObjectSection, ObjectSymbol, SectionKind, SymbolKind};

use super::image_contents::{is_relocated_constant, named};
use crate::model::Unit;

/// The exports that lie in writable data, as the export table spells them.
pub(crate) fn writable_exports(unit: &Unit) -> Option<Vec<Vec<u8>>> {
    let file = object::File::parse(unit.bytes).ok()?;
    let is_writable = |section: &object::Section| {
        matches!(section.kind(), SectionKind::Data | SectionKind::UninitializedData) && !is_relocated_constant(section)
    };
    let span = |section: object::Section| section.address()..section.address().saturating_add(section.size());
    let mut spans: Vec<_> = file.sections().filter(is_writable).map(span).collect();
    spans.sort_by_key(|span| (span.start, span.end));
    let is_in_a_span = |address: u64| {
        let earlier = &spans[..spans.partition_point(|span| span.start <= address)];
        earlier.last().is_some_and(|span| span.contains(&address))
    };

    let exports = file.exports().ok()?.map_while(Result::ok);
    let writable = exports.filter_map(|export| match (export.target(), export.name()) {
        (ExportTarget::Address { address }, NameOrOrdinal::Name(name)) => is_in_a_span(address).then(|| name.to_vec()),
        _ => None,
    });
    Some(writable.collect())
}

/// How many functions run when the library is loaded. None for a DLL, which keeps no such table.
pub(crate) fn initializers(unit: &Unit) -> Option<u64> {
    let file = object::File::parse(unit.bytes)
        .ok()
        .filter(|file| file.format() != BinaryFormat::Pe)?;
    let entries = |section: object::Section| match section.name() {
        Ok(".init_array" | "__mod_init_func") => section.size() / if file.is_64() { 8 } else { 4 },
        Ok("__init_offsets") => section.size() / 4,
        _ => 0,
    };
    // GCC's start-up file adds `frame_dummy` to every library.
    let has_start_up_file = unit
        .symbols
        .iter()
        .any(|symbol| symbol.name == b"_ITM_registerTMCloneTable");
    Some(
        file.sections()
            .map(entries)
            .fold(0, u64::saturating_add)
            .saturating_sub(has_start_up_file.into()),
    )
}

/// Every name that the image's full symbol table defines, locals too. Nothing once it is stripped.
pub(crate) fn defined_names(image: &[u8]) -> Vec<&[u8]> {
    let Ok(file) = object::File::parse(image) else {
        return Vec::new();
    };

    let is_definition = |symbol: &object::Symbol| !symbol.is_undefined() && symbol.kind() != SymbolKind::File;
    named(image, file.symbols().filter(is_definition))
        .map(|(name, _)| name)
        .collect()
}

/// Whether a linked ELF program imports or exports one of these names.
#[cfg(target_os = "linux")]
pub(crate) fn has_dynamic_name(bytes: &[u8], names: &[&str]) -> bool {
    let Ok(file) = object::File::parse(bytes) else {
        return false;
    };
    file.dynamic_symbols()
        .filter_map(|symbol| symbol.name_bytes().ok())
        .any(|name| names.iter().any(|wanted| wanted.as_bytes() == name))
}
