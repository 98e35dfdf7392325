//! The debug sections of an object, as a linker would leave them: unpacked, joined and relocated.

use std::borrow::Cow;

use foldhash::HashMap;
use object::read::elf::{FileHeader, SectionHeader};
use object::{
    Architecture, BinaryFormat, CompressedData, CompressionFormat, Endianness, File, Object, ObjectSection,
    ObjectSymbol, Relocation, RelocationFlags, RelocationKind, RelocationTarget, Section, elf,
};

use crate::model::{Form, Format, Unit};

/// The sections that are read, by the names that they have without a format's prefix.
const WANTED: [&str; 10] = [
    "_info",
    "_types",
    "_abbrev",
    "_str",
    "_str_offsets",
    "_addr",
    "_line",
    "_line_str",
    "$S",
    "$T",
];
/// How many times its own size an object may unpack to.
const MOST_GROWTH: u64 = 64;
/// Readers take an address of zero for discarded code.
const FIRST_ADDRESS: u64 = 0x1000;

pub(crate) struct DebugSections<'a> {
    pub little_endian: bool,
    /// The size of the whole object, which bounds what is worth spending on it.
    pub file_size: usize,
    contents: HashMap<&'static str, Cow<'a, [u8]>>,
    /// By section number: its address, or for a debug section its offset among its namesakes.
    starts: Vec<u64>,
}

/// Whether the unit has DWARF. This reads little more than its section headers.
pub(super) fn has_dwarf(unit: &Unit) -> bool {
    has(unit, "_info")
}

/// Every MSVC-style object has a few CodeView symbols, but only one with debug information has types.
pub(crate) fn has_codeview(unit: &Unit) -> bool {
    match unit.target.format {
        Format::Coff => has(unit, "$T"),
        Format::Elf | Format::MachO => false,
    }
}

/// DWARF's table of strings alone, which needs no relocation.
pub(crate) fn strings<'a>(unit: &Unit<'a>) -> Option<Cow<'a, [u8]>> {
    let file = File::parse(unit.bytes).ok()?;
    let packed = packed(&file.sections().find(|section| role(section) == Some("_str"))?)?;
    if packed.uncompressed_size > unit.bytes.len() as u64 * MOST_GROWTH {
        return None;
    }
    packed.decompress().ok()
}

fn has(unit: &Unit, wanted: &str) -> bool {
    let is_wanted = |section: Section| role(&section) == Some(wanted);
    let in_any_format = || File::parse(unit.bytes).is_ok_and(|file| file.sections().any(is_wanted));
    unit.form == Form::Object && in_elf64(unit.bytes, wanted).unwrap_or_else(in_any_format)
}

/// C++ objects have hundreds of sections, and only the few that are not loaded need their names read.
fn in_elf64(bytes: &[u8], wanted: &str) -> Option<bool> {
    let header = elf::FileHeader64::<Endianness>::parse(bytes).ok()?;
    let endian = header.endian().ok()?;
    let table = header.sections(endian, bytes).ok()?;
    let is_candidate = |section: &&elf::SectionHeader64<Endianness>| {
        !section.sh_flags(endian).contains(elf::SHF_ALLOC)
            && !matches!(section.sh_type(endian), elf::SHT_GROUP | elf::SHT_RELA | elf::SHT_REL)
    };
    let mut names = table
        .iter()
        .rev()
        .filter(is_candidate)
        .flat_map(|section| table.section_name(endian, section));
    Some(names.any(|name| role_of_name(name) == Some(wanted)))
}

fn role(section: &Section) -> Option<&'static str> {
    role_of_name(section.name_bytes().ok()?)
}

fn role_of_name(name: &[u8]) -> Option<&'static str> {
    let prefixes: [&[u8]; 4] = [b".debug", b".zdebug", b"__debug", b"__zdebug"];
    match prefixes.iter().find_map(|prefix| name.strip_prefix(*prefix))? {
        // Mach-O cuts names at sixteen letters.
        b"_str_offs" => Some("_str_offsets"),
        rest => WANTED.into_iter().find(|wanted| wanted.as_bytes() == rest),
    }
}

impl<'a> DebugSections<'a> {
    /// None where they are damaged.
    pub fn read(unit: &Unit<'a>) -> Option<Self> {
        let file = File::parse(unit.bytes).ok()?;
        let starts = vec![0; file.sections().count() + 1];
        let mut sections = Self {
            little_endian: file.is_little_endian(),
            file_size: unit.bytes.len(),
            contents: HashMap::default(),
            starts,
        };
        sections.place(&file, unit.bytes.len() as u64 * MOST_GROWTH)?;
        // Sections may share their relocations, so only the file's size bounds the work.
        let mut budget = unit.bytes.len();
        for (section, role) in file
            .sections()
            .filter_map(|section| role(&section).map(|role| (section, role)))
        {
            for (offset, relocation) in section.relocations() {
                budget = budget.checked_sub(1)?;
                sections.relocate(
                    &file,
                    role,
                    sections.address(section.index().0 as u32, offset),
                    &relocation,
                );
            }
        }
        Some(sections)
    }

    /// The section that ELF calls `name`. Empty where there is none.
    pub fn get(&self, name: &str) -> &[u8] {
        name.strip_prefix(".debug")
            .and_then(|role| self.contents.get(role))
            .map_or(&[], |bytes| bytes)
    }

    /// The address by which the debug information knows a place in a section.
    pub fn address(&self, section: u32, offset: u64) -> u64 {
        self.starts
            .get(section as usize)
            .map_or(0, |start| start.wrapping_add(offset))
    }

    fn place(&mut self, file: &File<'a>, mut budget: u64) -> Option<()> {
        let mut next = FIRST_ADDRESS;
        for section in file.sections() {
            let start = self.starts.get_mut(section.index().0)?;
            if let Some(role) = role(&section) {
                let packed = packed(&section)?;
                budget = budget.checked_sub(packed.uncompressed_size)?;
                let (joined, bytes) = (self.contents.entry(role).or_default(), packed.decompress().ok()?);
                *start = joined.len() as u64;
                if joined.is_empty() {
                    *joined = bytes
                } else {
                    joined.to_mut().extend_from_slice(&bytes)
                }
            } else if file.format() == BinaryFormat::MachO {
                *start = section.address();
            } else {
                *start = next;
                next = next.wrapping_add(section.size()).wrapping_add(1);
            }
        }
        Some(())
    }

    /// Passes over the relocations that neither lines nor types depend on, such as a thread-local's.
    fn relocate(&mut self, file: &File, role: &str, at: u64, relocation: &Relocation) -> Option<()> {
        let RelocationTarget::Symbol(index) = relocation.target() else {
            return None;
        };
        let symbol = file.symbol_by_index(index).ok()?;
        let home = file.section_by_index(symbol.section_index()?).ok()?;
        let target = self.address(home.index().0 as u32, symbol.address().wrapping_sub(home.address()));
        let value = target.wrapping_add_signed(relocation.addend());
        let (width, value, adds) = match relocation.kind() {
            RelocationKind::Absolute | RelocationKind::SectionOffset => (
                usize::from(relocation.size() / 8),
                value,
                relocation.has_implicit_addend(),
            ),
            _ => distance_part(file.architecture(), relocation.flags(), value)?,
        };
        let field = self
            .contents
            .get_mut(role)?
            .to_mut()
            .get_mut(usize::try_from(at).ok()?..)?
            .get_mut(..width)?;
        let mut word = [0; 8];
        word.get_mut(..width)?.copy_from_slice(field);
        if !self.little_endian {
            word[..width].reverse();
        }
        let stored = if adds { u64::from_le_bytes(word) } else { 0 };
        field.copy_from_slice(&stored.wrapping_add(value).to_le_bytes()[..width]);
        if !self.little_endian {
            field.reverse();
        }
        Some(())
    }
}

/// GNU's older packing, a mark and a size before the stream, is used in COFF too.
fn packed<'a>(section: &Section<'a, '_>) -> Option<CompressedData<'a>> {
    let found = section.compressed_data().ok()?;
    let is_marked = found.format == CompressionFormat::None && section.name_bytes().ok()?.starts_with(b".zdebug");
    Some(
        match found
            .data
            .strip_prefix(b"ZLIB")
            .and_then(<[u8]>::split_first_chunk)
            .filter(|_| is_marked)
        {
            Some((size, data)) => CompressedData {
                format: CompressionFormat::Zlib,
                data,
                uncompressed_size: u64::from_be_bytes(*size),
            },
            None => found,
        },
    )
}

/// Where the linker may shorten code, a distance is one address added and another taken away.
fn distance_part(architecture: Architecture, flags: RelocationFlags, value: u64) -> Option<(usize, u64, bool)> {
    let RelocationFlags::Elf { r_type } = flags else {
        return None;
    };
    let (add, subtract) = match architecture {
        Architecture::Riscv32 | Architecture::Riscv64 => (elf::R_RISCV_ADD16, elf::R_RISCV_SUB16),
        Architecture::LoongArch64 => (elf::R_LARCH_ADD16, elf::R_LARCH_SUB16),
        _ => return None,
    };
    (r_type == add || r_type == subtract).then(|| (2, if r_type == add { value } else { value.wrapping_neg() }, true))
}
