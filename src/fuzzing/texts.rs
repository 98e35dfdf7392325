//! Targets for names, and for the files that people write.

use std::hint::black_box;
use std::path::{Path, PathBuf};

use super::sandbox::{SCRATCH, write};
use crate::input::export_list::{ExportList, flaws};
use crate::input::{self, response, text};
use crate::model::{Name, Report, Sketch, Target};
use crate::policy::{Baseline, Options};
use crate::toolchain::PackageFile;
use crate::{debug, explore, header};

pub(super) fn name(bytes: &[u8]) {
    // Only for this target does a name have a prefix, or a calling convention.
    let is_for_windows = bytes.contains(&b'@') || bytes.starts_with(b"__");
    let triple = if is_for_windows {
        "i686-pc-windows-msvc"
    } else {
        "x86_64-linux-gnu"
    };

    let name = Name::new(bytes, Target::from_triple(triple));
    black_box((name.source(), name.stem(), name.convention()));
    black_box((name.is_compiler_made(), name.vtable_of_class(), Sketch::of(name)));
    black_box(name.cpp().map(|cpp| (cpp.may_be_member(), cpp.without_abi())));
}

pub(super) fn script(bytes: &[u8]) {
    _ = black_box(input::script::parse(bytes));
}

pub(super) fn export_list(bytes: &[u8]) {
    _ = black_box(ExportList::of_texts(&[(PathBuf::new(), decoded(bytes))], &[]));
    black_box(flaws(&decoded(bytes), &mut Default::default()));
}

pub(super) fn package(bytes: &[u8]) {
    black_box(PackageFile::parse(
        &decoded(bytes),
        &Path::new(SCRATCH).join("lib/pkgconfig"),
    ));
}

/// A baseline, a list of paths or `ldlint.toml`, by its first letter.
pub(super) fn config(bytes: &[u8]) {
    let path = write("ldlint.toml", bytes);
    match bytes.first() {
        Some(b'{') => _ = black_box(Baseline::Read(path).apply(&mut Report::default(), &|_| true)),
        Some(b'"') => _ = black_box(response::expand_paths(&[format!("@{}", path.display()).into()])),
        _ => _ = black_box(Options::configured(&path)),
    }
}

/// What a C compiler prints for `-E`.
pub(super) fn c_header(bytes: &[u8]) {
    black_box(header::count_declarations(bytes));
}

/// A source file, before or after preprocessing.
pub(super) fn source(bytes: &[u8]) {
    black_box(debug::function_in(bytes, 1, b"area"));
    black_box((header::included_names(bytes).count(), header::include_guard(bytes)));
    black_box(explore::unused::count_whole_includes(bytes));
}

fn decoded(bytes: &[u8]) -> String {
    text::to_string(text::normalise(bytes))
}
