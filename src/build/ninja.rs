//! `.ninja_deps`, into which Ninja folds the dependency files that it then deletes.

use std::path::PathBuf;

use crate::input::text::path_from_bytes;

const MAGIC: &[u8] = b"# ninjadeps\n";
const IS_DEPENDENCIES: u32 = 1 << 31;

/// Each output with its inputs. A record that a running build has not finished is left out.
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<(PathBuf, Vec<PathBuf>)>, String> {
    let (version, mut rest) = bytes
        .strip_prefix(MAGIC)
        .and_then(word)
        .ok_or("it is not Ninja's record of dependencies")?;
    // Between the output and its inputs lies a time, which grew in version 4.
    let skipped = match version {
        3 => 2,
        4 => 3,
        _ => return Err(format!("its version, {version}, is not one that ldlint knows")),
    };
    let mut paths: Vec<&[u8]> = Vec::new();
    let mut latest: std::collections::BTreeMap<u32, &[[u8; 4]]> = Default::default();
    while let Some((header, tail)) = word(rest)
        && let Some((record, tail)) = tail.split_at_checked((header & !IS_DEPENDENCIES) as usize)
    {
        if header & IS_DEPENDENCIES == 0 {
            // A checksum follows the path and its padding.
            let padded = &record[..record.len().saturating_sub(4)];
            paths.push(
                padded
                    .split(|&byte| byte == 0)
                    .next()
                    .filter(|path| path.len() <= LONGEST_PATH)
                    .unwrap_or_default(),
            );
        } else if let Some((output, _)) = word(record) {
            latest.insert(output, record.as_chunks().0.get(skipped..).unwrap_or_default());
        }
        rest = tail;
    }
    let path = |id: u32| paths.get(id as usize).map(|path| path_from_bytes(path));
    let inputs = |ids: &[[u8; 4]]| {
        itertools::Itertools::unique(ids.iter())
            .filter_map(|id| path(u32::from_le_bytes(*id)))
            .collect()
    };
    Ok(latest
        .into_iter()
        .filter_map(|(output, ids)| Some((path(output)?, inputs(ids))))
        .collect())
}

const LONGEST_PATH: usize = 4096;

fn word(bytes: &[u8]) -> Option<(u32, &[u8])> {
    bytes
        .split_first_chunk()
        .map(|(word, rest)| (u32::from_le_bytes(*word), rest))
}
