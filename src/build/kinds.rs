//! What a file of a build is, going by its name alone: it may not have been made yet.

use std::path::Path;

use crate::input::folder::has_extension;
use crate::toolchain::flags::{HEADER_EXTENSIONS, SOURCE_EXTENSIONS};

const OBJECT_EXTENSIONS: [&str; 3] = ["o", "obj", "lo"];
const LIBRARY_EXTENSIONS: [&str; 6] = ["a", "lib", "so", "dll", "dylib", "tbd"];

pub(crate) fn is_object(path: &Path) -> bool {
    has_extension(path, &OBJECT_EXTENSIONS)
}

pub(crate) fn is_linker_input(path: &Path) -> bool {
    is_object(path) || has_extension(path, &LIBRARY_EXTENSIONS)
}

pub(super) fn is_source(path: &Path) -> bool {
    has_extension(path, &SOURCE_EXTENSIONS)
}

pub(super) fn is_header(path: &Path) -> bool {
    has_extension(path, &HEADER_EXTENSIONS)
}
