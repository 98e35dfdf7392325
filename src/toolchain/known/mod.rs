//! Built-in knowledge of what toolchains and well-known libraries supply.

mod names;

use itertools::Itertools;

pub(super) use names::KnownNames;

use crate::model::{ApplePlatform, Environment, Format, Target, linker_made};

const APPLE_LIBRARIES: &[&str] = &["z", "omp", "bz2", "compression", "iconv", "resolv", "sqlite3", "xml2"];
const ANDROID_LIBRARIES: &[&str] = &[
    "m",
    "z",
    "atomic",
    "omp",
    "log",
    "jnigraphics",
    "mediandk",
    "aaudio",
    "android",
    "EGL",
    "GLESv3",
    "OpenSLES",
    "vulkan",
];

const WINDOWS_LIBRARIES: &[&str] = &[
    "advapi32", "bcrypt", "comctl32", "comdlg32", "crypt32", "dbghelp", "gdi32", "iphlpapi", "ole32", "oleaut32",
    "opengl32", "shell32", "shlwapi", "user32", "userenv", "version", "winmm", "ws2_32", "z",
];

/// What no library on disk shows: the linker's own names, and hooks that flags bring in.
pub(super) fn always(target: Target) -> KnownNames {
    let mut known = KnownNames::of(&["compiler", "startup"]);
    known.add(linker_made::of_any_linker(target));
    known
}

/// The sections that stand in for a C library that is not installed.
pub(super) fn c_library(environment: Option<Environment>) -> &'static [&'static str] {
    match environment {
        None => &["glibc", "linux", "newlib", "firmware"],
        Some(Environment::Linux) => &["glibc", "linux"],
        Some(Environment::Android) => &["glibc", "bsd", "bionic", "m"],
        Some(Environment::Bsd) => &["glibc", "bsd"],
        Some(Environment::BareMetal) => &["newlib", "firmware"],
        Some(Environment::Apple) => &["glibc", "bsd", "apple", "swift", "m"],
        Some(Environment::Mingw) => &["windows-crt", "mingw", "kernel32", "advapi32", "shell32", "user32"],
        Some(Environment::Msvc) => &["windows-crt", "msvc", "kernel32"],
    }
}

/// The well-known libraries, each under its name for `-l`.
pub(super) fn libraries(format: Format, environment: Option<Environment>) -> &'static [&'static str] {
    match format {
        Format::Elf if environment == Some(Environment::Android) => ANDROID_LIBRARIES,
        Format::Elf => &["m", "z", "atomic", "gomp", "omp", "log"],
        Format::MachO => APPLE_LIBRARIES,
        Format::Coff => WINDOWS_LIBRARIES,
    }
}

/// Apple's common frameworks. Of two whose prefixes fit a name, the first has it.
pub(super) fn frameworks(format: Format, platform: Option<ApplePlatform>) -> Vec<&'static str> {
    let foreign = if platform == Some(ApplePlatform::MACOS) {
        "UIKit"
    } else {
        "AppKit"
    };
    let all = names::sections(names::FRAMEWORKS).map(|(name, _)| name);
    match format {
        Format::MachO => all.filter(|&name| name != foreign).unique().collect(),
        Format::Elf | Format::Coff => Vec::new(),
    }
}

/// A sanitizer's runtime defines `crypt` and hundreds more, only to pass each call on to the real library.
/// Its own names start with two underscores.
pub(super) fn is_sanitizer(library: &str) -> bool {
    ["asan", "hwasan", "lsan", "tsan", "ubsan"].contains(&library) || library.starts_with("clang_rt.")
}
