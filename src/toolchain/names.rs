//! The names of a toolchain's parts: compiler drivers, the programs that launch them, and folders of libraries.

use std::ffi::{OsStr, OsString};

use crate::input::response::Quoting;
use crate::model::Arch;
use crate::model::words::{base_name, listed, text};

/// These run the rest of their command. Each has those of its options that take the next word for a value.
const LAUNCHERS: &[(&str, &[&str])] = &[
    ("env", &["-u", "--unset"]),
    ("time", &["-f", "-o"]),
    ("timeout", &["-k", "-s"]),
    ("nice", &["-n"]),
    ("ionice", &["-c", "-n"]),
    ("nohup", &[]),
    ("stdbuf", &["-i", "-o", "-e"]),
    ("sudo", &["-u", "-g"]),
    ("xcrun", &["-sdk", "--sdk", "-toolchain", "--toolchain"]),
];
/// So do these, or they get its result from elsewhere.
const CACHES: &[&str] = &["ccache", "sccache", "distcc", "icecc", "buildcache"];
/// Each may have a target before it, as in `arm-none-eabi-gcc`, and a version joined to it, as in `gcc13`.
const DRIVERS: &[&str] = &["gcc", "g++", "clang", "clang++", "gfortran", "flang"];
/// These answer `-###` too, being GCC or Clang under another name or a script around one. No version is
/// joined to them: `cc1` is no driver.
const OTHER_DRIVERS: &str = "cc c++ c89 c99 egcc eg++ gccgo gdc f77 f95 \
    mpicc mpicxx mpic++ mpiCC mpifort mpif77 mpif90 mpiicx mpiicpx h5cc h5c++ \
    icx icpx dpcpp armclang armclang++ amdclang amdclang++";
/// These take the command line of Microsoft's `cl`.
const MICROSOFT_STYLE_DRIVERS: &[&str] = &["clang-cl"];
/// Windows' own, then those by which Debian tells its MPI libraries apart.
const EXTENSIONS: &[&str] = &[".exe", ".cmd", ".openmpi", ".mpich"];
/// MinGW's thread models, MacPorts' `gcc-mp-13`, and LLVM's `flang-new`.
const VARIANTS: &[&str] = &["win32", "posix", "mp", "new"];

/// The command from its real program on: `cc a.c` for `LANG=C ccache cc a.c`.
pub(crate) fn without_launchers(words: &[OsString]) -> &[OsString] {
    let mut rest = words;
    while let Some((first, after)) = rest.split_first() {
        if sets_variable(first) || is_cache(first) {
            rest = after;
            continue;
        }
        let name = stem(first);
        let Some((_, options_with_value)) = LAUNCHERS.iter().find(|(launcher, _)| *launcher == name) else {
            break;
        };
        rest = after_options(after, options_with_value);
    }
    rest
}

/// A word that starts with a digit is an option too, as in `timeout 10m cc`.
fn after_options<'w>(mut words: &'w [OsString], options_with_value: &[&str]) -> &'w [OsString] {
    while let Some(word) = words.first()
        && let [b'-' | b'0'..=b'9', ..] = word.as_encoded_bytes()
    {
        let has_value = options_with_value.iter().any(|option| word == option);
        words = words.get(1 + usize::from(has_value)..).unwrap_or_default();
    }
    words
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
    let without_version = without_target.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
    DRIVERS.contains(&without_version)
        || listed(OTHER_DRIVERS, without_target)
        || MICROSOFT_STYLE_DRIVERS.contains(&stem.as_str())
}

/// `g++` for `gcc`, with any folder, prefix and version. None for any other than a C compiler.
pub(crate) fn cpp_driver(driver: &str) -> Option<String> {
    let (folder, name) = driver.split_at(driver.rfind(['/', '\\']).map_or(0, |slash| slash + 1));
    if name.contains("++") || is_microsoft_style_driver(name.as_ref()) {
        return None;
    }
    for (c, cpp) in [("clang", "clang++"), ("gcc", "g++"), ("cc", "c++")] {
        if let Some((prefix, version)) = name.rsplit_once(c) {
            return Some(format!("{folder}{prefix}{cpp}{version}"));
        }
    }
    None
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

/// Debian's names for the folder of a processor's libraries, as in `/usr/lib/x86_64-linux-gnu`. ARM has one for each
/// floating-point ABI.
pub(crate) fn multiarch_folders(arch: Arch) -> Vec<String> {
    match arch.name() {
        "i686" => vec!["i386-linux-gnu".into()],
        "x32" => vec!["x86_64-linux-gnux32".into()],
        "arm" => vec!["arm-linux-gnueabihf".into(), "arm-linux-gnueabi".into()],
        name @ ("mips64" | "mips64el") => vec![format!("{name}-linux-gnuabi64")],
        name => vec![format!("{name}-linux-gnu")],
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

    let without_extension = EXTENSIONS.iter().find_map(|extension| name.strip_suffix(extension));
    let mut stem = without_extension.unwrap_or(&name);
    while let Some((rest, suffix)) = stem.rsplit_once('-') {
        let is_version = suffix.starts_with(|letter: char| letter.is_ascii_digit());
        if !is_version && !VARIANTS.contains(&suffix) {
            break;
        }
        stem = rest;
    }
    stem.to_owned()
}
