//! Mach-O objects, dynamic libraries and programs.

mod layout;
mod symbols;

use object::Endianness;
use object::macho::{self, MachHeader32, MachHeader64};
use object::read::macho::{LoadCommandData, MachHeader, Section as _, Segment, SymbolTable};

use super::Result;
use crate::input::Store;
use crate::model::{Arch, Binding, Content, Format, Layout, Name, Symbol, Target, Unit};

trait Header: MachHeader<Endian = Endianness> {}

impl<H: MachHeader<Endian = Endianness>> Header for H {}

struct MachO<'a, H: Header> {
    bytes: &'a [u8],
    header: &'a H,
    endian: Endianness,
    commands: Vec<LoadCommandData<'a, Endianness>>,
    /// Section number one comes first.
    sections: Vec<&'a H::Section>,
    symbols: SymbolTable<'a, H>,
}

/// Evaluates `$body` with `$macho` bound to the file, whichever its width.
macro_rules! with_macho {
    ($bytes:expr, $macho:ident => $body:expr) => {
        if matches!($bytes, [0xce, ..] | [_, _, _, 0xce, ..]) {
            MachO::<MachHeader32<Endianness>>::parse($bytes).and_then(|$macho| $body)
        } else {
            MachO::<MachHeader64<Endianness>>::parse($bytes).and_then(|$macho| $body)
        }
    };
}

pub(super) fn read<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Unit<'a>> {
    with_macho!(bytes, file => file.unit(store))
}

pub(super) fn layout(bytes: &[u8]) -> Result<Layout<'_>> {
    with_macho!(bytes, file => file.layout())
}

/// Mach-O has one mark for inline functions and for weak defaults, so the name has to tell them apart.
pub(super) fn is_merged(symbol: &Symbol, target: Target) -> bool {
    let name = Name::new(symbol.name, target);
    symbol.defined && symbol.binding == Binding::Weak && (name.is_mangled() || name.is_compiler_made())
}

impl<'a, H: Header> MachO<'a, H> {
    fn parse(bytes: &'a [u8]) -> Result<Self> {
        let header = H::parse(bytes, 0)?;
        let endian = header.endian()?;
        let mut file = Self {
            bytes,
            header,
            endian,
            commands: Vec::new(),
            sections: Vec::new(),
            symbols: SymbolTable::default(),
        };
        for command in header.load_commands(endian, bytes, 0)? {
            let command = command?;
            if let Some((segment, sections)) = H::Segment::from_command(command)? {
                file.sections.extend(segment.sections(endian, sections)?);
            } else if let Some(table) = command.symtab()? {
                file.symbols = table.symbols(endian, bytes)?;
            }
            file.commands.push(command);
        }
        Ok(file)
    }

    fn target(&self) -> Target {
        let cpu = self.header.cputype(self.endian);
        let arch = match cpu {
            macho::CPU_TYPE_ARM64 if self.header.cpusubtype(self.endian).0 & 0xff == macho::CPU_SUBTYPE_ARM64E.0 => {
                Arch::named("arm64e")
            }
            _ => Arch::named(
                cpu.name()
                    .map_or("unknown", |name| name.trim_start_matches("CPU_TYPE_")),
            ),
        };
        Target {
            format: Format::MachO,
            arch,
        }
    }

    fn content(&self, section: &H::Section) -> Content {
        let flags = section.flags(self.endian);
        match (flags.typ(), section.segment_name(), section.name()) {
            (_, _, b"__eh_frame" | b"__compact_unwind") => Content::Unwind,
            (_, b"__DWARF" | b"__LLVM", _) => Content::Metadata,
            _ if flags.intersects(macho::S_ATTR_PURE_INSTRUCTIONS | macho::S_ATTR_SOME_INSTRUCTIONS) => Content::Code,
            (macho::S_MOD_INIT_FUNC_POINTERS, ..) => Content::Initializers,
            (macho::S_MOD_TERM_FUNC_POINTERS, ..) => Content::Finalizers,
            (_, b"__TEXT" | b"__DATA_CONST", _) | (_, _, b"__const") => Content::Constants,
            _ => Content::Variables,
        }
    }
}
