//! `.ninja_deps`, into which Ninja folds the dependency files that it then deletes.

use std::collections::BTreeMap;
use std::path::PathBuf;

use itertools::Itertools;

use crate::build::paths::LONGEST_PATH;
use crate::input::text::path_from_bytes;

const MAGIC: &[u8] = b"# ninjadeps\n";
/// Set in the size of a record that lists dependencies. Any other record holds a path.
const IS_DEPENDENCIES: u32 = 1 << 31;

pub(crate) struct Dependencies {
    pub output: PathBuf,
    pub inputs: Vec<PathBuf>,
}

/// The format is in Ninja's `deps_log.h`. A record that a running build has not finished is left out.
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<Dependencies>, String> {
    let (version, mut rest) = bytes
        .strip_prefix(MAGIC)
        .and_then(split_u32)
        .ok_or("it is not Ninja's record of dependencies")?;
    // The output's id and its time come first. The time grew to 64 bits in version 4.
    let bytes_before_inputs = match version {
        3 => 8,
        4 => 12,
        _ => return Err(format!("its version, {version}, is not one that ldlint knows")),
    };

    // A path's id is its position. A later record for an output replaces the earlier ones.
    let mut paths: Vec<&[u8]> = Vec::new();
    let mut input_ids: BTreeMap<u32, &[u8]> = BTreeMap::new();
    while let Some((size, after_size)) = split_u32(rest)
        && let Some((record, after_record)) = after_size.split_at_checked((size & !IS_DEPENDENCIES) as usize)
    {
        if size & IS_DEPENDENCIES == 0 {
            paths.push(path_in(record));
        } else if let Some((output, _)) = split_u32(record) {
            input_ids.insert(output, record.get(bytes_before_inputs..).unwrap_or_default());
        }
        rest = after_record;
    }

    let path_of = |id: u32| paths.get(id as usize).map(|path| path_from_bytes(path));
    let mut all = Vec::new();
    for (output, ids) in input_ids {
        let Some(output) = path_of(output) else { continue };
        let ids = ids.as_chunks().0.iter().map(|id| u32::from_le_bytes(*id));
        all.push(Dependencies {
            output,
            inputs: ids.unique().filter_map(path_of).collect(),
        });
    }
    Ok(all)
}

/// The record has the path, zero bytes as padding, and a checksum of four bytes.
fn path_in(record: &[u8]) -> &[u8] {
    let padded = &record[..record.len().saturating_sub(4)];
    let length = memchr::memchr(0, padded).unwrap_or(padded.len());
    if length <= LONGEST_PATH { &padded[..length] } else { &[] }
}

fn split_u32(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (number, rest) = bytes.split_first_chunk()?;
    Some((u32::from_le_bytes(*number), rest))
}
