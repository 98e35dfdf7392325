//! ELF objects, shared libraries and programs, of either width and byte order.

mod file;
mod image;
mod layout;
mod outline;
mod platform;
mod probe;
mod screen;
mod segments;
mod symbols;
mod usage;

use object::Endianness;
use object::elf::{self, FileHeader32, FileHeader64};
use object::read::elf::FileHeader;

pub(crate) use screen::Screen;

use file::{Elf, Header};

use super::{Probed, Query, Result};
use crate::input::ReadError;
use crate::model::{Environment, Layout, Outline, Unit};

/// Evaluates `$body` with `$elf` bound to the file, whichever its width.
macro_rules! with_elf {
    ($bytes:expr, $elf:ident => $body:expr) => {
        if $bytes.get(4) == Some(&elf::ELFCLASS32.0) {
            Elf::<FileHeader32<Endianness>>::parse($bytes).and_then(|$elf| $body)
        } else {
            Elf::<FileHeader64<Endianness>>::parse($bytes).and_then(|$elf| $body)
        }
    };
}

pub(super) fn read(bytes: &[u8]) -> Result<Unit<'_>> {
    with_elf!(bytes, file => match file.header.e_type(file.endian) {
        elf::ET_REL => file.object(),
        elf::ET_DYN | elf::ET_EXEC => file.image(),
        _ => Err(ReadError::new("it is an ELF file, but no object, library or program", "name the build's own outputs")),
    })
}

pub(super) fn layout(bytes: &[u8]) -> Result<Layout<'_>> {
    with_elf!(bytes, file => file.layout())
}

pub(super) fn outline(unit: &Unit) -> Option<Outline> {
    with_elf!(unit.bytes, file => file.outline(&unit.symbols)).ok()?
}

pub(super) fn probe<'a>(bytes: &'a [u8], query: Query) -> Option<Probed<'a>> {
    with_elf!(bytes, file => file.probe(query)).ok()?
}

pub(super) fn environment(bytes: &[u8]) -> Option<Environment> {
    with_elf!(bytes, file => Ok(file.environment())).ok()?
}

pub(super) fn float_abi(bytes: &[u8]) -> Option<&'static str> {
    with_elf!(bytes, file => Ok(file.float_abi())).ok()?
}

pub(super) fn stated_float_abi(bytes: &[u8]) -> Option<&'static str> {
    with_elf!(bytes, file => Ok(file.stated_float_abi())).ok()?
}

pub(super) fn named_sections(bytes: &[u8]) -> Vec<(&[u8], &[u8])> {
    with_elf!(bytes, file => Ok(file.named_sections().collect())).unwrap_or_default()
}
