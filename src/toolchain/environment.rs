//! Which system the inputs were built for, and what its compilers link by default.

use foldhash::HashSet;

use super::compiler::CompilerOptions;
use crate::format;
use crate::model::{ApplePlatform, Arch, Environment, FileId, Fingerprint, Format, Inputs, Target, Unit, UnitId};

/// The units of a build share one environment, so a sample of them is enough.
const UNITS_ASKED: usize = 16;

/// Only some units use the C library in a way that shows which one it is.
const UNITS_SEARCHED: usize = 256;

/// That of `--target`, or else the one that the inputs show.
pub(super) fn of_inputs(
    inputs: &Inputs,
    files: &[FileId],
    target: Target,
    options: &CompilerOptions,
) -> Option<Environment> {
    match options.triple_for(target) {
        Some(triple) => Some(Environment::from_triple(triple)),
        None => shown_by(inputs, files, target).or_else(|| shown_by_c_library(inputs, files, target)),
    }
}

pub(super) fn shown_by(inputs: &Inputs, files: &[FileId], target: Target) -> Option<Environment> {
    let named = || {
        files
            .iter()
            .flat_map(|&file| inputs[file].unit_ids())
            .filter(|&unit| inputs[unit].target == target && inputs.file_of(unit).is_subject())
    };

    // A DLL or an import library may come from another toolchain, so it is asked only where there is no object.
    let has_objects = named().any(|unit| inputs.is_subject(unit));
    let sample: Vec<UnitId> = named()
        .filter(|&unit| inputs.is_subject(unit) == has_objects)
        .take(UNITS_ASKED)
        .collect();

    let shown = sample.iter().find_map(|&unit| format::environment(&inputs[unit]));
    shown.or_else(|| guess_from_file_names(inputs, &sample, target.format))
}

/// A C library's headers turn `errno`, `stderr` and `assert` into names of its own. That is all there is
/// to go by where the compiler left no mark, as the NDK's GCC did.
fn shown_by_c_library(inputs: &Inputs, files: &[FileId], target: Target) -> Option<Environment> {
    let symbols = || {
        examined(inputs, files, target)
            .take(UNITS_SEARCHED)
            .flat_map(|unit| &unit.symbols)
    };
    let needed: HashSet<Fingerprint> = symbols()
        .filter(|symbol| symbol.is_needed())
        .map(|symbol| symbol.fingerprint)
        .collect();
    let uses_any = |names: &[&str]| {
        let mut used = names
            .iter()
            .map(|name| Fingerprint::of(name.as_bytes()))
            .filter(|name| needed.contains(name));
        used.any(|name| !symbols().any(|symbol| symbol.defined && symbol.fingerprint == name))
    };

    let has_android = [Arch::ARM, Arch::AARCH64, Arch::X86, Arch::X86_64].contains(&target.arch);
    if uses_any(&["__errno_location", "__assert_fail"]) {
        None
    } else if uses_any(&["_impure_ptr", "__assert_func", "__getreent"]) {
        Some(Environment::BareMetal)
    } else if has_android && uses_any(&["__sF", "__errno", "__assert2", "__get_h_errno"]) {
        Some(Environment::Android)
    } else {
        None
    }
}

pub(super) fn apple_platform(inputs: &Inputs, files: &[FileId], target: Target) -> Option<ApplePlatform> {
    let mut sample = examined(inputs, files, target).take(UNITS_ASKED);
    sample.find_map(|unit| Some(unit.deployments.first()?.platform))
}

fn examined<'a>(inputs: &'a Inputs, files: &'a [FileId], target: Target) -> impl Iterator<Item = &'a Unit<'a>> {
    let units = files.iter().flat_map(|&file| inputs[file].unit_ids());
    units
        .filter(move |&unit| inputs[unit].target == target && inputs.is_subject(unit))
        .map(|unit| &inputs[unit])
}

fn guess_from_file_names(inputs: &Inputs, units: &[UnitId], format: Format) -> Option<Environment> {
    match format {
        Format::Coff if units.iter().any(|&unit| inputs.file_of(unit).name().ends_with(".a")) => {
            Some(Environment::Mingw)
        }
        Format::Coff => Some(Environment::Msvc),
        Format::Elf | Format::MachO => None,
    }
}

/// The libraries that a C or C++ driver adds to a link, as `-l` takes them.
pub(super) fn default_libraries(environment: Environment) -> &'static [&'static str] {
    match environment {
        Environment::Linux | Environment::Bsd => &["c", "gcc", "gcc_s", "gcc_eh", "stdc++", "c++"],
        Environment::Android => &["c", "m", "dl", "c++", "c++_shared"],
        Environment::BareMetal => &["c", "gcc", "nosys", "stdc++"],
        Environment::Apple => &["System", "c++", "objc"],
        Environment::Mingw => &[
            "mingw32", "gcc", "gcc_eh", "moldname", "mingwex", "msvcrt", "ucrt", "kernel32", "advapi32", "shell32",
            "user32", "stdc++", "c++",
        ],
        Environment::Msvc => &[
            "msvcrt",
            "cmt",
            "ucrt",
            "vcruntime",
            "msvcprt",
            "cpmt",
            "oldnames",
            "kernel32",
            "uuid",
        ],
    }
}

/// The one of the default libraries that every installation has.
pub(super) fn c_library(environment: Environment) -> &'static str {
    match environment {
        Environment::Mingw | Environment::Msvc => "msvcrt",
        Environment::Apple => "System",
        Environment::Linux | Environment::Android | Environment::Bsd | Environment::BareMetal => "c",
    }
}
