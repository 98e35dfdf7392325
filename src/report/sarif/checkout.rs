//! Where a finding lies in the repository, as code hosts want it.

use std::path::{Component, Path, PathBuf};

use crate::model::{Finding, Location};

/// Files at a repository's root that can stand for the whole build, the most fitting first.
const BUILD_FILES: [&str; 7] = [
    "ldlint.toml",
    "CMakeLists.txt",
    "meson.build",
    "configure.ac",
    "Makefile",
    "README.md",
    "README",
];

pub(in crate::report) struct Checkout {
    pub(super) root: PathBuf,
    working_folder: PathBuf,
}

pub(in crate::report) struct Place {
    /// With `/` between its parts, and relative to the root where it lies inside.
    pub path: String,
    pub line: Option<u64>,
    pub is_inside: bool,
}

impl Checkout {
    /// The root is the nearest folder with a `.git`, or else the working folder.
    pub fn find() -> Self {
        let working_folder = std::env::current_dir().unwrap_or_default();
        let root = working_folder
            .ancestors()
            .find(|folder| folder.join(".git").exists())
            .unwrap_or(&working_folder);
        Self {
            root: root.to_owned(),
            working_folder,
        }
    }

    /// The source line where that is known, or else the file that was examined.
    pub fn place(&self, location: &Location) -> Place {
        let whole = without_dots(&self.file_of(location));
        let inside = whole.strip_prefix(&self.root).ok();
        let path = inside
            .unwrap_or(&whole)
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        Place {
            path,
            line: location.line.filter(|&line| line > 0),
            is_inside: inside.is_some(),
        }
    }

    /// A source is named as its compiler saw it, from a folder that is likely at or above the object.
    fn file_of(&self, location: &Location) -> PathBuf {
        let examined = without_dots(&self.working_folder.join(&location.path));
        let Some(source) = location.file.as_ref().filter(|&source| *source != location.path) else {
            return examined;
        };
        let mut near_the_object = examined.ancestors().skip(1).map(|folder| folder.join(source));
        near_the_object
            .find(|path| path.is_file())
            .unwrap_or_else(|| self.working_folder.join(source))
    }

    /// The finding's first place, preferring one inside the repository, and then one with a line.
    /// GitHub shows a finding only on a file of the repository. So one that has no place there, as
    /// after a build in another folder, is put on the file that describes the build.
    pub fn best_place(&self, finding: &Finding) -> Option<Place> {
        let places = finding.locations.iter().map(|location| self.place(location));
        let best = places.min_by_key(|place| (!place.is_inside, place.line.is_none()));
        if best.as_ref().is_some_and(|place| place.is_inside) {
            return best;
        }
        self.build_file().or(best)
    }

    fn build_file(&self) -> Option<Place> {
        let name = BUILD_FILES.into_iter().find(|name| self.root.join(name).is_file())?;
        Some(Place {
            path: name.to_owned(),
            line: Some(1),
            is_inside: true,
        })
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        let went_up = part == Component::ParentDir && plain.pop();
        if !went_up {
            plain.push(part);
        }
    }
    plain
}

impl Location {
    /// `used by libfoo.a(bar.o) at bar.c:12`.
    pub(in crate::report) fn in_words(&self) -> String {
        let unit = format!("{} {}", self.label, self.unit_name());
        let is_own_source = self.file.as_ref() == Some(&self.path);
        match self.source_line() {
            Some(line) if !is_own_source => format!("{unit} at {line}"),
            _ => unit,
        }
    }
}
