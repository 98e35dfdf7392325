//! Linked ELF files with no section headers, as `sstrip` leaves them, read as the loader reads them.

use goblin::elf::dynamic::DF_1_PIE;
use goblin::elf::{Elf, sym};

use crate::format::Result;
use crate::format::collector::Collector;
use crate::input::ReadError;
use crate::model::{Binding, Form, Kind, Symbol};

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    let image = Elf::parse(collector.unit.bytes).map_err(ReadError::damaged)?;
    if image
        .dynamic
        .is_some_and(|dynamic| dynamic.info.flags_1 & DF_1_PIE != 0)
    {
        collector.unit.form = Form::Program;
    }
    collector.unit.image.name = image.soname.map(str::as_bytes);
    for library in image.libraries {
        collector
            .unit
            .image
            .needed
            .push(collector.budget.admit(library.as_bytes())?);
    }
    for entry in image.dynsyms.iter().filter(|entry| entry.st_bind() != sym::STB_LOCAL) {
        let name = collector
            .budget
            .admit(image.dynstrtab.get_at(entry.st_name).unwrap_or_default().as_bytes())?;
        let binding = if entry.st_bind() == sym::STB_WEAK {
            Binding::Weak
        } else {
            Binding::Global
        };
        let kind = match entry.st_type() {
            sym::STT_FUNC | sym::STT_GNU_IFUNC => Kind::Function,
            sym::STT_OBJECT => Kind::Data,
            sym::STT_TLS => Kind::ThreadLocal,
            _ => Kind::Unknown,
        };
        let mut symbol = Symbol::definition(name, binding, kind);
        symbol.defined = entry.st_shndx != 0;
        symbol.set_size(entry.st_size);
        collector.add(symbol);
    }
    Ok(())
}
