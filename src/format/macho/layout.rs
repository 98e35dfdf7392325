//! Mach-O sections and relocations.

use object::macho::{self, RelocationInfo};
use object::read::macho::{Nlist, Section as _};

use super::{Header, MachO};
use crate::format::{Result, is_x86_branch};
use crate::input::ReadError;
use crate::model::{Content, Layout, Place, Relocation, Section, Usage};

impl<'a, H: Header> MachO<'a, H> {
    pub(super) fn layout(&self) -> Result<Layout<'a>> {
        let divisible = self
            .header
            .flags(self.endian)
            .contains(macho::MH_SUBSECTIONS_VIA_SYMBOLS);
        // Sections are numbered from one.
        let mut layout = Layout {
            sections: vec![Section::default()],
            divisible,
            ..Layout::default()
        };
        for entry in self.symbols.iter() {
            layout.places.push(if entry.is_stab() {
                Place::default()
            } else {
                self.place(entry)?
            });
        }
        // A relocation may name a section, so each gets a symbol after the real ones.
        for number in 1..=self.sections.len() as u32 {
            layout.places.push(Place {
                section: Some(number),
                ..Place::default()
            });
        }

        let mut budget = self.bytes.len() / size_of::<macho::Relocation<H::Endian>>();
        for header in &self.sections {
            let section = self.section(header)?;
            budget = budget
                .checked_sub(section.relocations.len())
                .ok_or_else(|| ReadError::damaged("its relocations overlap"))?;
            layout.sections.push(section);
        }
        Ok(layout)
    }

    fn address_of(&self, number: u32) -> u64 {
        let section = number.checked_sub(1).and_then(|at| self.sections.get(at as usize));
        section.map_or(0, |section| section.addr(self.endian).into())
    }

    fn place(&self, entry: &H::Nlist) -> Result<Place<'a>> {
        let section = (entry.n_type().typ() == macho::N_SECT).then(|| u32::from(entry.n_sect()));
        Ok(Place {
            name: entry.name(self.endian, self.symbols.strings())?,
            global: entry.n_type().contains(macho::N_EXT),
            section,
            offset: entry
                .n_value(self.endian)
                .into()
                .wrapping_sub(self.address_of(section.unwrap_or(0))),
            retained: entry.n_desc(self.endian).contains(macho::N_NO_DEAD_STRIP),
        })
    }

    fn section(&self, header: &'a H::Section) -> Result<Section<'a>> {
        let mut section = Section {
            name: header.name(),
            content: self.content(header),
            size: header.size(self.endian).into(),
            bytes: header
                .data(self.endian, self.bytes, header.offset(self.endian).into())
                .unwrap_or_default(),
            retained: header.flags(self.endian).contains(macho::S_ATTR_NO_DEAD_STRIP),
            ..Section::default()
        };
        if section.content != Content::Metadata {
            let cpu = self.header.cputype(self.endian);
            let entries = header
                .relocations(self.endian, self.bytes)?
                .iter()
                .filter(|entry| !entry.r_scattered(self.endian, cpu));

            // ARM64 instructions have no room for an addend, so an entry before theirs holds it, in 24 bits.
            let mut addend = 0;
            for info in entries.map(|entry| entry.info(self.endian)) {
                if (cpu, info.r_type) == (macho::CPU_TYPE_ARM64, macho::ARM64_RELOC_ADDEND) {
                    addend = i64::from((info.r_symbolnum << 8).cast_signed() >> 8);
                    continue;
                }
                let mut relocation = self.relocation(&info, header, &section);
                relocation.addend = relocation.addend.wrapping_add(std::mem::take(&mut addend));
                section.relocations.push(relocation);
            }
        }
        Ok(section)
    }

    fn relocation(&self, info: &RelocationInfo, header: &H::Section, section: &Section) -> Relocation {
        let offset = u64::from(info.r_address);
        let usage = if section.content == Content::Code {
            self.usage(info, section.bytes)
        } else {
            Usage::Other
        };
        if info.r_extern {
            return Relocation {
                offset,
                place: info.r_symbolnum,
                addend: 0,
                usage,
            };
        }
        // The bytes hold the address that is meant, or its distance from the end of the operand.
        let operand = section
            .bytes
            .get(info.r_address as usize..)
            .and_then(|rest| rest.get(..1 << info.r_length));
        let stored = match operand {
            Some(&[a, b, c, d]) => i64::from(i32::from_le_bytes([a, b, c, d])),
            Some(bytes) => bytes.try_into().map_or(0, i64::from_le_bytes),
            None => 0,
        };
        let from = if info.r_pcrel {
            header.addr(self.endian).into().wrapping_add(offset + 4)
        } else {
            0
        };
        let addend = stored
            .wrapping_add_unsigned(from)
            .wrapping_sub_unsigned(self.address_of(info.r_symbolnum));
        Relocation {
            offset,
            place: (self.symbols.len() as u32)
                .wrapping_add(info.r_symbolnum)
                .wrapping_sub(1),
            addend,
            usage,
        }
    }

    fn usage(&self, info: &RelocationInfo, code: &[u8]) -> Usage {
        match (self.header.cputype(self.endian), info.r_type) {
            (macho::CPU_TYPE_X86_64, macho::X86_64_RELOC_BRANCH)
            | (macho::CPU_TYPE_ARM64, macho::ARM64_RELOC_BRANCH26) => Usage::Call,
            (macho::CPU_TYPE_X86, _) if info.r_pcrel && is_x86_branch(code, info.r_address.into()) => Usage::Call,
            (macho::CPU_TYPE_X86_64, macho::X86_64_RELOC_TLV)
            | (macho::CPU_TYPE_X86, macho::GENERIC_RELOC_TLV)
            | (macho::CPU_TYPE_ARM64, macho::ARM64_RELOC_TLVP_LOAD_PAGE21 | macho::ARM64_RELOC_TLVP_LOAD_PAGEOFF12) => {
                Usage::ThreadLocal
            }
            (macho::CPU_TYPE_X86_64, macho::X86_64_RELOC_GOT_LOAD | macho::X86_64_RELOC_GOT)
            | (macho::CPU_TYPE_ARM64, macho::ARM64_RELOC_GOT_LOAD_PAGEOFF12) => Usage::GotEntry,
            _ => Usage::Other,
        }
    }
}
