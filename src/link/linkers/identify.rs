//! Tells which linker a command runs: by the program's name, its options, and its objects.

use std::ffi::OsString;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::options::OptionTable;
use super::{Linker, apple, apple_lld, bfd, gold, lld, lld_link, microsoft, mingw_bfd, mingw_lld, mold};
use crate::input::Signature;
use crate::model::Format;
use crate::model::words::listed;

/// A name that ends another comes after it. Any may have a prefix, as `x86_64-linux-gnu-ld.gold` has.
const PROGRAM_NAMES: [(&str, &Linker); 10] = [
    ("lld-link", &lld_link::LINKER),
    ("ld64.lld", &apple_lld::LINKER),
    ("ld.bfd", &bfd::LINKER),
    ("ld.gold", &gold::LINKER),
    ("gold", &gold::LINKER),
    ("ld.lld", &lld::LINKER),
    ("lld", &lld::LINKER),
    ("ld.mold", &mold::LINKER),
    ("mold", &mold::LINKER),
    ("ld64", &apple::LINKER),
];

const APPLE_OPTIONS: &str =
    "-arch -platform_version -syslibroot -dylib -bundle -dead_strip -framework -macos* -force_load -all_load -ObjC";

/// A compiler gives one of these to every GNU-style linker, whatever options of Apple's the user has added.
const GNU_OPTIONS: &str = "-m --eh-frame-hdr -plugin";

/// The values of `-m` that put a GNU-style linker into its mode for Windows.
const WINDOWS_EMULATIONS: &str = "i386pe* arm64pe thumb2pe";

/// `stem` is a program's name without folder, version and `.exe`. None for a plain `ld`, which may be any.
pub(crate) fn named(stem: &str) -> Option<&'static Linker> {
    if stem == "link" {
        return Some(&microsoft::LINKER);
    }
    for (name, linker) in PROGRAM_NAMES {
        if let Some(prefix) = stem.strip_suffix(name)
            && (prefix.is_empty() || prefix.ends_with('-'))
        {
            return Some(linker);
        }
    }
    None
}

/// `by_name` is what [`named`] says of the program. `installed` says the same of the file that it leads
/// to, and is asked only about a plain `ld`.
pub(crate) fn identify(
    by_name: Option<&'static Linker>,
    installed: impl FnOnce() -> Option<&'static Linker>,
    program: &Path,
    arguments: &[OsString],
    folder: &Path,
) -> &'static Linker {
    let words: Vec<String> = arguments
        .iter()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let object_format = first_object_format(&words, folder);

    let stated = by_flavour(&words).or(by_fuse_ld(&words)).or(by_name);
    let has_any = |options: &str| words.iter().any(|word| listed(options, word));
    let linker = match (stated, object_format) {
        (Some(linker), _) => linker,
        (None, Some(Format::MachO)) => return &apple::LINKER,
        (None, _) if has_any(APPLE_OPTIONS) && !has_any(GNU_OPTIONS) => return &apple::LINKER,
        (None, Some(Format::Elf | Format::Coff) | None) => installed().unwrap_or(&bfd::LINKER),
    };

    let is_for_windows = program.to_string_lossy().contains("mingw")
        || words
            .iter()
            .any(|word| listed(WINDOWS_EMULATIONS, word.trim_start_matches("-m")));
    let objects_are_for_windows = match object_format {
        Some(Format::Coff) => !words.iter().any(|word| word.starts_with("-m")),
        Some(Format::Elf | Format::MachO) | None => false,
    };
    if std::ptr::eq(linker, &bfd::LINKER) && (is_for_windows || objects_are_for_windows) {
        &mingw_bfd::LINKER
    } else if std::ptr::eq(linker, &lld::LINKER) && is_for_windows {
        &mingw_lld::LINKER
    } else if std::ptr::eq(linker, &lld_link::LINKER) && has_any("-lldmingw /lldmingw") {
        &mingw_lld::AS_LLD_LINK
    } else {
        linker
    }
}

/// For what lld's MinGW mode passes on to `lld-link`.
pub(crate) fn lld_link_options() -> Arc<OptionTable> {
    lld_link::LINKER.options.table()
}

pub(crate) fn is_apple_option(word: &str) -> bool {
    apple::LINKER.options.table().find(word, '=').is_some()
}

/// `lld -flavor link`.
fn by_flavour(words: &[String]) -> Option<&'static Linker> {
    let [option, flavour, ..] = words else { return None };
    if option != "-flavor" {
        return None;
    }
    Some(match flavour.as_str() {
        "link" => &lld_link::LINKER,
        "darwin" => &apple_lld::LINKER,
        _ => &lld::LINKER,
    })
}

/// GCC passes `-fuse-ld=gold` on to `collect2`, which then runs `ld.gold`.
fn by_fuse_ld(words: &[String]) -> Option<&'static Linker> {
    let mut choices = words.iter().rev().filter_map(|word| word.strip_prefix("-fuse-ld="));
    choices.find_map(|choice| named(&format!("ld.{choice}")))
}

fn first_object_format(words: &[String], folder: &Path) -> Option<Format> {
    let mut objects = words
        .iter()
        .filter(|word| word.ends_with(".o") || word.ends_with(".obj"));
    objects.find_map(|word| format_of(&folder.join(word)))
}

fn format_of(path: &Path) -> Option<Format> {
    if !path.is_file() {
        return None;
    }
    let mut start = Vec::new();
    std::fs::File::open(path).ok()?.take(64).read_to_end(&mut start).ok()?;
    match Signature::of(&start) {
        Signature::Elf => Some(Format::Elf),
        Signature::Coff => Some(Format::Coff),
        Signature::MachO => Some(Format::MachO),
        _ => None,
    }
}
