//! Source files and lines, as a compiler on any host recorded them.

use std::fmt;
use std::sync::Arc;

use crate::model::Location;
use crate::model::words::{is_system_path, text};

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct SourceFile {
    /// As the compiler was given it.
    pub shown: String,
    /// From the root and without `..`, so that it is the same for all who include the file.
    pub path: String,
    pub is_system: bool,
}

impl SourceFile {
    /// The file `name` in `folder`, for a compiler that ran in `working_folder`.
    pub(super) fn new(working_folder: &[u8], folder: &[u8], name: &[u8]) -> Arc<Self> {
        let given = join(&text(if folder == working_folder { b"" } else { folder }), &text(name));
        let path = normalise(&join(&text(working_folder), &given));
        let is_system = is_system_path(&path);
        let shown = if is_system {
            path.clone()
        } else {
            given.trim_start_matches("./").to_owned()
        };
        Arc::new(Self { shown, path, is_system })
    }

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub fn is_header(&self) -> bool {
        is_header(&self.path)
    }
}

/// C++'s own headers have no extension.
pub(crate) fn is_header(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    let extension = name
        .rsplit_once('.')
        .map_or("h", |(_, extension)| extension)
        .to_ascii_lowercase();
    extension.starts_with('h') || ["inl", "ipp", "tpp", "tcc"].contains(&extension.as_str())
}

fn join(folder: &str, name: &str) -> String {
    let is_absolute = matches!(name.as_bytes(), [b'/' | b'\\', ..] | [_, b':', ..]);
    if is_absolute || folder.is_empty() {
        name.to_owned()
    } else {
        format!("{}/{name}", folder.trim_end_matches('/'))
    }
}

fn normalise(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match (part, parts.last()) {
            (".", _) | ("", Some(_)) => {}
            ("..", Some(&last)) if !matches!(last, "" | "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    pub file: Arc<SourceFile>,
    pub line: u32,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.shown, self.line)
    }
}

impl Location {
    pub(crate) fn written_at(self, source: Option<&Source>) -> Self {
        let Some(source) = source else { return self };
        Self {
            file: Some(source.file.shown.clone()),
            line: Some(source.line.into()),
            source_path: Some(source.file.path.clone()),
            ..self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_shown_as_it_was_given() {
        let shown = |folder: &[u8], name: &[u8]| SourceFile::new(b"/build", folder, name).shown.clone();
        assert_eq!(shown(b"/build", b"log.c"), "log.c");
        assert_eq!(shown(b".", b"log.h"), "log.h");
        assert_eq!(shown(b"../src", b"log.c"), "../src/log.c");
        assert_eq!(shown(b"src", b"C:\\src\\log.c"), "C:\\src\\log.c");
    }

    #[test]
    fn two_ways_to_one_header_give_one_path() {
        let (near, far) = (
            SourceFile::new(b"/p", b"./inc", b"a.h"),
            SourceFile::new(b"/p/b", b"..//inc", b"a.h"),
        );
        assert_eq!((near.path.as_str(), far.path.as_str()), ("/p/inc/a.h", "/p/inc/a.h"));
        assert!(!near.is_system && SourceFile::new(b"/p", b"/usr/bin/../include", b"stdio.h").is_system);
    }
}
