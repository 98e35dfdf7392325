//! COFF objects, ordinary and bigobj, and the members of import libraries.

mod layout;
mod symbols;

use object::pe::{self, AnonObjectHeaderBigobj, ImageFileHeader, ImageSectionHeader};
use object::read::coff::{CoffHeader, ImportFile, ImportType, SectionTable, SymbolTable};
use object::{FileKind, LittleEndian};

use super::Result;
use super::collector::Collector;
use crate::input::response::{Quoting, split};
use crate::input::{Store, text};
use crate::model::{Arch, Binding, Environment, Form, Format, Kind, Layout, Name, Symbol, Target, Unit};

struct Coff<'a, H: CoffHeader> {
    bytes: &'a [u8],
    machine: pe::Machine,
    sections: SectionTable<'a>,
    symbols: SymbolTable<'a, &'a [u8], H>,
}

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

pub(super) fn directive_words(line: &[u8]) -> Vec<String> {
    split(&text::normalise(line), Quoting::Windows)
        .into_iter()
        .map(text::to_string)
        .collect()
}

pub(super) fn target(machine: pe::Machine) -> Target {
    let arch = match machine {
        pe::IMAGE_FILE_MACHINE_UNKNOWN => Arch::ANY,
        pe::IMAGE_FILE_MACHINE_I386 => Arch::X86,
        pe::IMAGE_FILE_MACHINE_ARMNT | pe::IMAGE_FILE_MACHINE_THUMB => Arch::ARM,
        _ => Arch::named(
            machine
                .name()
                .map_or("unknown", |name| name.trim_start_matches("IMAGE_FILE_MACHINE_")),
        ),
    };
    Target {
        format: Format::Coff,
        arch,
    }
}

impl<'a, H: CoffHeader> Coff<'a, H> {
    fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut offset = 0;
        let header = H::parse(bytes, &mut offset)?;
        Ok(Self {
            bytes,
            machine: header.machine(),
            sections: header.sections(bytes, offset)?,
            symbols: header.symbols(bytes)?,
        })
    }

    fn name_of(&self, section: &'a ImageSectionHeader) -> &'a [u8] {
        section.name(self.symbols.strings()).unwrap_or_default()
    }
}
