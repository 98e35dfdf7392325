//! Bytes to units, one module a format.

mod coff;
mod collector;
mod comparison;
pub(crate) mod debug_sections;
mod elf;
pub(crate) mod image_contents;
pub(crate) mod linked;
mod lto;
mod macho;
mod pe;
mod query;
mod result;
mod tbd;
pub(crate) mod unexported;
mod x86;

pub(crate) use comparison::is_same_object;
pub(crate) use elf::Screen;
pub(crate) use lto::gcc_assembly::AssemblyUse;
pub(crate) use query::Query;

use std::sync::atomic::{AtomicBool, Ordering};

use query::Probed;
use result::Result;
use x86::is_x86_branch;

use crate::input::{Signature, Store};
use crate::model::{Environment, Form, Format, Layout, Outline, Unit};

/// The units in a file or member: one, or one for each processor of a stub, or none in no known format.
pub(crate) fn read<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Vec<Unit<'a>>> {
    let mut unit = match Signature::of(bytes) {
        Signature::Elf => elf::read(bytes)?,
        Signature::Coff => coff::read(bytes)?,
        Signature::CoffImport => coff::read_import(store, bytes)?,
        Signature::Pe => pe::read(store, bytes)?,
        Signature::MachO => macho::read(store, bytes)?,
        Signature::Bitcode => lto::llvm::read(bytes)?,
        Signature::MsvcIr => lto::msvc::read(bytes)?,
        Signature::Tbd => return tbd::read(store, bytes),
        Signature::Archive | Signature::Universal | Signature::Text | Signature::Unknown => return Ok(Vec::new()),
    };
    // Asked now, while the section headers are in the processor's cache.
    unit.has_dwarf = debug_sections::has_dwarf(&unit);
    Ok(vec![unit])
}

/// A shared library's target and exports, where they can be had without reading all its symbols.
pub(crate) fn probe<'a>(bytes: &'a [u8], query: Query) -> Option<Probed<'a>> {
    elf::probe(bytes, query)
}

/// The unit's sections and relocations. None where it has no machine code, or they are damaged.
pub(crate) fn layout<'a>(unit: &Unit<'a>) -> Option<Layout<'a>> {
    match Signature::of(unit.bytes) {
        _ if !matches!(unit.form, Form::Object | Form::Import) => None,
        Signature::Elf => elf::layout(unit.bytes).ok(),
        Signature::Coff => coff::layout(unit.bytes).ok(),
        Signature::MachO => macho::layout(unit.bytes).ok(),
        _ => None,
    }
}

/// What [`layout`] shows, in brief. It is read once in a run.
pub(crate) fn outline<'u>(unit: &'u Unit) -> Option<&'u Outline> {
    unit.outline.get_or_init(|| read_outline(unit).map(Box::new)).as_deref()
}

/// Runs `work`, which has use for only one thread. If another is idle meanwhile, that reads outlines ahead of need.
pub(crate) fn outline_during<T: Send>(units: &[Unit], work: impl FnOnce() -> T + Send) -> T {
    let is_done = AtomicBool::new(false);
    let (result, ()) = rayon::join(
        || {
            let result = work();
            is_done.store(true, Ordering::Relaxed);
            result
        },
        || {
            // A link names its basic libraries last, and takes more of their members than of the others'.
            for unit in units.iter().rev().take_while(|_| !is_done.load(Ordering::Relaxed)) {
                outline(unit);
            }
        },
    );
    result
}

fn read_outline(unit: &Unit) -> Option<Outline> {
    if unit.form == Form::Object
        && Signature::of(unit.bytes) == Signature::Elf
        && let Some(outline) = elf::outline(unit)
    {
        return Some(outline);
    }
    Some(Outline::new(&layout(unit)?, &unit.symbols))
}

/// The system that the unit was compiled for, where it shows.
pub(crate) fn environment(unit: &Unit) -> Option<Environment> {
    match unit.target.format {
        _ if Signature::of(unit.bytes) == Signature::Bitcode => lto::llvm::environment(unit.bytes),
        Format::Coff if unit.form == Form::Opaque => Some(Environment::Msvc),
        Format::Elf => elf::environment(unit.bytes),
        Format::Coff => coff::environment(unit),
        Format::MachO => Some(Environment::Apple),
    }
}

/// What tells armv7 from armv7s, or x86_64 from x86_64h. A universal file may have a slice for each.
pub(crate) fn cpu_subtype(unit: &Unit) -> Option<u32> {
    match unit.target.format {
        Format::MachO => macho::cpu_subtype(unit.bytes).ok(),
        Format::Elf | Format::Coff => None,
    }
}

/// Whether the unit may define names that its symbols do not show, as GCC's slim objects do with top-level `asm`.
pub(crate) fn hides_assembly(unit: &Unit) -> bool {
    unit.form == Form::Lto && lto::gcc::has_assembly(unit.bytes)
}

/// How the unit passes floating-point arguments, on processors that have more than one way.
pub(crate) fn float_abi(unit: &Unit) -> Option<&'static str> {
    elf::float_abi(unit.bytes)
}

/// As [`float_abi`], but only where an ARM unit says so outright.
pub(crate) fn stated_float_abi(unit: &Unit) -> Option<&'static str> {
    elf::stated_float_abi(unit.bytes)
}

/// Whether an x86 COFF object lacks the mark that all its exception handlers are registered.
pub(crate) fn lacks_safe_seh(unit: &Unit) -> bool {
    unit.lto_compiler.is_none() && Signature::of(unit.bytes) == Signature::Coff && !coff::has_safe_seh(unit.bytes)
}

/// The names that inline assembly calls or loads in GCC's LTO code for ELF. No symbol table has them.
pub(crate) fn assembly_uses<'a>(unit: &Unit<'a>) -> Vec<AssemblyUse<'a>> {
    lto::gcc_assembly::uses(&elf::named_sections(unit.bytes))
}

/// Whether anything in GCC's LTO code for ELF may be marked `used`, which the optimiser then keeps.
pub(crate) fn may_keep_unused(unit: &Unit) -> bool {
    lto::gcc_assembly::has_keeping_attribute(&elf::named_sections(unit.bytes))
}
