//! Windows DLLs and programs.

use goblin::pe::PE;
use goblin::pe::options::ParseOptions;
use goblin::pe::section_table::IMAGE_SCN_MEM_EXECUTE;
use object::read::coff::{CoffHeader, Symbol as _};

use super::collector::Collector;
use super::{Result, coff};
use crate::input::{Fault, Store};
use crate::model::{Binding, Form, Kind, Symbol, Unit};

pub(super) fn read<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Unit<'a>> {
    let mut options = ParseOptions::default().with_parse_resources(false).with_parse_tls_data(false);
    options.parse_attribute_certificates = false;
    let image = PE::parse_with_opts(bytes, &options).map_err(Fault::damaged)?;
    let target = coff::target(object::pe::Machine(image.header.coff_header.machine));
    let mut collector = Collector::new(bytes, target, if image.is_lib { Form::Shared } else { Form::Program });
    // Export tables drop the `_` of x86 names, except where MSVC decorated them.
    let link_name = |name: &str| {
        let decorated = name.starts_with(['?', '@'])
            || name.contains("@@")
            || name.starts_with('_') && !name.starts_with("_Z") && name.contains('@');
        store.keep(if decorated { name.as_bytes().to_vec() } else { target.spell(name) })
    };
    for export in &image.exports {
        let Some(name) = export.name else { continue };
        collector.admit(name.as_bytes())?;
        let kind = if export.reexport.is_some() { Kind::Unknown } else { kind_at(&image, export.rva) };
        collector.add(Symbol::definition(link_name(name), Binding::Global, kind));
    }
    for import in &image.imports {
        collector.admit(import.name.as_bytes())?;
        collector.add(Symbol::reference(link_name(&import.name), Binding::Global));
    }
    collector.unit.image.name = image.name.map(str::as_bytes);
    collector.unit.image.needed = image.libraries.iter().map(|name| name.as_bytes()).collect();
    if !image.is_lib {
        read_linked_names(bytes, image.header.dos_header.pe_pointer, &mut collector)?;
    }
    Ok(collector.unit)
}

fn kind_at(image: &PE, address: usize) -> Kind {
    let section = image.sections.iter().rfind(|section| section.virtual_address as usize <= address);
    if section.is_some_and(|section| section.characteristics & IMAGE_SCN_MEM_EXECUTE != 0) {
        Kind::Function
    } else {
        Kind::Data
    }
}

/// MinGW leaves a COFF symbol table in the programs that it links.
fn read_linked_names<'a>(bytes: &'a [u8], signature_at: u32, collector: &mut Collector<'a>) -> Result<()> {
    let header = object::pe::ImageFileHeader::parse(bytes, &mut (u64::from(signature_at) + 4))?;
    let Ok(table) = header.symbols(bytes) else { return Ok(()) };
    for (_, entry) in table.iter().filter(|(_, entry)| {
        entry.storage_class() == object::pe::IMAGE_SYM_CLASS_EXTERNAL && entry.section_number().0 != 0
    }) {
        let name = collector.admit(entry.name(table.strings())?)?;
        collector.add(Symbol::definition(name, Binding::Global, Kind::Unknown));
    }
    Ok(())
}
