//! GCC's slim objects. Their real symbols are in a section, which GCC writes for its linker plug-in.

use foldhash::{HashMap, HashSet};

use crate::format::Result;
use crate::format::collector::Collector;
use crate::input::ReadError;
use crate::model::words::text;
use crate::model::{Binding, Form, Format, Ir, Kind, LtoCompiler, Name, Symbol, Target};

const SYMBOLS_PREFIX: &[u8] = b".gnu.lto_.symtab";
const TYPES_PREFIX: &[u8] = b".gnu.lto_.ext_symtab";
const HEADER_PREFIX: &[u8] = b".gnu.lto_.lto.";
const FUNCTION: u8 = 1;
const VARIABLE: u8 = 2;

/// Assembly outside any function is kept as compressed text, in a section of this name.
pub(in crate::format) fn has_assembly(object: &[u8]) -> bool {
    memchr::memmem::rfind(object, b".gnu.lto_.asm.").is_some()
}

/// Adds the symbols of each table among `sections`, given as (name, contents). `ld -r` leaves several.
pub(in crate::format) fn read<'a>(
    sections: impl Iterator<Item = (&'a [u8], &'a [u8])>,
    collector: &mut Collector<'a>,
) -> Result<()> {
    let (mut tables, mut types) = (Vec::new(), HashMap::default());
    let mut release = None;
    for (name, contents) in sections {
        if name.starts_with(HEADER_PREFIX) {
            release = release_in(contents);
        }
        collector.budget.admit(name)?;
        tables.extend(name.strip_prefix(SYMBOLS_PREFIX).map(|id| (id, contents)));
        types.extend(name.strip_prefix(TYPES_PREFIX).map(|id| (id, contents)));
    }
    collector.unit.lto_compiler = Some(LtoCompiler { ir: Ir::Gcc, release });

    let mut symbols = Vec::new();
    for (id, mut table) in tables {
        // A version, and then two bytes a symbol.
        let mut types = types
            .get(id)
            .and_then(|types| types.strip_prefix(&[1]))
            .unwrap_or_default()
            .chunks(2);
        collector.unit.form = Form::Lto;
        while !table.is_empty() {
            let kind = match types.next() {
                Some([FUNCTION, _]) => Kind::Function,
                Some([VARIABLE, _]) => match collector.unit.target.format {
                    // It may be thread-local, which the table does not tell.
                    Format::Elf => Kind::Unknown,
                    Format::Coff | Format::MachO => Kind::Data,
                },
                _ => Kind::Unknown,
            };
            let before = table.len();
            symbols.push(
                next_symbol(&mut table, kind).ok_or_else(|| ReadError::damaged("GCC's symbol table is garbled"))?,
            );
            collector.budget.spend(before - table.len())?;
        }
    }
    // With `-g`, a weak hidden label marks the debug information.
    collector
        .unit
        .symbols
        .retain(|symbol| !(symbol.defined && symbol.hidden && symbol.kind == Kind::Unknown));
    // The plug-in keeps one entry a name, the strongest.
    symbols.sort_by_key(|symbol| (!symbol.defined, symbol.binding != Binding::Global));
    let mut seen = emulated_thread_locals(&symbols, collector.unit.target);
    for symbol in symbols.into_iter().filter(|symbol| seen.insert(symbol.name.to_vec())) {
        collector.budget.admit(symbol.name)?;
        collector.add(symbol);
    }
    Ok(())
}

/// The header starts with the format's version, in the byte order of the compiler's host. Since GCC 11 that is
/// the compiler's own. GCC 10, the first to write the header, has 9.
fn release_in(header: &[u8]) -> Option<u32> {
    let &version = header.first_chunk()?;
    Some(
        u16::from_le_bytes(version)
            .min(u16::from_be_bytes(version))
            .max(10)
            .into(),
    )
}

/// The table lists these under their own names too, which code generation drops.
fn emulated_thread_locals(symbols: &[Symbol], target: Target) -> HashSet<Vec<u8>> {
    let names = symbols
        .iter()
        .filter_map(|symbol| Name::new(symbol.name, target).emulated_thread_local());
    names.map(|name| target.spell(&text(name))).collect()
}

/// A name, a COMDAT group, a binding, a visibility, a size and a slot.
fn next_symbol<'a>(table: &mut &'a [u8], kind: Kind) -> Option<Symbol<'a>> {
    let mut parts = table.splitn(3, |&byte| byte == 0);
    let (name, group) = (parts.next()?, parts.next()?);
    let (&[binding, visibility, size @ .., _, _, _, _], rest) = parts.next()?.split_first_chunk::<14>()?;
    *table = rest;
    let mut symbol = match binding {
        0 => Symbol::definition(name, Binding::Global, kind),
        1 => Symbol::definition(name, Binding::Weak, kind),
        2 => Symbol::reference(name, Binding::Global),
        3 => Symbol::reference(name, Binding::Weak),
        4 => Symbol::definition(name, Binding::Common, Kind::Data),
        _ => return None,
    };
    symbol.merged = symbol.defined && !group.is_empty();
    symbol.protected = visibility == 1;
    symbol.hidden = visibility >= 2;
    // It is in the byte order of the compiler's host, and no variable is so large as to read smaller backwards.
    symbol.set_size(u64::from_le_bytes(size).min(u64::from_be_bytes(size)));
    Some(symbol)
}
