//! A library that supplies a name, and how a link asks for it.

use std::path::{Path, PathBuf};

use crate::toolchain::runtime::Runtime;

#[derive(Clone, Debug)]
pub(crate) struct Supplier {
    /// As `-l` or `-framework` takes it.
    pub library: String,
    pub well_known: bool,
    pub(super) reach: Reach,
    /// The file that has the name. None where a built-in list or the name itself shows the library.
    pub(super) file: Option<PathBuf>,
}

/// How a link gets at a library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Reach {
    /// `-lz`.
    Name,
    /// `-framework Security`.
    Framework,
    /// `-l:libz.so.1`. Plain `libz.so` comes with a development package, which is not installed.
    FileName,
    /// It lies in no folder that the linker searches.
    Path,
}

impl Supplier {
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn is_framework(&self) -> bool {
        self.reach == Reach::Framework
    }

    /// Whether a C++ compiler links it unasked.
    pub fn is_cpp_library(&self) -> bool {
        ["stdc++", "c++", "c++abi", "supc++"].contains(&self.library.as_str())
    }

    /// Whether it has newlib's system calls, as stubs that fail or that need a debugger.
    pub fn has_only_stubs(&self) -> bool {
        ["nosys", "rdimon"].contains(&self.library.as_str())
    }

    /// What to add to a link on this machine.
    pub fn flag(&self, runtime: &Runtime) -> String {
        match (self.reach, &self.file) {
            (Reach::FileName, Some(file)) => format!("-l:{}", file.file_name().unwrap_or_default().display()),
            (Reach::Path, Some(file)) => file.display().to_string(),
            (Reach::Framework, _) => self.package_flag(),
            _ => runtime.flag_for(&self.library),
        }
    }

    /// What to write in a `.pc` file, which is for other machines too.
    pub fn package_flag(&self) -> String {
        match self.reach {
            Reach::Framework => format!("-framework {}", self.library),
            Reach::Name | Reach::FileName | Reach::Path => format!("-l{}", self.library),
        }
    }
}
