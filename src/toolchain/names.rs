//! Tells compiler drivers, and the programs that launch them, by their names.

use std::ffi::{OsStr, OsString};

use crate::input::response::Quoting;
use crate::model::words::{base_name, text};

/// These run the rest of their command.
const LAUNCHERS: &[&str] = &["env", "time", "nice", "xcrun"];
/// So do these, or they get its result from elsewhere.
const CACHES: &[&str] = &["ccache", "sccache", "distcc", "icecc"];
/// Each may have a target before it, as in `arm-none-eabi-gcc`.
const DRIVERS: &[&str] = &["cc", "c++", "gcc", "g++", "clang", "clang++", "gfortran"];
/// These take the command line of Microsoft's `cl`.
const MICROSOFT_STYLE_DRIVERS: &[&str] = &["clang-cl"];

/// The command from its real program on: `cc a.c` for `LANG=C ccache cc a.c`.
pub(crate) fn without_launchers(words: &[OsString]) -> &[OsString] {
    let skipped = words
        .iter()
        .take_while(|word| sets_variable(word) || is_cache(word) || LAUNCHERS.contains(&stem(word).as_str()))
        .count();
    &words[skipped..]
}

pub(super) fn is_cache(program: &OsStr) -> bool {
    CACHES.contains(&stem(program).as_str())
}

fn sets_variable(word: &OsStr) -> bool {
    word.to_string_lossy()
        .split_once('=')
        .is_some_and(|(name, _)| !name.contains(['/', '-', '.']))
}

pub(crate) fn is_driver(program: &OsStr) -> bool {
    let stem = stem(program);
    let without_target = stem.rsplit('-').next().unwrap_or_default();
    DRIVERS.contains(&without_target) || is_microsoft_style_driver(program)
}

pub(crate) fn is_microsoft_style_driver(program: &OsStr) -> bool {
    MICROSOFT_STYLE_DRIVERS.contains(&stem(program).as_str())
}

/// How a driver reads its response files.
pub(crate) fn driver_quoting(program: &OsStr) -> Quoting {
    if is_microsoft_style_driver(program) {
        Quoting::Windows
    } else {
        Quoting::Gnu
    }
}

/// A program's name without folder, version or extension: `x86_64-w64-mingw32-gcc` for
/// `/usr/bin/x86_64-w64-mingw32-gcc-12-win32.exe`.
pub(crate) fn stem(program: &OsStr) -> String {
    let mut name = text(base_name(program.as_encoded_bytes()));

    // Only Windows ignores case. Elsewhere `CC` and `LD` are what a quiet build prints for its commands.
    let is_windows = name.to_lowercase().ends_with(".exe") || name == "LINK";
    if is_windows {
        name = name.to_lowercase();
    }

    let mut stem = name.strip_suffix(".exe").unwrap_or(&name);
    while let Some((rest, suffix)) = stem.rsplit_once('-') {
        let is_version = suffix.starts_with(|letter: char| letter.is_ascii_digit());
        let is_thread_model = suffix == "win32" || suffix == "posix";
        if !is_version && !is_thread_model {
            break;
        }
        stem = rest;
    }
    stem.to_owned()
}
