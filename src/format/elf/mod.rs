//! ELF objects, shared libraries and programs, of either width and byte order.

mod image;
mod layout;
mod platform;
mod probe;
mod segments;
mod symbols;
mod usage;

use object::Endianness;
use object::elf::{self, FileHeader32, FileHeader64};
use object::read::elf::{FileHeader, SectionHeader, SectionTable};

use super::collector::Collector;
use super::{Probed, Query, Result};
use crate::input::ReadError;
use crate::model::{Environment, Form, Layout, Unit};

trait Header: FileHeader<Endian = Endianness> {}

impl<H: FileHeader<Endian = Endianness>> Header for H {}

struct Elf<'a, H: Header> {
    bytes: &'a [u8],
    header: &'a H,
    endian: Endianness,
    sections: SectionTable<'a, H>,
    section_names: &'a [u8],
}

/// Evaluates `$body` with `$elf` bound to the file, whichever its width.
macro_rules! with_elf {
    ($bytes:expr, $elf:ident => $body:expr) => {
        if $bytes.get(4) == Some(&elf::ELFCLASS32.0) {
            Elf::<FileHeader32<Endianness>>::parse($bytes).and_then(|$elf| $body)
        } else {
            Elf::<FileHeader64<Endianness>>::parse($bytes).and_then(|$elf| $body)
        }
    };
}

pub(super) fn read(bytes: &[u8]) -> Result<Unit<'_>> {
    with_elf!(bytes, file => match file.header.e_type(file.endian) {
        elf::ET_REL => file.object(),
        elf::ET_DYN | elf::ET_EXEC => file.image(),
        _ => Err(ReadError::new("it is an ELF file, but no object, library or program", "name the build's own outputs")),
    })
}

pub(super) fn layout(bytes: &[u8]) -> Result<Layout<'_>> {
    with_elf!(bytes, file => file.layout())
}

pub(super) fn probe<'a>(bytes: &'a [u8], query: Query) -> Option<Probed<'a>> {
    with_elf!(bytes, file => file.probe(query)).ok()?
}

pub(super) fn environment(bytes: &[u8]) -> Option<Environment> {
    with_elf!(bytes, file => Ok(file.environment())).ok()?
}

pub(super) fn float_abi(bytes: &[u8]) -> Option<&'static str> {
    with_elf!(bytes, file => Ok(file.float_abi())).ok()?
}

impl<'a, H: Header> Elf<'a, H> {
    fn parse(bytes: &'a [u8]) -> Result<Self> {
        let header = H::parse(bytes)?;
        let endian = header.endian()?;
        let sections = header.sections(endian, bytes)?;
        let names = header
            .section_strings_index(endian, bytes)
            .and_then(|at| sections.section(at)?.data(endian, bytes));
        Ok(Self {
            bytes,
            header,
            endian,
            sections,
            section_names: names.unwrap_or_default(),
        })
    }

    fn collector(&self, form: Form) -> Result<Collector<'a>> {
        let mut collector = Collector::new(self.bytes, self.target(), form);
        collector.admit_sections(self.sections.iter().map(|section| self.name_of(section)))?;
        Ok(collector)
    }

    /// Does not seek the end of the name, which may be far.
    fn name_starts_with(&self, section: &H::SectionHeader, prefix: &[u8]) -> bool {
        self.section_names
            .get(section.sh_name(self.endian) as usize..)
            .is_some_and(|name| name.starts_with(prefix))
    }

    fn name_of(&self, section: &H::SectionHeader) -> &'a [u8] {
        self.sections.section_name(self.endian, section).unwrap_or_default()
    }

    fn section_data(&self, name: &[u8]) -> Option<&'a [u8]> {
        self.sections
            .section_by_name(self.endian, name)?
            .1
            .data(self.endian, self.bytes)
            .ok()
    }
}
