//! The targets of a CMake or Meson build, by the names that the user gave them.
//!
//! Each keeps its objects in a folder of its own: `CMakeFiles/cart.dir` or `libcart.a.p`.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::kinds::{is_linker_input, is_object};
use super::paths::{nearby, read_regular_file};
use super::{cmake, meson};
use crate::input::folder::{self, has_extension};
use crate::model::words::{base_name, text};

#[derive(Clone, Copy)]
pub(crate) enum System {
    CMake,
    Meson,
}

/// The build that one link belongs to.
pub(crate) struct Targets {
    pub system: System,
    /// The target that the link makes.
    pub linked: String,
    top: PathBuf,
}

impl Targets {
    /// None where no object of the link lies in a target's folder.
    pub fn of_objects(objects: impl Iterator<Item = PathBuf>, output: &Path) -> Option<Self> {
        let folders: Vec<(System, PathBuf)> = objects
            .filter_map(|object| target_folder(&object))
            .unique_by(|(_, folder)| folder.clone())
            .collect();
        // The others are those of object libraries.
        let own = folders.iter().find(|(system, folder)| {
            let name = system.target_name(folder);
            plain_names(output).contains(&name)
        });
        let (system, folder) = own.or(folders.first())?;

        let mark = match system {
            System::CMake => cmake::CACHE,
            System::Meson => meson::PRIVATE_FOLDER,
        };
        let whole = folder::identity(folder);
        Some(Self {
            system: *system,
            linked: system.target_name(folder),
            top: whole.ancestors().find(|above| above.join(mark).exists())?.to_owned(),
        })
    }

    /// Those that have been built.
    pub fn libraries(&self) -> Vec<PathBuf> {
        let (files, _unlisted) = folder::files(&self.top, |path| is_linker_input(path) && !is_object(path));
        files.iter().map(|path| nearby(path)).collect()
    }

    /// The target that makes a library. `member` tells it where `OUTPUT_NAME` gives the file another name.
    pub fn of_library(&self, library: &Path, member: Option<&str>) -> Option<String> {
        let library = folder::identity(library);
        if !library.starts_with(&self.top) {
            return None;
        }

        let folders = match self.system {
            System::Meson => vec![PathBuf::from(format!("{}.p", library.display()))],
            System::CMake => {
                let listing = read_regular_file(&self.top.join(cmake::TARGET_LIST)).ok()?;
                text(&listing).lines().map(PathBuf::from).collect()
            }
        };
        let names = plain_names(&library);
        let built = folders.iter().filter(|folder| folder.is_dir());
        let namesakes = built.filter(|folder| names.contains(&self.system.target_name(folder)));
        let candidates = match namesakes.exactly_one() {
            Ok(folder) => return Some(self.system.target_name(folder)),
            Err(_) => folders.iter().filter(|folder| folder.starts_with(&self.top)),
        };

        let member = base_name(member?.as_bytes());
        let is_member = |path: &Path| base_name(path.as_os_str().as_encoded_bytes()) == member;
        let holders = candidates.filter(|folder| !folder::files(folder, is_member).0.is_empty());
        Some(self.system.target_name(holders.exactly_one().ok()?))
    }

    /// `cart.c` for `cart.c.o`. Meson writes `src_cart.c.o` for `src/cart.c`, which cannot be undone.
    pub fn source_of(&self, object: &Path) -> Option<String> {
        target_folder(object)?;
        match self.system {
            System::CMake => Some(object.file_stem()?.to_str()?.to_owned()),
            System::Meson => Some(format!("the source of {}", object.file_name()?.display())),
        }
    }
}

impl System {
    fn target_name(self, folder: &Path) -> String {
        let stem = Path::new(folder.file_stem().unwrap_or_default());
        match self {
            Self::CMake => stem.display().to_string(),
            Self::Meson => plain_names(stem).pop().unwrap_or_default(),
        }
    }
}

fn target_folder(object: &Path) -> Option<(System, PathBuf)> {
    for folder in object.ancestors().skip(1) {
        if cmake::is_target_folder(folder) {
            return Some((System::CMake, folder.to_owned()));
        }
        if meson::is_target_folder(folder) {
            return Some((System::Meson, folder.to_owned()));
        }
    }
    None
}

/// What a file's target may be called, the likeliest last: `libcart` and `cart` for `libcart.so.1`.
fn plain_names(file: &Path) -> Vec<String> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let stem = match name.split_once(".so.") {
        Some((stem, _version)) => stem.into(),
        None if is_linker_input(file) || has_extension(file, &["exe"]) => {
            file.file_stem().unwrap_or_default().to_string_lossy()
        }
        None => return vec![name.into_owned()],
    };
    let without_prefix = stem.strip_prefix("lib");
    [&*stem].into_iter().chain(without_prefix).map(str::to_owned).collect()
}
