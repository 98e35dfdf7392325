//! COFF symbol tables and linker directives.

use object::read::coff::{CoffHeader, Symbol as _};
use object::{LittleEndian, SectionIndex, SymbolIndex, pe};

use super::{Coff, target};
use crate::format::Result;
use crate::format::collector::Collector;
use crate::format::lto::gcc;
use crate::input::response::{Quoting, split};
use crate::input::text;
use crate::model::{Binding, Directive, Form, Kind, Symbol, Unit};

/// How the linker treats a section's copies, from the record after the section's own symbol.
#[derive(Clone, Copy)]
pub(super) struct Comdat {
    pub selection: pe::ComdatSelection,
    /// The section that an associative one follows.
    pub parent: u32,
}

impl<'a, H: CoffHeader> Coff<'a, H> {
    pub(super) fn object(&self) -> Result<Unit<'a>> {
        let is_import = self
            .sections
            .iter()
            .any(|section| section.raw_name().starts_with(b".idata$"));
        let mut collector = Collector::new(
            self.bytes,
            target(self.machine),
            if is_import { Form::Import } else { Form::Object },
        );
        collector.admit_sections(self.sections.iter().map(|section| self.name_of(section)))?;
        let comdats = self.comdats();
        for (index, entry) in self.symbols.iter() {
            if entry.has_aux_file_name() {
                collector.unit.source = self
                    .symbols
                    .aux_file_name(index, entry.number_of_aux_symbols())
                    .ok()
                    .filter(|name| !name.is_empty());
            } else if !entry.has_aux_section() {
                let name = collector.budget.admit(entry.name(self.symbols.strings())?)?;
                if let Some(symbol) = self.symbol(name, index, entry, &comdats)? {
                    collector.add(symbol);
                }
            }
        }
        if collector.unit.form == Form::Opaque {
            let contents = |section: &pe::ImageSectionHeader| section.coff_data(self.bytes).unwrap_or_default();
            gcc::read(
                self.sections
                    .iter()
                    .map(|section| (self.name_of(section), contents(section))),
                &mut collector,
            )?;
        }
        collector.unit.directives = self.directives();
        Ok(collector.unit)
    }

    /// Indexed by section number, and read in one pass over the symbols.
    pub(super) fn comdats(&self) -> Vec<Option<Comdat>> {
        let mut comdats = vec![None; self.sections.len() + 1];
        for (index, entry) in self.symbols.iter().filter(|(_, entry)| entry.has_aux_section()) {
            let is_comdat = |&section: &SectionIndex| self.flags(section).contains(pe::IMAGE_SCN_LNK_COMDAT);
            if let (Some(section), Ok(record)) = (entry.section().filter(is_comdat), self.symbols.aux_section(index)) {
                let high = if H::is_type_bigobj() {
                    record.high_number.get(LittleEndian)
                } else {
                    0
                };
                let parent = u32::from(high) << 16 | u32::from(record.number.get(LittleEndian));
                comdats[section.0].get_or_insert(Comdat {
                    selection: record.selection,
                    parent,
                });
            }
        }
        comdats
    }

    fn flags(&self, section: SectionIndex) -> pe::SectionFlags {
        self.sections
            .section(section)
            .map(|header| header.characteristics.get(LittleEndian))
            .unwrap_or_default()
    }

    fn symbol(
        &self,
        name: &'a [u8],
        index: SymbolIndex,
        entry: &H::Symbol,
        comdats: &[Option<Comdat>],
    ) -> Result<Option<Symbol<'a>>> {
        let symbol = match (entry.storage_class(), entry.section_number()) {
            (pe::IMAGE_SYM_CLASS_WEAK_EXTERNAL, pe::IMAGE_SYM_UNDEFINED) => self.weak_external(name, index)?,
            (pe::IMAGE_SYM_CLASS_WEAK_EXTERNAL, _) => Symbol::definition(name, Binding::Weak, self.kind(entry)?),
            (pe::IMAGE_SYM_CLASS_EXTERNAL, pe::IMAGE_SYM_UNDEFINED) if entry.value() == 0 => {
                Symbol::reference(name, Binding::Global)
            }
            (pe::IMAGE_SYM_CLASS_EXTERNAL, pe::IMAGE_SYM_UNDEFINED) => {
                let mut symbol = Symbol::definition(name, Binding::Common, Kind::Data);
                symbol.size = entry.value();
                symbol
            }
            (pe::IMAGE_SYM_CLASS_EXTERNAL, number) => {
                let comdat = entry.section().and_then(|section| *comdats.get(section.0)?);
                let mut symbol = Symbol::definition(name, Binding::Global, self.kind(entry)?);
                symbol.absolute = number == pe::IMAGE_SYM_ABSOLUTE;
                symbol.merged = comdat.is_some_and(|comdat| comdat.selection != pe::IMAGE_COMDAT_SELECT_NODUPLICATES);
                symbol
            }
            (pe::IMAGE_SYM_CLASS_STATIC, _)
                if entry.section().is_some() && !name.starts_with(b".") && !name.starts_with(b"$") =>
            {
                Symbol::definition(name, Binding::Local, self.kind(entry)?)
            }
            _ => return Ok(None),
        };
        Ok(Some(symbol))
    }

    /// A weak external names a fallback: the body of a weak definition, or zero for a weak reference.
    /// Only an alias serves other units: GNU ld lets none reach what GCC calls a weak definition.
    fn weak_external(&self, name: &'a [u8], index: SymbolIndex) -> Result<Symbol<'a>> {
        let record = self.symbols.aux_weak_external(index)?;
        let fallback = self.symbols.symbol(record.default_symbol())?;
        let is_alias = record.weak_search_type.get(LittleEndian) == pe::IMAGE_WEAK_EXTERN_SEARCH_ALIAS;
        Ok(match fallback.section_number() {
            _ if !is_alias => Symbol::reference(name, Binding::Weak),
            pe::IMAGE_SYM_ABSOLUTE => Symbol::reference(name, Binding::Weak),
            _ => Symbol::definition(name, Binding::Weak, self.kind(fallback)?),
        })
    }

    fn kind(&self, entry: &H::Symbol) -> Result<Kind> {
        let Some(section) = entry.section() else {
            return Ok(Kind::Unknown);
        };
        Ok(if self.sections.section(section)?.raw_name().starts_with(b".tls") {
            Kind::ThreadLocal
        } else if self
            .flags(section)
            .intersects(pe::IMAGE_SCN_CNT_CODE | pe::IMAGE_SCN_MEM_EXECUTE)
        {
            Kind::Function
        } else {
            Kind::Data
        })
    }

    pub(super) fn features(&self) -> u32 {
        let mut entries = self.symbols.iter().map(|(_, entry)| entry);
        entries
            .find(|entry| entry.raw_name() == b"@feat.00")
            .map_or(0, |entry| entry.value())
    }

    fn directives(&self) -> Vec<Directive> {
        let section = self.sections.iter().find(|section| section.raw_name() == b".drectve");
        let line = section
            .and_then(|section| section.coff_data(self.bytes).ok())
            .unwrap_or_default();
        parse_directives(line)
    }
}

pub(in crate::format) fn parse_directives(line: &[u8]) -> Vec<Directive> {
    split(&text::normalise(line), Quoting::Windows)
        .into_iter()
        .filter_map(|word| Directive::of_microsoft_word(&text::to_string(word)))
        .collect()
}
