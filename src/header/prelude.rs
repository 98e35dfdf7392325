//! What a header may expect its user to include before it.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::reading::including;
use super::sources::{Header, Sources};

/// `jpeglib.h` uses `FILE` and `size_t`, and includes nothing that declares them.
const STANDARD_HEADERS: [&str; 7] = [
    "stddef.h",
    "stdarg.h",
    "stdint.h",
    "stdio.h",
    "stdlib.h",
    "time.h",
    "sys/types.h",
];

/// Source text to put before `header`, the likeliest first: the standard headers alone, and then
/// with each namesake and each umbrella.
pub(super) fn preludes(header: &Header, umbrellas: &[&Header], sources: &Sources) -> Vec<Vec<u8>> {
    let umbrellas = umbrellas.iter().map(|umbrella| umbrella.identity.clone());
    let others = namesakes(&header.identity).into_iter().chain(umbrellas).unique();

    let mut preludes = vec![standard()];
    for other in others.filter(|other| *other != header.identity) {
        preludes.push([standard(), including(&[sources.readable_file(&other)])].concat());
    }
    preludes
}

/// A target without an operating system has only some of them.
fn standard() -> Vec<u8> {
    STANDARD_HEADERS
        .map(|name| format!("#if __has_include(<{name}>)\n#include <{name}>\n#endif\n"))
        .concat()
        .into_bytes()
}

/// Those that exist of `net/dns.h`, `net/net.h` and `net.h`, for `net/dns_compat.h`.
fn namesakes(header: &Path) -> Vec<PathBuf> {
    let folder = header.with_file_name("");
    let stem = header.file_stem().unwrap_or_default().to_string_lossy();
    let folder_name = folder.file_name().unwrap_or_default().to_string_lossy();
    let extension = header.extension().unwrap_or_default().to_string_lossy();
    let file_name = |stem: &str| format!("{stem}.{extension}");

    let mut namesakes = Vec::new();
    for (end, _) in stem.rmatch_indices(['_', '-', '.']) {
        namesakes.push(folder.join(file_name(&stem[..end])));
    }
    namesakes.push(folder.join(file_name(&folder_name)));
    namesakes.push(folder.with_file_name(file_name(&folder_name)));

    namesakes.retain(|namesake| namesake.is_file());
    namesakes
}
