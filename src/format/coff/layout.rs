//! COFF sections, COMDATs and relocations.

use object::read::coff::{CoffHeader, Symbol as _};
use object::{LittleEndian, pe};

use super::Coff;
use crate::format::{Result, is_x86_branch};
use crate::input::ReadError;
use crate::model::{Content, Group, Layout, Place, Relocation, Section, Selection, Usage};

impl<'a, H: CoffHeader> Coff<'a, H> {
    pub(super) fn layout(&self) -> Result<Layout<'a>> {
        // Sections are numbered from one.
        let mut layout = Layout {
            sections: vec![Section::default()],
            ..Layout::default()
        };
        let mut budget = self.bytes.len() / size_of::<pe::ImageRelocation>();
        for header in self.sections.iter() {
            let section = self.section(header)?;
            budget = budget
                .checked_sub(section.relocations.len())
                .ok_or_else(|| ReadError::damaged("its relocations overlap"))?;
            layout.sections.push(section);
        }

        layout.places = vec![Place::default(); self.symbols.len()];
        for (index, entry) in self.symbols.iter().filter(|(_, entry)| !entry.has_aux_file_name()) {
            // A weak external lies where its fallback does.
            let body = if entry.has_aux_weak_external() {
                let fallback = self.symbols.aux_weak_external(index)?.default_symbol();
                self.symbols.symbol(fallback)?
            } else {
                entry
            };
            layout.places[index.0] = Place {
                name: if entry.has_aux_section() {
                    b""
                } else {
                    entry.name(self.symbols.strings())?
                },
                global: matches!(
                    entry.storage_class(),
                    pe::IMAGE_SYM_CLASS_EXTERNAL | pe::IMAGE_SYM_CLASS_WEAK_EXTERNAL
                ),
                section: body.section().map(|section| section.0 as u32),
                offset: body.value().into(),
                ..Place::default()
            };
        }
        self.add_comdats(&mut layout);
        Ok(layout)
    }

    /// A COMDAT is known by its first global symbol.
    fn add_comdats(&self, layout: &mut Layout<'a>) {
        let comdats = self.comdats();
        for (section, comdat) in layout.sections.iter_mut().zip(&comdats) {
            section.follows = comdat
                .filter(|comdat| comdat.selection == pe::IMAGE_COMDAT_SELECT_ASSOCIATIVE)
                .map(|comdat| comdat.parent);
        }
        for place in layout.places.iter().filter(|place| place.global) {
            let Some(at) = place.section else {
                continue;
            };
            let Some(Some(comdat)) = comdats.get(at as usize) else {
                continue;
            };

            let section = &mut layout.sections[at as usize];
            if section.group.is_none() && section.follows.is_none() {
                section.group = Some(layout.groups.len() as u32);
                let selection = match comdat.selection {
                    pe::IMAGE_COMDAT_SELECT_SAME_SIZE => Selection::SameSize,
                    pe::IMAGE_COMDAT_SELECT_EXACT_MATCH => Selection::SameBytes,
                    _ => Selection::Any,
                };
                layout.groups.push(Group {
                    signature: place.name,
                    selection,
                });
            }
        }
    }

    fn section(&self, header: &'a pe::ImageSectionHeader) -> Result<Section<'a>> {
        let (name, flags) = (self.name_of(header), header.characteristics.get(LittleEndian));
        let starts = |prefixes: &[&[u8]]| prefixes.iter().any(|prefix| name.starts_with(prefix));
        let content = if flags.intersects(pe::IMAGE_SCN_LNK_INFO | pe::IMAGE_SCN_LNK_REMOVE)
            || starts(&[b".debug", b".zdebug", b".rdata$zzz"])
        {
            Content::Metadata
        } else if flags.intersects(pe::IMAGE_SCN_CNT_CODE | pe::IMAGE_SCN_MEM_EXECUTE) {
            Content::Code
        } else if starts(&[b".ctors", b".CRT$XC", b".CRT$XI"]) {
            Content::Initializers
        } else if starts(&[b".dtors", b".CRT$XP", b".CRT$XT"]) {
            Content::Finalizers
        } else if starts(&[b".pdata", b".eh_frame"]) {
            Content::Unwind
        } else if flags.contains(pe::IMAGE_SCN_MEM_WRITE) {
            Content::Variables
        } else {
            Content::Constants
        };
        let bytes = header.coff_data(self.bytes).unwrap_or_default();
        let entries = if content == Content::Metadata {
            &[]
        } else {
            header.coff_relocations(self.bytes)?
        };
        let relocations = entries.iter().map(|entry| {
            let offset = entry.virtual_address.get(LittleEndian).into();
            let usage = if content == Content::Code {
                self.usage(entry.typ.get(LittleEndian), bytes, offset)
            } else {
                Usage::Other
            };
            Relocation {
                offset,
                place: entry.symbol_table_index.get(LittleEndian),
                addend: self.addend(entry.typ.get(LittleEndian)),
                usage,
            }
        });
        let size = header.size_of_raw_data.get(LittleEndian).into();
        Ok(Section {
            name,
            content,
            size,
            bytes,
            relocations: relocations.collect(),
            ..Section::default()
        })
    }

    /// MSVC writes `REL32_4` where four more bytes of the instruction follow the operand.
    fn addend(&self, kind: pe::RelocationType) -> i64 {
        let with_trailing_bytes = pe::IMAGE_REL_AMD64_REL32_1.0..=pe::IMAGE_REL_AMD64_REL32_5.0;
        if self.machine == pe::IMAGE_FILE_MACHINE_AMD64 && with_trailing_bytes.contains(&kind.0) {
            -i64::from(kind.0 - pe::IMAGE_REL_AMD64_REL32.0)
        } else {
            0
        }
    }

    fn usage(&self, kind: pe::RelocationType, code: &[u8], offset: u64) -> Usage {
        use pe::{
            IMAGE_FILE_MACHINE_AMD64 as X64, IMAGE_FILE_MACHINE_ARM64 as ARM64, IMAGE_FILE_MACHINE_ARMNT as ARM,
            IMAGE_FILE_MACHINE_I386 as X86,
        };
        match (self.machine, kind) {
            (X86, pe::IMAGE_REL_I386_REL32) | (X64, pe::IMAGE_REL_AMD64_REL32) if is_x86_branch(code, offset) => {
                Usage::Call
            }
            (ARM64, pe::IMAGE_REL_ARM64_BRANCH26) | (ARM, pe::IMAGE_REL_THUMB_BRANCH24 | pe::IMAGE_REL_THUMB_BLX23) => {
                Usage::Call
            }
            (X86, pe::IMAGE_REL_I386_SECREL)
            | (X64, pe::IMAGE_REL_AMD64_SECREL)
            | (ARM, pe::IMAGE_REL_ARM_SECREL)
            | (
                ARM64,
                pe::IMAGE_REL_ARM64_SECREL_LOW12A
                | pe::IMAGE_REL_ARM64_SECREL_HIGH12A
                | pe::IMAGE_REL_ARM64_SECREL_LOW12L,
            ) => Usage::ThreadLocal,
            _ => Usage::Other,
        }
    }
}
