//! Writes a baseline or a report in place of an older one, and never in place of an input.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::Signature;

/// Leaves either the old file or the whole new one, whatever happens.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A symbolic link stays, and its target is replaced.
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    if let Some(old) = &old {
        refuse_to_lose(&path, old)?;
    }

    let mut draft = tempfile::Builder::new().make_in(path.with_file_name("."), |draft| File::create_new(draft))?;
    draft.write_all(contents)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

/// In `ldlint --write-baseline *.a` the shell makes the first library the flag's value. It must not be overwritten.
fn refuse_to_lose(path: &Path, old: &fs::Metadata) -> io::Result<()> {
    if !old.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let mut start = Vec::new();
    File::open(path)?.take(4096).read_to_end(&mut start)?;
    if Signature::of(&start).is_foreign() {
        Ok(())
    } else {
        Err(io::Error::other("it would replace an object or library"))
    }
}
