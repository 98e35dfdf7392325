//! The line tables of CodeView, which MSVC-style objects carry.

use foldhash::HashMap;
use gimli::{EndianSlice, LittleEndian, Reader, Result};

use super::lines::{Lines, Row};
use super::source::SourceFile;
use crate::format::debug_sections::DebugSections;

type Bytes<'a> = EndianSlice<'a, LittleEndian>;

/// Starts each section. No subsection has this number.
const SIGNATURE: u32 = 4;
const DEBUG_S_LINES: u32 = 0xf2;
const DEBUG_S_STRINGTABLE: u32 = 0xf3;
const DEBUG_S_FILECHKSMS: u32 = 0xf4;
const LF_BUILDINFO: u16 = 0x1603;
const LF_STRING_ID: u16 = 0x1605;
const FIRST_TYPE_INDEX: u32 = 0x1000;
/// Line numbers that only tell a debugger how to step.
const NO_LINE: [u32; 3] = [0, 0xfe_efee, 0xf0_0f00];
const LONGEST_PATH: usize = 4096;

pub(super) fn lines(sections: &DebugSections) -> Result<Lines> {
    let subsections = subsections(Bytes::new(sections.get(".debug$S"), LittleEndian))?;
    let of_kind = |wanted: u32| {
        subsections
            .iter()
            .filter(move |(kind, _)| *kind == wanted)
            .map(|&(_, bytes)| bytes)
    };
    let (Some(strings), Some(checksums)) = (of_kind(DEBUG_S_STRINGTABLE).next(), of_kind(DEBUG_S_FILECHKSMS).next())
    else {
        return Ok(Lines::default());
    };
    let mut numbers: HashMap<u32, u32> = HashMap::default();
    let mut rows = Vec::new();
    of_kind(DEBUG_S_LINES).try_for_each(|table| add_rows(table, &mut numbers, &mut rows))?;

    let folder = working_folder(Bytes::new(sections.get(".debug$T"), LittleEndian)).unwrap_or_default();
    let mut files = vec![SourceFile::new(b"", b"", b""); numbers.len()];
    for (offset, number) in numbers {
        let path = string(from(strings, from(checksums, offset)?.read_u32()?)?)?;
        let name = match path.strip_prefix(folder) {
            Some([b'/' | b'\\', rest @ ..]) if !folder.is_empty() => rest,
            _ => path,
        };
        files[number as usize] = SourceFile::new(folder, b"", name);
    }
    Ok(Lines::new(files, rows))
}

fn from(mut bytes: Bytes, offset: u32) -> Result<Bytes> {
    bytes.skip(offset as usize).map(|()| bytes)
}

fn string(mut bytes: Bytes<'_>) -> Result<&[u8]> {
    Ok(bytes
        .split(bytes.len().min(LONGEST_PATH))?
        .read_null_terminated_slice()?
        .slice())
}

fn subsections(mut bytes: Bytes) -> Result<Vec<(u32, Bytes)>> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let kind = bytes.read_u32()?;
        if kind != SIGNATURE {
            let size = bytes.read_u32()? as usize;
            found.push((kind, bytes.split(size)?));
            bytes.skip((size.wrapping_neg() % 4).min(bytes.len()))?;
        }
    }
    Ok(found)
}

/// One function's table: a block of lines for each file, which is known by the offset of its checksum.
fn add_rows(mut table: Bytes, numbers: &mut HashMap<u32, u32>, rows: &mut Vec<Row>) -> Result<()> {
    let (start, _section_and_flags, size) = (u64::from(table.read_u32()?), table.read_u32()?, table.read_u32()?);
    while !table.is_empty() {
        let (checksum, count, block_size) = (table.read_u32()?, table.read_u32()?, table.read_u32()?);
        let mut block = table.split((block_size as usize).saturating_sub(3 * size_of::<u32>()))?;
        let next = numbers.len() as u32;
        let file = *numbers.entry(checksum).or_insert(next);
        for _ in 0..count {
            let (offset, line) = (block.read_u32()?, block.read_u32()? & 0xff_ffff);
            if !NO_LINE.contains(&line) {
                rows.push(Row {
                    address: start + u64::from(offset),
                    place: Some((file, line)),
                });
            }
        }
    }
    rows.push(Row {
        address: start + u64::from(size),
        place: None,
    });
    Ok(())
}

/// Paths are recorded from the root. The build record says where the compiler ran.
fn working_folder(types: Bytes<'_>) -> Result<&[u8]> {
    let mut rest = from(types, size_of_val(&SIGNATURE) as u32)?;
    let mut strings: HashMap<u32, Bytes> = HashMap::default();
    for index in FIRST_TYPE_INDEX..u32::MAX {
        let size = rest.read_u16()?;
        let mut record = rest.split(size.into())?;
        match record.read_u16()? {
            LF_STRING_ID => drop(strings.insert(index, from(record, 4)?)),
            LF_BUILDINFO => {
                return strings
                    .get(&from(record, 2)?.read_u32()?)
                    .map_or(Ok(b""), |&text| string(text));
            }
            _ => {}
        }
    }
    Ok(b"")
}
