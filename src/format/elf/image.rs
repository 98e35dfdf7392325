//! Linked ELF files: what they export, import and load.

use object::elf;
use object::read::elf::{Sym, SymbolTable};

use super::{Elf, Header, segments};
use crate::format::Result;
use crate::format::collector::Collector;
use crate::model::{Binding, Form, Kind, Symbol, Unit};

impl<'a, H: Header> Elf<'a, H> {
    pub(super) fn image(&self) -> Result<Unit<'a>> {
        let form = if self.header.e_type(self.endian) == elf::ET_EXEC {
            Form::Program
        } else {
            Form::Shared
        };
        let mut collector = self.collector(form)?;
        if self.sections.is_empty() {
            return segments::read(&mut collector).map(|()| collector.unit);
        }
        self.read_dynamic_section(&mut collector)?;
        self.read_dynamic_symbols(&mut collector)?;
        if collector.unit.form == Form::Program {
            let dynamic = collector.unit.symbols.len();
            self.read_linked_names(&mut collector)?;
            collector.unit.image.unexported = collector.unit.symbols.len() - dynamic;
        }
        Ok(collector.unit)
    }

    fn read_dynamic_section(&self, collector: &mut Collector<'a>) -> Result<()> {
        let Collector { unit, budget } = collector;
        let table = self.sections.dynamic_table(self.endian, self.bytes)?;
        for entry in table.iter() {
            let mut string = || budget.admit(table.string(entry)?);
            match entry.tag {
                elf::DT_SONAME => unit.image.name = Some(string()?),
                elf::DT_NEEDED => unit.image.needed.push(string()?),
                elf::DT_RUNPATH | elf::DT_RPATH => {
                    unit.image.run_paths = string()?.split(|&byte| byte == b':').collect()
                }
                elf::DT_FLAGS_1 if entry.val & elf::DF_1_PIE.0 != 0 => unit.form = Form::Program,
                elf::DT_FLAGS if entry.val & elf::DF_SYMBOLIC.0 != 0 => unit.image.binds_own_names = true,
                elf::DT_SYMBOLIC => unit.image.binds_own_names = true,
                _ => {}
            }
        }
        Ok(())
    }

    fn read_dynamic_symbols(&self, collector: &mut Collector<'a>) -> Result<()> {
        let table = self.sections.symbols(self.endian, self.bytes, elf::SHT_DYNSYM)?;
        let versions = self.sections.versions(self.endian, self.bytes)?.unwrap_or_default();
        collector.unit.symbols.reserve(table.len());
        for (index, entry) in table.enumerate().filter(|(_, entry)| !entry.is_local()) {
            let Some(symbol) = self.linked_symbol(collector, &table, entry)? else {
                continue;
            };
            let version_index = versions.version_index(self.endian, index);
            if let Some(version) = versions.version(version_index.index())? {
                let image = &mut collector.unit.image;
                let list = if symbol.defined {
                    &mut image.versions
                } else {
                    &mut image.wanted_versions
                };
                list.push((symbol.name, version.name()));
                // An old version serves only programs linked long ago, and each version names itself.
                if symbol.defined && (version_index.is_hidden() || symbol.name == version.name()) {
                    continue;
                }
            }
            collector.add(symbol);
        }
        Ok(())
    }

    /// None for an entry that stands for no name of the source.
    fn linked_symbol(
        &self,
        collector: &mut Collector,
        table: &SymbolTable<'a, H>,
        entry: &H::Sym,
    ) -> Result<Option<Symbol<'a>>> {
        let name = collector.budget.admit(table.symbol_name(self.endian, entry)?)?;
        // The loader reads no section numbers, and BOLT leaves wrong ones in the libraries that it rewrites.
        let is_merged = !entry.is_undefined(self.endian) && entry.st_bind() == elf::STB_GNU_UNIQUE;
        Ok(self
            .is_of_source(entry, name)
            .then(|| self.symbol(name, entry, is_merged)))
    }

    /// What a program was linked from. A name that the linker made and hid is local, with no type.
    fn read_linked_names(&self, collector: &mut Collector<'a>) -> Result<()> {
        let table = self.sections.symbols(self.endian, self.bytes, elf::SHT_SYMTAB)?;
        let exported: foldhash::HashSet<&[u8]> = collector.unit.symbols.iter().map(|symbol| symbol.name).collect();
        for entry in table.iter() {
            let Some(symbol) = self.linked_symbol(collector, &table, entry)? else {
                continue;
            };
            let is_static = symbol.binding == Binding::Local && symbol.kind != Kind::Unknown;
            if symbol.defined && !is_static && !exported.contains(symbol.name) && !symbol.name.contains(&b'@') {
                collector.add(symbol);
            }
        }
        Ok(())
    }
}
