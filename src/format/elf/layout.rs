//! ELF sections, groups and relocations.

use object::elf;
use object::read::elf::{Crel, SectionHeader, Sym};

use super::usage::{self, Surroundings};
use super::{Elf, Header};
use crate::format::Result;
use crate::input::ReadError;
use crate::model::{Content, Group, Layout, Place, Relocation, Section, Selection};

/// In bytes, for a file that states no size.
const SMALLEST_RELOCATION: u64 = 8;

impl<'a, H: Header> Elf<'a, H> {
    pub(super) fn layout(&self) -> Result<Layout<'a>> {
        let mut layout = Layout {
            sections: self.sections.iter().map(|header| self.section(header)).collect(),
            ..Layout::default()
        };
        let table = self.sections.symbols(self.endian, self.bytes, elf::SHT_SYMTAB)?;
        layout.places.reserve(table.len());
        for (index, entry) in table.enumerate() {
            layout.places.push(Place {
                name: table.symbol_name(self.endian, entry)?,
                global: !entry.is_local(),
                section: table
                    .symbol_section(self.endian, entry, index)?
                    .map(|section| section.0 as u32),
                offset: entry.st_value(self.endian).into(),
                retained: false,
            });
        }

        for header in self.groups_and_relocations()? {
            if header.sh_type(self.endian) == elf::SHT_GROUP {
                self.add_group(header, &mut layout)?;
            } else {
                self.add_relocations(header, &mut layout)?;
            }
        }
        Ok(layout)
    }

    /// The sections that hold a group or relocations.
    pub(super) fn groups_and_relocations(&self) -> Result<impl Iterator<Item = &'a H::SectionHeader> + Clone> {
        let sections = self
            .sections
            .iter()
            .filter(|header| self.is_group_or_relocations(header));

        // Sections may overlap, so their sizes are no bound on what reading them all would take.
        let sizes = sections.clone().map(|header| header.sh_size(self.endian).into());
        if sizes.fold(0, u64::saturating_add) > self.bytes.len() as u64 {
            return Err(ReadError::damaged("its sections overlap"));
        }
        Ok(sections)
    }

    pub(super) fn is_group_or_relocations(&self, header: &H::SectionHeader) -> bool {
        let kind = header.sh_type(self.endian);
        matches!(kind, elf::SHT_GROUP | elf::SHT_REL | elf::SHT_RELA | elf::SHT_CREL)
    }

    pub(super) fn content(&self, header: &H::SectionHeader) -> Content {
        let (name, flags) = (self.name_onwards(header), header.sh_flags(self.endian));
        let is = |family: &[u8]| matches!(name.strip_prefix(family), Some([0 | b'.', ..]));
        match header.sh_type(self.endian) {
            _ if flags.contains(elf::SHF_EXECINSTR) => Content::Code,
            _ if !flags.contains(elf::SHF_ALLOC) => Content::Metadata,
            elf::SHT_INIT_ARRAY | elf::SHT_PREINIT_ARRAY => Content::Initializers,
            elf::SHT_FINI_ARRAY => Content::Finalizers,
            _ if is(b".ctors") || is(b".init_array") => Content::Initializers,
            _ if is(b".dtors") || is(b".fini_array") => Content::Finalizers,
            _ if name.starts_with(b".eh_frame\0") => Content::Unwind,
            _ if flags.contains(elf::SHF_WRITE) && !is(b".data.rel.ro") => Content::Variables,
            _ => Content::Constants,
        }
    }

    fn section(&self, header: &H::SectionHeader) -> Section<'a> {
        let flags = header.sh_flags(self.endian);
        Section {
            name: self.name_of(header),
            content: self.content(header),
            size: header.sh_size(self.endian).into(),
            bytes: header.data(self.endian, self.bytes).unwrap_or_default(),
            read_only: !flags.contains(elf::SHF_WRITE),
            retained: flags.contains(elf::SHF_GNU_RETAIN) || header.sh_type(self.endian) == elf::SHT_NOTE,
            follows: flags.contains(elf::SHF_LINK_ORDER).then(|| header.sh_link(self.endian)),
            ..Section::default()
        }
    }

    fn add_group(&self, header: &H::SectionHeader, layout: &mut Layout<'a>) -> Result<()> {
        let Some((flags, members)) = header.group(self.endian, self.bytes)? else {
            return Ok(());
        };
        if !flags.contains(elf::GRP_COMDAT) {
            return Ok(());
        }
        let Some(place) = layout.places.get(header.sh_info(self.endian) as usize) else {
            return Ok(());
        };

        // The signature's symbol may stand for a section, and then has that section's name.
        let signature = if place.name.is_empty() {
            layout.section_of(place).map_or(place.name, |section| section.name)
        } else {
            place.name
        };
        for member in members {
            if let Some(section) = layout.sections.get_mut(member.get(self.endian) as usize) {
                section.group = Some(layout.groups.len() as u32);
            }
        }
        layout.groups.push(Group {
            signature,
            selection: Selection::Any,
        });
        Ok(())
    }

    fn add_relocations(&self, header: &H::SectionHeader, layout: &mut Layout<'a>) -> Result<()> {
        let section = layout.sections.get_mut(header.sh_info(self.endian) as usize);
        let Some(section) = section.filter(|section| section.content != Content::Metadata) else {
            return Ok(());
        };

        let machine = self.header.e_machine(self.endian);
        let (content, bytes) = (section.content, section.bytes);
        let entry_size: u64 = header.sh_entsize(self.endian).into();
        let entries = header.data(self.endian, self.bytes)?.len() as u64 / entry_size.max(SMALLEST_RELOCATION);
        section.relocations.reserve(entries as usize);

        self.each_relocation(header, |entry| {
            let offset = entry.r_offset;
            let around = match content {
                Content::Code => Surroundings::Code { bytes, offset },
                _ => Surroundings::Data,
            };
            section.relocations.push(Relocation {
                offset,
                place: entry.r_sym,
                addend: entry.r_addend,
                usage: usage::of(machine, entry.r_type, around),
            });
        })
    }

    pub(super) fn each_relocation(&self, header: &H::SectionHeader, mut add: impl FnMut(Crel)) -> Result<()> {
        if let Some((entries, _)) = header.rela(self.endian, self.bytes)? {
            let mips64el = self.header.is_mips64el(self.endian);
            for entry in entries {
                add(Crel::from_rela(entry, self.endian, mips64el));
            }
        } else if let Some((entries, _)) = header.rel(self.endian, self.bytes)? {
            for entry in entries {
                add(Crel::from_rel(entry, self.endian));
            }
        } else if let Some((entries, _)) = header.crel(self.endian, self.bytes)? {
            for entry in entries.map_while(std::result::Result::ok) {
                add(entry);
            }
        }
        Ok(())
    }
}
