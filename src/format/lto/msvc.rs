//! MSVC's `/GL` objects. Their form is not published, so only an archive's index tells what they define.

use object::{LittleEndian, ReadRef, pe};

use crate::format::{Result, coff};
use crate::input::ReadError;
use crate::model::{Form, Ir, LtoCompiler, Unit};

pub(in crate::format) fn read(bytes: &[u8]) -> Result<Unit<'_>> {
    let header: &pe::AnonObjectHeader = bytes
        .read_at(0)
        .map_err(|()| ReadError::damaged("it ends inside its first header"))?;
    Ok(Unit {
        lto_compiler: Some(LtoCompiler {
            ir: Ir::Msvc,
            release: None,
        }),
        ..Unit::new(bytes, coff::target(header.machine.get(LittleEndian)), Form::Opaque)
    })
}
