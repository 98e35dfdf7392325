//! Everything that was read: files, their units, and what could not be read.

use std::ops::{Index, Range};
use std::path::PathBuf;

use itertools::Itertools;

use super::{FileId, Fingerprint, Gaps, Target, Unit, UnitId};

/// How a file came to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Named,
    /// In a named folder.
    Found,
    /// In a named folder, from a build that no longer makes it. It supplies nothing, and is blamed for nothing.
    Leftover,
    /// Read only for the names that it supplies, as with `-l`.
    Supplier,
    /// Added to a link by the compiler driver.
    Toolchain,
}

/// An object, archive or image. Each slice of a universal file is a file of its own.
#[derive(Debug)]
pub(crate) struct File<'a> {
    /// As the report shows it.
    pub path: PathBuf,
    pub origin: Origin,
    pub archive: Option<Archive<'a>>,
    pub units: Range<u32>,
}

impl File<'_> {
    pub fn unit_ids(&self) -> impl DoubleEndedIterator<Item = UnitId> + Clone + use<> {
        self.units.clone().map(UnitId)
    }

    /// Whether the user asked about this file.
    pub fn is_subject(&self) -> bool {
        matches!(self.origin, Origin::Named | Origin::Found)
    }

    pub fn is_examined_archive(&self) -> bool {
        self.is_subject() && self.archive.is_some()
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Debug)]
pub(crate) struct Archive<'a> {
    /// The table that linkers search.
    pub index: Option<IndexContents<'a>>,
    pub index_format: IndexFormat,
    /// Its members are files beside it.
    pub thin: bool,
    /// The name of the first member that is no object, such as a source file.
    pub stray_member: Option<&'a [u8]>,
}

#[derive(Debug)]
pub(crate) enum IndexContents<'a> {
    /// All that the members define, in their order, as GNU's and LLVM's archivers write it. It needs no copy.
    Exact,
    /// Any other index, in its own order.
    Entries(Vec<IndexEntry<'a>>),
}

impl<'a> Archive<'a> {
    /// The index's entries, unless it has none or is exact.
    pub fn inexact_index(&self) -> Option<&[IndexEntry<'a>]> {
        match self.index.as_ref()? {
            IndexContents::Exact => None,
            IndexContents::Entries(entries) => Some(entries),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexFormat {
    /// The member `/`, as GNU's and Microsoft's archivers write it.
    SystemV,
    /// The member `__.SYMDEF`, as BSD's and Apple's do.
    Bsd,
    /// The same with its name padded to another length, as `llvm-ar` writes it for those systems.
    LlvmBsd,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct IndexEntry<'a> {
    pub name: &'a [u8],
    /// The unit that it points to, counted from the archive's first. None where that is no unit.
    pub member: Option<u32>,
    pub fingerprint: Fingerprint,
}

impl<'a> IndexEntry<'a> {
    pub fn new(name: &'a [u8], member: Option<u32>) -> Self {
        Self {
            name,
            member,
            fingerprint: Fingerprint::of(name),
        }
    }
}

/// A file or member that could not be read.
#[derive(Clone, Debug)]
pub(crate) struct Unreadable {
    pub path: PathBuf,
    pub member: Option<String>,
    pub cause: String,
    pub help: &'static str,
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let member = self
            .member
            .as_ref()
            .map(|member| format!("({member})"))
            .unwrap_or_default();
        write!(f, "cannot read {}{member}: {}", self.path.display(), self.cause)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Inputs<'a> {
    pub files: Vec<File<'a>>,
    pub units: Vec<Unit<'a>>,
    pub unreadable: Vec<Unreadable>,
    pub gaps: Gaps,
}

impl<'a> Inputs<'a> {
    pub fn unit_ids(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.units.len() as u32).map(UnitId)
    }

    pub fn file_ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn file_of(&self, unit: UnitId) -> &File<'a> {
        &self[self[unit].file]
    }

    /// Whether the unit is compiled code that the user asked about.
    pub fn is_subject(&self, unit: UnitId) -> bool {
        self[unit].form.is_compiled() && self.file_of(unit).is_subject()
    }

    /// The targets of the files that the user asked about, in order of appearance.
    pub fn targets(&self) -> Vec<Target> {
        let subjects = self.units.iter().filter(|unit| self[unit.file].is_subject());
        let all: Vec<Target> = subjects.map(|unit| unit.target).unique().collect();

        // A COFF unit for any processor joins another target, if there is one.
        let mut targets = all.clone();
        targets.retain(|&target| !all.iter().any(|&other| other != target && other.accepts(target)));
        targets
    }

    /// `lib/libfoo.a(bar.o)`, as linkers write it.
    pub fn describe(&self, unit: UnitId) -> String {
        let path = self.file_of(unit).path.display();
        match self[unit].member {
            Some(member) => format!("{path}({})", String::from_utf8_lossy(member)),
            None => path.to_string(),
        }
    }

    /// The name by which other images ask for a shared library: its `DT_SONAME`, or else its file's.
    pub fn loader_name(&self, library: UnitId) -> Vec<u8> {
        match self[library].image.name {
            Some(name) => name.to_vec(),
            None => self.file_of(library).name().into_bytes(),
        }
    }

    /// `libfoo.a`, for a sentence, or its whole path where another file has that name too.
    pub fn file_name(&self, file: &File) -> String {
        let path = &file.path;
        let name = path.file_name().unwrap_or_default();
        let is_namesake = |other: &File| {
            // Taking each path apart would be slow in a build with thousands of files.
            let ends_alike = other
                .path
                .as_os_str()
                .as_encoded_bytes()
                .ends_with(name.as_encoded_bytes());
            ends_alike && other.path.file_name() == Some(name) && other.path != *path
        };
        if self.files.iter().any(is_namesake) {
            path.display().to_string()
        } else {
            file.name()
        }
    }

    /// `bar.o`, for a sentence.
    pub fn short_name(&self, unit: UnitId) -> String {
        match self[unit].member {
            Some(member) => String::from_utf8_lossy(super::words::base_name(member)).into_owned(),
            None => self.file_of(unit).name(),
        }
    }
}

impl<'a> Index<UnitId> for Inputs<'a> {
    type Output = Unit<'a>;

    fn index(&self, id: UnitId) -> &Unit<'a> {
        &self.units[id.at()]
    }
}

impl<'a> Index<FileId> for Inputs<'a> {
    type Output = File<'a>;

    fn index(&self, id: FileId) -> &File<'a> {
        &self.files[id.0 as usize]
    }
}
