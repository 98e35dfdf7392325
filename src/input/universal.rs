//! Apple's universal files: one slice for each processor.

use object::FileKind;
use object::read::macho::{FatArch, MachOFatFile};

use super::ReadError;

pub(super) fn slices(bytes: &[u8]) -> Result<Vec<&[u8]>, ReadError> {
    match FileKind::parse(bytes)? {
        FileKind::MachOFat64 => slices_of::<object::macho::FatArch64>(bytes),
        _ => slices_of::<object::macho::FatArch32>(bytes),
    }
}

fn slices_of<Arch: FatArch>(bytes: &[u8]) -> Result<Vec<&[u8]>, ReadError> {
    let file = MachOFatFile::<Arch>::parse(bytes)?;
    if file.arches().is_empty() {
        return Err(ReadError::damaged("a universal file with no slice"));
    }
    let slices: Vec<&[u8]> = file
        .arches()
        .iter()
        .map(|arch| arch.data(bytes))
        .collect::<Result<_, _>>()?;
    let overlap = slices.iter().map(|slice| slice.len() as u64).sum::<u64>() > bytes.len() as u64;
    if overlap {
        Err(ReadError::damaged("its slices overlap"))
    } else {
        Ok(slices)
    }
}
