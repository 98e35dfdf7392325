//! COFF objects, ordinary and bigobj, and the members of import libraries.

mod file;
mod layout;
mod symbols;

use object::pe::{AnonObjectHeaderBigobj, ImageFileHeader};
use object::read::coff::{ImportFile, ImportType};
use object::{FileKind, LittleEndian};

pub(super) use file::target;
pub(super) use symbols::parse_directives;

use file::Coff;

use super::Result;
use super::collector::Collector;
use crate::input::Store;
use crate::model::{Binding, Environment, Form, Kind, Layout, Name, Symbol, Unit};

/// Evaluates `$body` with `$coff` bound to the file, whichever its header.
macro_rules! with_coff {
    ($bytes:expr, $coff:ident => $body:expr) => {
        if FileKind::parse($bytes) == Ok(FileKind::CoffBig) {
            Coff::<AnonObjectHeaderBigobj>::parse($bytes).and_then(|$coff| $body)
        } else {
            Coff::<ImageFileHeader>::parse($bytes).and_then(|$coff| $body)
        }
    };
}

pub(super) fn read(bytes: &[u8]) -> Result<Unit<'_>> {
    with_coff!(bytes, file => file.object())
}

pub(super) fn layout(bytes: &[u8]) -> Result<Layout<'_>> {
    with_coff!(bytes, file => file.layout())
}

/// The lowest bit of the absolute symbol `@feat.00`.
pub(super) fn has_safe_seh(bytes: &[u8]) -> bool {
    with_coff!(bytes, file => Ok(file.features() & 1 != 0)).unwrap_or(true)
}

/// A short import: one export of a DLL, as its pointer and, for a function, a thunk.
pub(super) fn read_import<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Unit<'a>> {
    let import = ImportFile::parse(bytes)?;
    let target = target(import.import_header().machine.get(LittleEndian));
    let mut collector = Collector::new(bytes, target, Form::Import);
    let name = collector.budget.admit(import.symbol())?;
    collector.add(Symbol::definition(
        store.keep(Name::new(name, target).import_pointer()),
        Binding::Global,
        Kind::Data,
    ));
    match import.import_type() {
        ImportType::Code => collector.add(Symbol::definition(name, Binding::Global, Kind::Function)),
        ImportType::Const => collector.add(Symbol::definition(name, Binding::Global, Kind::Data)),
        ImportType::Data => {}
    }
    collector.unit.image.name = Some(import.dll());
    Ok(collector.unit)
}

/// COFF records no environment, but each compiler leaves its marks.
pub(super) fn environment(unit: &Unit) -> Option<Environment> {
    let by_name = unit
        .symbols
        .iter()
        .find_map(|symbol| match Name::new(symbol.name, unit.target).bare {
            [b'?', ..] | b"_fltused" | b"__security_cookie" => Some(Environment::Msvc),
            [b'_', b'Z', ..] | b"__main" => Some(Environment::Mingw),
            bare => bare.starts_with(b".refptr.").then_some(Environment::Mingw),
        });
    let has_section = |name: &[u8]| {
        with_coff!(unit.bytes, file => Ok(file.sections.iter().any(|section| file.name_of(section) == name)))
            .unwrap_or(false)
    };
    by_name
        .or_else(|| has_section(b".rdata$zzz").then_some(Environment::Mingw))
        .or_else(|| has_section(b".debug$S").then_some(Environment::Msvc))
}
