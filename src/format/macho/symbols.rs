//! Mach-O symbol tables, export tries and load commands.

use object::macho;
use object::read::macho::{ExportsTrieIterator, LoadCommandVariant, Nlist, Section as _};

use super::{Header, MachO};
use crate::format::Result;
use crate::format::collector::Collector;
use crate::input::Store;
use crate::model::words::text;
use crate::model::{Binding, Content, Directive, Form, Kind, Name, Symbol, Target, Unit};

impl<'a, H: Header> MachO<'a, H> {
    pub(super) fn unit(&self, store: &'a Store) -> Result<Unit<'a>> {
        let form = match self.header.filetype(self.endian) {
            macho::MH_OBJECT => Form::Object,
            macho::MH_DYLIB | macho::MH_DYLIB_STUB | macho::MH_BUNDLE => Form::Shared,
            _ => Form::Program,
        };
        let mut collector = Collector::new(self.bytes, self.target(), form);
        for entry in self.symbols.iter().filter(|entry| !entry.is_stab()) {
            let name = collector
                .budget
                .admit(entry.name(self.endian, self.symbols.strings())?)?;
            let symbol = self.symbol(name, entry, collector.unit.target);
            // Every C name starts with `_`; the rest are the assembler's labels.
            if symbol.binding != Binding::Local || form == Form::Object && name.starts_with(b"_") {
                collector.add(symbol);
            }
        }

        collector.unit.deployments = self.deployments();
        if let Some(trie) = self.read_commands(&mut collector)? {
            add_exports(trie, store, &mut collector)?;
        }
        if form != Form::Object && self.header.flags(self.endian).contains(macho::MH_TWOLEVEL) {
            collector.unit.image.binds_own_names = true;
            collector.unit.image.bound_imports = self.bound_imports()?;
        }
        Ok(collector.unit)
    }

    /// In a two-level namespace, an import has the number of its library among the load commands, from one.
    fn bound_imports(&self) -> Result<Vec<(&'a [u8], &'a [u8])>> {
        let mut libraries = Vec::new();
        for command in &self.commands {
            if let LoadCommandVariant::Dylib(library) = command.variant()? {
                libraries.push(command.string(self.endian, library.dylib.name)?);
            }
        }
        libraries.truncate(macho::MAX_LIBRARY_ORDINAL.into());

        let mut imports = Vec::new();
        for entry in self.symbols.iter().filter(|entry| entry.is_undefined()) {
            if let Some(position) = usize::from(entry.library_ordinal(self.endian).0).checked_sub(1)
                && let Some(&library) = libraries.get(position)
            {
                imports.push((entry.name(self.endian, self.symbols.strings())?, library));
            }
        }
        Ok(imports)
    }

    /// Returns a shared library's export trie.
    fn read_commands(&self, collector: &mut Collector<'a>) -> Result<Option<ExportsTrieIterator<'a>>> {
        let form = collector.unit.form;
        let mut trie = None;
        for command in &self.commands {
            let image = &mut collector.unit.image;
            match command.variant()? {
                LoadCommandVariant::IdDylib(library) => {
                    image.name = Some(command.string(self.endian, library.dylib.name)?)
                }
                LoadCommandVariant::Dylib(library) => {
                    let list = if command.cmd() == macho::LC_REEXPORT_DYLIB {
                        &mut image.reexported
                    } else {
                        &mut image.needed
                    };
                    list.push(command.string(self.endian, library.dylib.name)?);
                }
                LoadCommandVariant::Rpath(path) => image.run_paths.push(command.string(self.endian, path.path)?),
                LoadCommandVariant::LinkerOption(_) => {
                    let words = command
                        .raw_data()
                        .get(size_of::<macho::LinkerOptionCommand<H::Endian>>()..)
                        .unwrap_or_default();
                    let words: Vec<String> = words
                        .split(|&byte| byte == 0)
                        .filter(|word| !word.is_empty())
                        .map(text)
                        .collect();
                    collector.unit.directives.extend(Directive::of_apple_words(&words));
                }
                LoadCommandVariant::DyldInfo(info) if form == Form::Shared => {
                    trie = Some(info.exports_trie(self.endian, self.bytes)?);
                }
                LoadCommandVariant::LinkeditData(data)
                    if form == Form::Shared && command.cmd() == macho::LC_DYLD_EXPORTS_TRIE =>
                {
                    trie = Some(data.exports_trie(self.endian, self.bytes)?);
                }
                _ => {}
            }
        }
        Ok(trie)
    }

    fn symbol(&self, name: &'a [u8], entry: &H::Nlist, target: Target) -> Symbol<'a> {
        let flags = entry.n_type();
        let value: u64 = entry.n_value(self.endian).into();
        let undefined = flags.typ() == macho::N_UNDF;
        let weak_flag = if undefined {
            macho::N_WEAK_REF
        } else {
            macho::N_WEAK_DEF
        };

        let binding = if !flags.contains(macho::N_EXT) {
            Binding::Local
        } else if undefined && value != 0 {
            // A common symbol is written as an undefined one with its size for a value.
            Binding::Common
        } else if entry.n_desc(self.endian).contains(weak_flag) {
            Binding::Weak
        } else {
            Binding::Global
        };

        let mut symbol = Symbol::definition(name, binding, self.kind(entry));
        symbol.defined = !undefined || binding == Binding::Common;
        symbol.hidden = flags.contains(macho::N_PEXT);
        symbol.absolute = flags.typ() == macho::N_ABS;
        if binding == Binding::Common {
            symbol.kind = Kind::Data;
            symbol.set_size(value);
        }
        // With embedded bitcode, every object defines `_llvm.cmdline` there. Linkers drop the segment.
        let is_dropped = self
            .section_of(entry)
            .is_some_and(|section| section.segment_name() == b"__LLVM");
        symbol.merged = is_dropped || is_merged(&symbol, target);
        symbol
    }

    fn section_of(&self, entry: &H::Nlist) -> Option<&'a H::Section> {
        self.sections.get(usize::from(entry.n_sect()).checked_sub(1)?).copied()
    }

    fn kind(&self, entry: &H::Nlist) -> Kind {
        match self.section_of(entry) {
            None => Kind::Unknown,
            Some(section) if section.section_type(self.endian) == macho::S_THREAD_LOCAL_VARIABLES => Kind::ThreadLocal,
            Some(section) if self.content(section) == Content::Code => Kind::Function,
            Some(_) => Kind::Data,
        }
    }
}

/// The trie is what linkers read. It has the exports that stripping took from the symbol table.
fn add_exports<'a>(trie: ExportsTrieIterator, store: &'a Store, collector: &mut Collector<'a>) -> Result<()> {
    let known: foldhash::HashSet<&[u8]> = collector
        .unit
        .symbols
        .iter()
        .filter(|symbol| symbol.defined)
        .map(|symbol| symbol.name)
        .collect();
    for export in trie {
        let export = export?;
        if !known.contains(collector.budget.admit(export.name())?) {
            let is_weak = export.flags().contains(macho::EXPORT_SYMBOL_FLAGS_WEAK_DEFINITION);
            let binding = if is_weak { Binding::Weak } else { Binding::Global };
            let mut symbol = Symbol::definition(store.keep(export.into_name()), binding, Kind::Unknown);
            symbol.merged = is_merged(&symbol, collector.unit.target);
            collector.add(symbol);
        }
    }
    Ok(())
}

/// Mach-O has one mark for inline functions and for weak defaults, so the name has to tell them apart.
pub(in crate::format) fn is_merged(symbol: &Symbol, target: Target) -> bool {
    let name = Name::new(symbol.name, target);
    symbol.defined && symbol.binding == Binding::Weak && (name.is_mangled() || name.is_compiler_made())
}
