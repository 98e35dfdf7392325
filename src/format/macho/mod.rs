//! Mach-O objects, dynamic libraries and programs.

mod file;
mod layout;
mod symbols;

use object::Endianness;
use object::macho::{MachHeader32, MachHeader64};
use object::read::macho::MachHeader as _;

pub(super) use symbols::is_merged;

use file::{Header, MachO};

use super::Result;
use crate::input::Store;
use crate::model::{Layout, Unit};

/// Evaluates `$body` with `$macho` bound to the file, whichever its width.
macro_rules! with_macho {
    ($bytes:expr, $macho:ident => $body:expr) => {
        if matches!($bytes, [0xce, ..] | [_, _, _, 0xce, ..]) {
            MachO::<MachHeader32<Endianness>>::parse($bytes).and_then(|$macho| $body)
        } else {
            MachO::<MachHeader64<Endianness>>::parse($bytes).and_then(|$macho| $body)
        }
    };
}

pub(super) fn read<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Unit<'a>> {
    with_macho!(bytes, file => file.unit(store))
}

pub(super) fn cpu_subtype(bytes: &[u8]) -> Result<u32> {
    // The top byte holds capabilities.
    with_macho!(bytes, file => Ok(file.header.cpusubtype(file.endian).0 & 0x00ff_ffff))
}

pub(super) fn layout(bytes: &[u8]) -> Result<Layout<'_>> {
    with_macho!(bytes, file => file.layout())
}
