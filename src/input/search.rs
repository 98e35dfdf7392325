//! Finding the file that `-lNAME` means.

use std::path::{Path, PathBuf};

use crate::model::{Format, Pattern};

/// The file names that `-lNAME` may stand for, the preferred first.
pub(crate) fn file_names(name: &str, format: Format, shared: bool) -> Vec<String> {
    if let Some(exact) = name.strip_prefix(':') {
        return vec![exact.to_owned()];
    }
    let patterns = patterns(format).iter().filter(|(_, _, is_shared)| shared || !is_shared);
    patterns
        .map(|(prefix, suffix, _)| format!("{prefix}{name}{suffix}"))
        .collect()
}

/// The `NAME` by which `-lNAME` would find this file.
pub(crate) fn library_name(path: &Path, format: Format) -> Option<&str> {
    let file = path.file_name()?.to_str()?;
    patterns(format)
        .iter()
        .find_map(|(prefix, suffix, _)| file.strip_prefix(prefix)?.strip_suffix(suffix))
}

/// `z` for `libz.so.1`, which `-lz` does not find.
pub(crate) fn versioned_library_name(path: &Path) -> Option<&str> {
    let (name, version) = path.file_name()?.to_str()?.strip_prefix("lib")?.split_once(".so.")?;
    let is_number = version.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    is_number.then_some(name)
}

/// Every file that a search for one of `names` meets, folder by folder.
pub(crate) fn matches<'a>(folders: &'a [PathBuf], names: &'a [String]) -> impl Iterator<Item = PathBuf> + 'a {
    places(folders, names).filter(|path| path.is_file())
}

/// Every path that such a search tries.
pub(crate) fn places<'a>(folders: &'a [PathBuf], names: &'a [String]) -> impl Iterator<Item = PathBuf> + 'a {
    folders
        .iter()
        .flat_map(|folder| names.iter().map(|name| folder.join(name)))
}

/// Prefix, suffix, and whether a static link passes it over.
fn patterns(format: Format) -> &'static [(&'static str, &'static str, bool)] {
    match format {
        Format::Elf => &[("lib", ".so", true), ("lib", ".a", false)],
        Format::MachO => &[
            ("lib", ".tbd", true),
            ("lib", ".dylib", true),
            ("lib", ".so", true),
            ("lib", ".a", false),
        ],
        Format::Coff => &[
            ("lib", ".dll.a", true),
            ("", ".dll.a", true),
            ("lib", ".a", false),
            ("", ".lib", false),
            ("lib", ".lib", false),
            ("lib", ".dll", true),
            ("", ".dll", true),
        ],
    }
}

/// The folders that Microsoft's tools take from the environment.
pub(crate) fn microsoft_dirs() -> Vec<PathBuf> {
    std::env::var("LIB")
        .unwrap_or_default()
        .split(';')
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from)
        .collect()
}

/// The files that match a path with `*` in its last part, in order.
pub(crate) fn glob(path: &Path) -> Vec<PathBuf> {
    let pattern = Pattern::new(&path.file_name().unwrap_or_default().to_string_lossy());
    matching(&path.with_file_name(""), &pattern)
}

/// The entries of a folder whose names match, in order.
pub(crate) fn matching(folder: &Path, pattern: &Pattern) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(Path::new(".").join(folder)) else {
        return Vec::new();
    };

    let mut paths = Vec::new();
    for entry in entries.flatten() {
        let name = entry.file_name();
        if pattern.matches(&name.to_string_lossy()) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    paths
}
