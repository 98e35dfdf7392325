//! The owner of every byte that the later stages borrow.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use elsa::sync::FrozenVec;
use memmap2::Mmap;

use super::ReadError;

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

    pub fn open(&self, path: &Path) -> Result<&[u8], ReadError> {
        self.bytes_of(path).map_err(ReadError::from)
    }

    /// The open file and its size, for reading a small part of it.
    pub fn file(&self, path: &Path) -> io::Result<(File, u64)> {
        // Opening a pipe would wait for a writer, and a device may never end.
        let metadata = fs::metadata(path).map_err(|error| dangling(path).unwrap_or(error))?;
        if !metadata.is_file() {
            return Err(io::Error::other(if metadata.is_dir() {
                "it is a folder"
            } else {
                "it is not a regular file"
            }));
        }
        Ok((File::open(path)?, metadata.len()))
    }

    fn bytes_of(&self, path: &Path) -> io::Result<&[u8]> {
        let (file, size) = self.file(path)?;
        // SAFETY: the mapping is read-only and lives as long as the store. Another process may
        // still rewrite the file, which can garble what is read, but every read is bounds-checked.
        if size >= SMALLEST_MAPPED
            && let Ok(map) = unsafe { Mmap::map(&file) }
        {
            #[cfg(unix)]
            super::shrinking::watch(path, &map);
            return Ok(self.mapped.push_get(Box::new(map)));
        }
        // Some file systems map nothing, and some files go on beyond their stated size.
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(usize::try_from(size).unwrap_or(usize::MAX))?;
        file.take(size).read_to_end(&mut bytes)?;
        Ok(self.keep(bytes))
    }
}

/// Unmapping takes a tenth of a large audit, and one thread does it all. Dropping the pages first can be shared out.
#[cfg(unix)]
impl Drop for Store {
    fn drop(&mut self) {
        use rayon::prelude::*;
        const FEWEST_SHARED_OUT: usize = 32;
        let mapped = self.mapped.as_mut();
        if mapped.len() >= FEWEST_SHARED_OUT {
            // SAFETY: nothing borrows from the store any more, and a read-only mapping has no changes to lose.
            mapped
                .par_iter()
                .for_each(|map| _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) });
        }
    }
}

fn dangling(link: &Path) -> Option<io::Error> {
    let target = fs::read_link(link).ok()?;
    Some(io::Error::other(format!(
        "it is a link to {}, which leads to no file",
        target.display()
    )))
}

/// The threads to start, of those that are asked for. Each takes much address space for its stack and its
/// heap, so under `ulimit -v` many would leave none for the files.
pub(crate) fn affordable_threads(wanted: Option<usize>) -> usize {
    const SPACE_PER_THREAD: usize = 512 << 20;
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let space = limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next());
    let most = space
        .and_then(|bytes| bytes.parse().ok())
        .map_or(usize::MAX, |bytes: usize| bytes / SPACE_PER_THREAD);
    wanted
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
        .min(most)
        .max(1)
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new("there is no such file", "check the path, or build the file first"),
            ErrorKind::PermissionDenied => Self::new(
                "there is no permission to read it",
                "make it readable, as with `chmod a+r`",
            ),
            ErrorKind::OutOfMemory => Self::new("it is larger than the memory that is left", "raise `ulimit -v`"),
            _ => Self::new(error.to_string(), "name an object, an archive or a shared library"),
        }
    }
}
