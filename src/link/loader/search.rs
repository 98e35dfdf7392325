//! Where the loader looks for a library that an image needs.

use std::path::{Path, PathBuf};

use crate::input::run_path::{expand_origin, own_run_paths};
use crate::input::text::path_from_bytes;
use crate::model::words::{base_name, text};
use crate::model::{Format, Unit};

/// Bounds the files tried for one image. Real ones stay far below.
const MOST_NEEDED: usize = 1024;
const MOST_PLACES: usize = 1 << 16;

/// The places that an image itself gives for its libraries.
pub(crate) struct OwnPlaces {
    format: Format,
    folder: PathBuf,
    run_paths: Vec<PathBuf>,
}

impl OwnPlaces {
    pub fn of(image: &Unit, path: &Path) -> Self {
        let folder = path.with_file_name("");
        let run_paths = own_run_paths(image, &Path::new(".").join(&folder));
        Self {
            format: image.target.format,
            folder,
            run_paths,
        }
    }

    pub fn are_too_many_for(&self, libraries: usize) -> bool {
        libraries > MOST_NEEDED || libraries.saturating_mul(self.run_paths.len()) > MOST_PLACES
    }

    /// The files that the image means by `name`, best first.
    pub fn candidates(&self, name: &[u8]) -> Vec<PathBuf> {
        let sought = match self.format {
            Format::Elf => Some(name).filter(|name| !name.contains(&b'/')),
            Format::MachO => name.strip_prefix(b"@rpath/"),
            Format::Coff => return vec![self.beside(name)],
        };
        match sought {
            Some(file) => self
                .run_paths
                .iter()
                .map(|folder| folder.join(path_from_bytes(file)))
                .collect(),
            // A relative path leads from wherever the program starts, which is most often its own folder.
            None if name.starts_with(b"@") || name.starts_with(b"$") => {
                vec![expand_origin(&text(name), &Path::new(".").join(&self.folder))]
            }
            None => vec![self.folder.join(path_from_bytes(name))],
        }
    }

    pub fn beside(&self, name: &[u8]) -> PathBuf {
        self.folder.join(path_from_bytes(base_name(name)))
    }
}

/// Whether the system's shared libraries are files in the folders that a linker searches.
pub(super) fn has_system_folders(format: Format) -> bool {
    match format {
        Format::Elf => true,
        // An SDK has only stubs and import libraries.
        Format::MachO | Format::Coff => false,
    }
}

/// Whether `needed`, which may be a path, names the library that is called `loader_name`.
pub(super) fn names_library(format: Format, needed: &[u8], loader_name: &[u8]) -> bool {
    match format {
        Format::Elf | Format::MachO => base_name(needed) == loader_name,
        Format::Coff => needed.eq_ignore_ascii_case(loader_name),
    }
}
