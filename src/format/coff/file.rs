//! A COFF object with its headers parsed. The modules beside this one read the rest.

use object::pe::{self, ImageSectionHeader};
use object::read::coff::{CoffHeader, SectionTable, SymbolTable};

use crate::format::Result;
use crate::model::{Arch, Format, Target};

pub(super) struct Coff<'a, H: CoffHeader> {
    pub bytes: &'a [u8],
    pub machine: pe::Machine,
    pub sections: SectionTable<'a>,
    pub symbols: SymbolTable<'a, &'a [u8], H>,
}

impl<'a, H: CoffHeader> Coff<'a, H> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut offset = 0;
        let header = H::parse(bytes, &mut offset)?;
        Ok(Self {
            bytes,
            machine: header.machine(),
            sections: header.sections(bytes, offset)?,
            symbols: header.symbols(bytes)?,
        })
    }

    pub fn name_of(&self, section: &'a ImageSectionHeader) -> &'a [u8] {
        section.name(self.symbols.strings()).unwrap_or_default()
    }
}

pub(in crate::format) fn target(machine: pe::Machine) -> Target {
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
