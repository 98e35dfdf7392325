//! The owner of every byte that the later stages borrow.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use elsa::sync::FrozenVec;
use memmap2::Mmap;

use super::Fault;

/// Below this, reading is quicker than mapping, and spares the system's limited number of mappings.
const SMALLEST_MAPPED: u64 = 64 * 1024;

#[derive(Default)]
pub(crate) struct Store {
    mapped: FrozenVec<Box<Mmap>>,
    owned: FrozenVec<Vec<u8>>,
}

impl Store {
    pub fn keep(&self, bytes: Vec<u8>) -> &[u8] {
        self.owned.push_get(bytes)
    }

    pub fn open(&self, path: &Path) -> Result<&[u8], Fault> {
        self.bytes_of(path).map_err(Fault::from)
    }

    fn bytes_of(&self, path: &Path) -> io::Result<&[u8]> {
        // Opening a pipe would wait for a writer, and a device may never end.
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other(if metadata.is_dir() {
                "it is a folder"
            } else {
                "it is not a regular file"
            }));
        }
        if metadata.len() < SMALLEST_MAPPED {
            return fs::read(path).map(|bytes| self.keep(bytes));
        }
        // SAFETY: the mapping is read-only and lives as long as the store. Another process may
        // still rewrite the file, which can garble what is read, but every read is bounds-checked.
        let map = unsafe { Mmap::map(&File::open(path)?) }?;
        Ok(self.mapped.push_get(Box::new(map)))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new("there is no such file", "check the path, or build the file first"),
            ErrorKind::PermissionDenied => {
                Self::new("there is no permission to read it", "make it readable, as with `chmod a+r`")
            }
            _ => Self::new(error.to_string(), "name an object, an archive, a shared library or a folder"),
        }
    }
}
