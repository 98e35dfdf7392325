//! An ELF file with its headers parsed. The modules beside this one read the rest.

use object::Endianness;
use object::read::elf::{FileHeader, SectionHeader, SectionTable};

use crate::format::Result;
use crate::format::collector::Collector;
use crate::model::Form;

pub(super) trait Header: FileHeader<Endian = Endianness> {}

impl<H: FileHeader<Endian = Endianness>> Header for H {}

pub(super) struct Elf<'a, H: Header> {
    pub bytes: &'a [u8],
    pub header: &'a H,
    pub endian: Endianness,
    pub sections: SectionTable<'a, H>,
    pub section_names: &'a [u8],
}

impl<'a, H: Header> Elf<'a, H> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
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

    pub fn collector(&self, form: Form) -> Result<Collector<'a>> {
        let mut collector = Collector::new(self.bytes, self.target(), form);
        collector.admit_sections(self.sections.iter().map(|section| self.name_of(section)))?;
        Ok(collector)
    }

    /// The section's name with all that follows it, for when its end, which may be far, is not needed.
    pub fn name_onwards(&self, section: &H::SectionHeader) -> &'a [u8] {
        let start = section.sh_name(self.endian) as usize;
        self.section_names.get(start..).unwrap_or_default()
    }

    pub fn name_of(&self, section: &H::SectionHeader) -> &'a [u8] {
        self.sections.section_name(self.endian, section).unwrap_or_default()
    }

    pub fn section_data(&self, name: &[u8]) -> Option<&'a [u8]> {
        self.sections
            .section_by_name(self.endian, name)?
            .1
            .data(self.endian, self.bytes)
            .ok()
    }
}
