//! The line tables of CodeView, which MSVC-style objects carry.

use foldhash::HashMap;
use gimli::{EndianSlice, LittleEndian, Reader, Result};

use super::lines::{FileLine, Lines, Row};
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
/// The bits above these hold a statement's length and a flag.
const LINE_MASK: u32 = 0xff_ffff;
const LONGEST_PATH: usize = 4096;

struct Subsection<'a> {
    kind: u32,
    bytes: Bytes<'a>,
}

pub(super) fn lines(sections: &DebugSections) -> Result<Lines> {
    let subsections = subsections(Bytes::new(sections.get(".debug$S"), LittleEndian))?;
    let of_kind = |wanted: u32| {
        subsections
            .iter()
            .filter(move |subsection| subsection.kind == wanted)
            .map(|subsection| subsection.bytes)
    };
    let strings = of_kind(DEBUG_S_STRINGTABLE).next();
    let checksums = of_kind(DEBUG_S_FILECHKSMS).next();
    let (Some(strings), Some(checksums)) = (strings, checksums) else {
        return Ok(Lines::default());
    };

    let mut numbers: HashMap<u32, u32> = HashMap::default();
    let mut rows = Vec::new();
    for table in of_kind(DEBUG_S_LINES) {
        add_rows(table, &mut numbers, &mut rows)?;
    }

    let folder = working_folder(Bytes::new(sections.get(".debug$T"), LittleEndian)).unwrap_or_default();
    let mut files = vec![SourceFile::new(b"", b"", b""); numbers.len()];
    for (offset, number) in numbers {
        // A file's checksum record starts with the offset of its path among the strings.
        let path_offset = from(checksums, offset)?.read_u32()?;
        let path = string(from(strings, path_offset)?)?;
        let name = match path.strip_prefix(folder) {
            Some([b'/' | b'\\', rest @ ..]) if !folder.is_empty() => rest,
            _ => path,
        };
        files[number as usize] = SourceFile::new(folder, b"", name);
    }
    Ok(Lines::new(files, rows))
}

fn from(mut bytes: Bytes, offset: u32) -> Result<Bytes> {
    bytes.skip(offset as usize)?;
    Ok(bytes)
}

fn string(mut bytes: Bytes<'_>) -> Result<&[u8]> {
    bytes.truncate(bytes.len().min(LONGEST_PATH))?;
    Ok(bytes.read_null_terminated_slice()?.slice())
}

fn subsections(mut bytes: Bytes) -> Result<Vec<Subsection>> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let kind = bytes.read_u32()?;
        if kind == SIGNATURE {
            continue;
        }

        let size = bytes.read_u32()? as usize;
        found.push(Subsection {
            kind,
            bytes: bytes.split(size)?,
        });

        // Each is padded to a multiple of four bytes, though the last may not be.
        let padding = size.wrapping_neg() % 4;
        bytes.skip(padding.min(bytes.len()))?;
    }
    Ok(found)
}

/// One function's table: a block of lines for each file, which is known by the offset of its checksum.
fn add_rows(mut table: Bytes, numbers: &mut HashMap<u32, u32>, rows: &mut Vec<Row>) -> Result<()> {
    let start = u64::from(table.read_u32()?);
    let _section_and_flags = table.read_u32()?;
    let size = table.read_u32()?;

    while !table.is_empty() {
        let checksum = table.read_u32()?;
        let count = table.read_u32()?;
        // The size includes these three fields.
        let block_size = table.read_u32()? as usize;
        let mut block = table.split(block_size.saturating_sub(3 * size_of::<u32>()))?;

        let next = numbers.len() as u32;
        let file = *numbers.entry(checksum).or_insert(next);
        for _ in 0..count {
            let offset = block.read_u32()?;
            let line = block.read_u32()? & LINE_MASK;
            if !NO_LINE.contains(&line) {
                rows.push(Row {
                    address: start + u64::from(offset),
                    place: Some(FileLine { file, line }),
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
            LF_STRING_ID => {
                let _substrings = record.read_u32()?;
                strings.insert(index, record);
            }
            LF_BUILDINFO => {
                // The folder is the first of its strings.
                let _count = record.read_u16()?;
                let folder = strings.get(&record.read_u32()?);
                return folder.map_or(Ok(b""), |&text| string(text));
            }
            _ => {}
        }
    }
    Ok(b"")
}
