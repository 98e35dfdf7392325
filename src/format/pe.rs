//! Windows DLLs and programs.

use object::LittleEndian;
use object::pe::{self, ImageNtHeaders32, ImageNtHeaders64};
use object::read::coff::{CoffHeader, Symbol as _};
use object::read::pe::{ImageNtHeaders, Import, PeFile};

use super::collector::Collector;
use super::{Result, coff};
use crate::input::{ReadError, Store};
use crate::model::{Binding, Form, Kind, Symbol, Unit};

/// Each export is sought among them. Linkers write a few dozen.
const MOST_SECTIONS: usize = 1024;

pub(super) fn read<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Unit<'a>> {
    match object::read::pe::optional_header_magic(bytes)? {
        pe::IMAGE_NT_OPTIONAL_HDR32_MAGIC => Image::<ImageNtHeaders32>::read(store, bytes),
        _ => Image::<ImageNtHeaders64>::read(store, bytes),
    }
}

struct Image<'a, H: ImageNtHeaders> {
    store: &'a Store,
    file: PeFile<'a, H>,
    collector: Collector<'a>,
}

impl<'a, H: ImageNtHeaders> Image<'a, H> {
    fn read(store: &'a Store, bytes: &'a [u8]) -> Result<Unit<'a>> {
        let file = PeFile::<H>::parse(bytes)?;
        if file.section_table().len() > MOST_SECTIONS {
            return Err(ReadError::damaged(format!("it has more than {MOST_SECTIONS} sections")));
        }

        let header = file.nt_headers().file_header();
        let is_dll = header.characteristics.get(LittleEndian).contains(pe::IMAGE_FILE_DLL);
        let form = if is_dll { Form::Shared } else { Form::Program };
        let mut image = Self {
            store,
            collector: Collector::new(bytes, coff::target(header.machine()), form),
            file,
        };

        image.add_exports()?;
        image.add_imports()?;
        let dynamic = image.collector.unit.symbols.len();
        if !is_dll {
            image.add_linked_names()?;
        }

        let mut unit = image.collector.unit;
        unit.image.unexported = unit.symbols.len() - dynamic;
        unit.image.binds_own_names = true;
        Ok(unit)
    }

    fn add_exports(&mut self) -> Result<()> {
        let Some(table) = self.file.export_table()? else {
            return Ok(());
        };
        self.collector.unit.image.name = table.name_from_pointer(table.directory().name.get(LittleEndian)).ok();

        for (pointer, index) in table.name_iter() {
            let address = table.address_by_index(index)?;
            let kind = if table.is_forward(address) {
                Kind::Unknown
            } else {
                self.kind_at(address)
            };
            let name = self.link_name(table.name_from_pointer(pointer)?)?;
            self.collector.add(Symbol::definition(name, Binding::Global, kind));
        }
        Ok(())
    }

    /// An export has no type, so its section tells code from data.
    fn kind_at(&self, address: u32) -> Kind {
        let Some(section) = self.file.section_table().section_containing(address) else {
            return Kind::Unknown;
        };
        let flags = section.characteristics.get(LittleEndian);
        if flags.contains(pe::IMAGE_SCN_MEM_EXECUTE) {
            Kind::Function
        } else {
            Kind::Data
        }
    }

    fn add_imports(&mut self) -> Result<()> {
        let Some(table) = self.file.import_table()? else {
            return Ok(());
        };

        for library in table.descriptors()? {
            let library = library?;
            let name = table.name(library.name.get(LittleEndian))?;
            let dll = self.collector.budget.admit(name)?;
            self.collector.unit.image.needed.push(dll);

            // Some linkers write no lookup table. Until the image is loaded, the address table says the same.
            let lookup_table = library.original_first_thunk.get(LittleEndian);
            let address_table = library.first_thunk.get(LittleEndian);
            let mut thunks = table.thunks(if lookup_table == 0 { address_table } else { lookup_table })?;
            while let Some(thunk) = thunks.next::<H>()? {
                // Libraries may all point to one list.
                self.collector.budget.spend(size_of::<Symbol>())?;
                if let Import::Name(_, name) = table.import::<H>(thunk)? {
                    let name = self.link_name(name)?;
                    self.collector.add(Symbol::reference(name, Binding::Global));
                    self.collector.unit.image.bound_imports.push((name, dll));
                }
            }
        }
        Ok(())
    }

    /// MinGW leaves a COFF symbol table in the programs that it links.
    fn add_linked_names(&mut self) -> Result<()> {
        let Ok(table) = self.file.nt_headers().symbols(self.file.data()) else {
            return Ok(());
        };
        for (_, entry) in table.iter() {
            let is_global = entry.storage_class() == pe::IMAGE_SYM_CLASS_EXTERNAL;
            let is_defined = entry.section_number().0 != 0;
            if is_global && is_defined {
                let name = self.collector.budget.admit(entry.name(table.strings())?)?;
                self.collector
                    .add(Symbol::definition(name, Binding::Global, Kind::Unknown));
            }
        }
        Ok(())
    }

    /// These tables drop the `_` of x86 names, except where MSVC decorated them.
    fn link_name(&mut self, name: &'a [u8]) -> Result<&'a [u8]> {
        let is_decorated = match self.collector.budget.admit(name)? {
            // C++, or fastcall's `@f@8`.
            [b'?' | b'@', ..] => true,
            // Stdcall's `_f@8`. MinGW's C++ names start with `_Z`, and do lose a `_`.
            [b'_', second, ..] if *second != b'Z' => name.contains(&b'@'),
            // Vectorcall's `f@@8`.
            _ => memchr::memmem::find(name, b"@@").is_some(),
        };

        let lacks_prefix = self.collector.unit.target.has_underscore() && !is_decorated;
        Ok(if lacks_prefix {
            self.store.keep([b"_", name].concat())
        } else {
            name
        })
    }
}
