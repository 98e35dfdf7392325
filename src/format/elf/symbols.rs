//! ELF symbol tables.

use object::read::elf::{SectionHeader, Sym, SymbolTable};
use object::{SymbolIndex, elf};

use super::{Elf, Header};
use crate::format::Result;
use crate::format::lto::gcc;
use crate::model::words::text;
use crate::model::{Binding, Directive, Form, Kind, Symbol, Unit};

/// SPARC declares the registers that a unit uses as symbols of this type.
const STT_REGISTER: elf::SymbolType = elf::SymbolType(13);

impl<'a, H: Header> Elf<'a, H> {
    pub(super) fn object(&self) -> Result<Unit<'a>> {
        let table = self.sections.symbols(self.endian, self.bytes, elf::SHT_SYMTAB)?;
        let mut collector = self.collector(Form::Object)?;
        // Symbols point all over their string table. This pass in order also brings it into the
        // processor's cache, far sooner than those jumps would.
        let strings = self
            .sections
            .section(table.string_section())
            .and_then(|section| section.data(self.endian, self.bytes));
        let strings = strings.unwrap_or_default();
        let has_versions = memchr::memchr(b'@', strings).is_some();
        let globals = table.len().saturating_sub(self.first_global(&table));
        collector.unit.symbols.reserve_exact(globals);

        for (index, entry) in table.enumerate() {
            if entry.st_type() == elf::STT_FILE {
                let name = collector.budget.admit(table.symbol_name(self.endian, entry)?)?;
                collector.unit.source.get_or_insert(name);
                continue;
            }
            let name_onwards = strings.get(entry.st_name(self.endian) as usize..).unwrap_or_default();
            if !self.is_of_source(entry, name_onwards) {
                continue;
            }

            let name = collector.budget.admit(table.symbol_name(self.endian, entry)?)?;
            let is_merged = self.is_merged(&table, index, entry)?;
            let is_definition = !entry.is_local() && !entry.is_undefined(self.endian);
            if has_versions && is_definition && memchr::memchr(b'@', name).is_some() {
                collector.add(self.symbol(name, entry, is_merged).versioned());
            } else {
                collector.add(self.symbol(name, entry, is_merged));
            }
        }
        if collector.unit.form == Form::Opaque {
            gcc::read(self.named_sections(), &mut collector)?;
        }
        collector.unit.directives = self.dependent_libraries();
        Ok(collector.unit)
    }

    /// Local symbols come first, and the table's header says how many there are.
    pub(super) fn first_global(&self, table: &SymbolTable<'a, H>) -> usize {
        let header = self.sections.section(table.section());
        header.map_or(0, |header| header.sh_info(self.endian) as usize)
    }

    /// What Clang makes of `#pragma comment(lib, "m")`.
    fn dependent_libraries(&self) -> Vec<Directive> {
        let mut sections = self.sections.iter();
        let list = sections.find(|section| section.sh_type(self.endian) == elf::SHT_LLVM_DEPENDENT_LIBRARIES);
        let list = list.and_then(|section| section.data(self.endian, self.bytes).ok());
        let names = list
            .unwrap_or_default()
            .split(|&byte| byte == 0)
            .filter(|name| !name.is_empty());
        names.map(|name| Directive::DependentLibrary(text(name))).collect()
    }

    /// Each section's name and contents.
    pub(super) fn named_sections(&self) -> impl Iterator<Item = (&'a [u8], &'a [u8])> {
        let contents = |section: &H::SectionHeader| section.data(self.endian, self.bytes).unwrap_or_default();
        self.sections
            .iter()
            .map(move |section| (self.name_of(section), contents(section)))
    }

    /// Whether the entry stands for a name of the source. Only the start of `name` is looked at.
    #[inline]
    pub(super) fn is_of_source(&self, entry: &H::Sym, name: &[u8]) -> bool {
        // Labels of the assembler, and ARM's and RISC-V's marks between code and data.
        let is_label = || matches!(name.first(), Some(b'.' | b'$'));
        match entry.st_type() {
            elf::STT_SECTION | elf::STT_FILE | STT_REGISTER => false,
            _ => !entry.is_local() || !entry.is_undefined(self.endian) && !is_label(),
        }
    }

    /// For an object's entry.
    #[inline]
    fn is_merged(&self, table: &SymbolTable<'a, H>, index: SymbolIndex, entry: &H::Sym) -> Result<bool> {
        if entry.is_local() {
            return Ok(false);
        }
        let Some(section) = table.symbol_section(self.endian, entry, index)? else {
            return Ok(false);
        };
        let section = self.sections.section(section)?;
        // Only the oldest 32-bit code has `.gnu.linkonce.` sections in place of COMDAT groups.
        Ok(entry.st_bind() == elf::STB_GNU_UNIQUE
            || section.sh_flags(self.endian).contains(elf::SHF_GROUP)
            || (!self.header.is_type_64() && self.name_onwards(section).starts_with(b".gnu.linkonce.")))
    }

    /// Inlined, so that the symbol is built in its place. Copying it there took a tenth of a large audit.
    #[inline(always)]
    pub(super) fn symbol(&self, name: &'a [u8], entry: &H::Sym, is_merged: bool) -> Symbol<'a> {
        let kind = match entry.st_type() {
            elf::STT_FUNC | elf::STT_GNU_IFUNC => Kind::Function,
            elf::STT_OBJECT | elf::STT_COMMON => Kind::Data,
            elf::STT_TLS => Kind::ThreadLocal,
            _ => Kind::Unknown,
        };
        let shndx = entry.st_shndx(self.endian);
        // Some processors have common sections of their own, for small or large data.
        let is_common = shndx == elf::SHN_COMMON || (0xff00..=0xff04).contains(&shndx.0);
        let binding = match entry.st_bind() {
            elf::STB_LOCAL => Binding::Local,
            elf::STB_WEAK => Binding::Weak,
            _ if is_common => Binding::Common,
            _ => Binding::Global,
        };

        let mut symbol = Symbol::definition(name, binding, kind);
        symbol.defined = shndx != elf::SHN_UNDEF;
        symbol.absolute = shndx == elf::SHN_ABS;
        symbol.hidden = matches!(entry.st_visibility(), elf::STV_HIDDEN | elf::STV_INTERNAL);
        symbol.protected = entry.st_visibility() == elf::STV_PROTECTED;
        symbol.merged = is_merged;
        symbol.set_size(entry.st_size(self.endian).into());
        symbol
    }
}
