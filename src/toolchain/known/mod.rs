//! Built-in knowledge of what toolchains and well-known libraries supply.

use foldhash::HashSet;

use crate::model::{Environment, Format, Name, Target, linker_made};

const TABLES: [&str; 2] = [include_str!("families.txt"), include_str!("exports.txt")];

const WINDOWS_LIBRARIES: &[&str] = &[
    "advapi32", "bcrypt", "comctl32", "comdlg32", "crypt32", "dbghelp", "gdi32", "iphlpapi", "ole32", "oleaut32",
    "opengl32", "shell32", "shlwapi", "user32", "userenv", "version", "winmm", "ws2_32", "z",
];

/// The names of some sections of the tables.
#[derive(Default)]
pub(super) struct KnownNames {
    pub exact: HashSet<&'static [u8]>,
    prefixes: Vec<&'static [u8]>,
    /// MSVC spells a scope from the inside out, so its standard library has no common prefix.
    msvc_std: bool,
}

impl KnownNames {
    pub fn of(sections: &[&str]) -> Self {
        let mut known = Self {
            msvc_std: sections.contains(&"msvc"),
            ..Self::default()
        };
        let bodies = TABLES
            .iter()
            .flat_map(|table| table.split('['))
            .filter_map(|section| section.split_once(']'));
        let lines = bodies
            .filter(|(name, _)| sections.contains(name))
            .flat_map(|(_, body)| body.lines());
        let without_comments = lines.filter(|line| !line.starts_with('#'));
        known.add(without_comments.flat_map(str::split_ascii_whitespace));
        known
    }

    /// A final `*` matches any ending.
    fn add(&mut self, words: impl Iterator<Item = &'static str>) {
        for word in words {
            if let Some(prefix) = word.strip_suffix('*') {
                self.prefixes.push(prefix.as_bytes());
            } else {
                self.exact.insert(word.as_bytes());
            }
        }
    }

    pub fn contains(&self, name: Name) -> bool {
        // Apple's libraries have variants such as `stat$INODE64`.
        let plain = name.bare.split(|&byte| byte == b'$').next().unwrap_or_default();
        [plain, name.bare, name.direct()]
            .iter()
            .any(|spelling| self.exact.contains(spelling))
            || self
                .prefixes
                .iter()
                .any(|prefix| name.bare.starts_with(prefix) || name.direct().starts_with(prefix))
            || self.msvc_std && name.bare.starts_with(b"?") && is_msvc_std(name)
    }
}

fn is_msvc_std(name: Name) -> bool {
    match name.cpp() {
        Some(cpp) => cpp.path[0] == "std" || cpp.path[0] == "Concurrency",
        None => memchr::memmem::find(name.bare, b"@std@@").is_some(),
    }
}

/// What no library on disk shows: the linker's own names, and hooks that flags bring in.
pub(super) fn always(target: Target) -> KnownNames {
    let mut known = KnownNames::of(&["compiler", "startup"]);
    known.add(linker_made::of_any_linker(target));
    known
}

/// The sections that stand in for a C library that is not installed.
pub(super) fn c_library(environment: Option<Environment>) -> &'static [&'static str] {
    match environment {
        None => &["glibc", "linux", "newlib"],
        Some(Environment::Linux) => &["glibc", "linux"],
        Some(Environment::Android) => &["glibc", "bsd", "android", "m"],
        Some(Environment::Bsd) => &["glibc", "bsd"],
        Some(Environment::BareMetal) => &["newlib"],
        Some(Environment::Apple) => &["glibc", "bsd", "apple", "m"],
        Some(Environment::Mingw) => &["windows-crt", "mingw", "kernel32", "advapi32", "shell32", "user32"],
        Some(Environment::Msvc) => &["windows-crt", "msvc", "kernel32"],
    }
}

/// The well-known libraries, each under its name for `-l`.
pub(super) fn libraries(format: Format) -> &'static [&'static str] {
    match format {
        Format::Elf => &["m", "z", "atomic", "gomp", "omp", "log"],
        Format::MachO => &["z", "omp"],
        Format::Coff => WINDOWS_LIBRARIES,
    }
}
