//! What one compilation of a header shows, in either language.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::sources::Sources;

/// The prefix of a thread-local variable on targets that emulate them.
pub(super) const EMULATED_THREAD_LOCAL: &str = "__emutls_v.";

/// A declared function or variable with external linkage.
#[derive(Clone, Debug)]
pub(crate) struct Promise {
    pub link_name: Vec<u8>,
    /// Other names that keep it as well, such as a constructor's second entry point.
    pub variants: Vec<Vec<u8>>,
    pub need: Need,
    pub path: PathBuf,
    pub line: u64,
}

/// What the library must have for a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// The header defines it, or no user can depend on it.
    Nothing,
    /// The one external definition of a plain `inline` function of C.
    ExternalCopy,
    Definition,
}

impl Promise {
    pub fn spellings(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::once(&self.link_name).chain(&self.variants).map(Vec::as_slice)
    }
}

pub(super) struct Reading {
    /// The library's own headers that took part.
    pub files: HashSet<PathBuf>,
    pub promises: Vec<Promise>,
    pub remarks: Vec<String>,
}

/// One `#include`, between files as `Sources::identity` gives them.
pub(super) struct Inclusion {
    pub includer: PathBuf,
    pub included: PathBuf,
    /// What stands between the quotes, or None for angle brackets.
    pub quoted: Option<PathBuf>,
    /// The compiler found it in a system folder.
    pub system: bool,
}

impl Inclusion {
    /// Quotes lead to the library's own headers, unless they reach from outside into a system folder.
    fn stays_in_library(&self) -> bool {
        let Some(written) = &self.quoted else { return false };
        let searched = self.included.ancestors().nth(written.components().count());
        !self.system || searched.is_some_and(|folder| self.includer.starts_with(folder))
    }
}

/// The files whose declarations count: those that the user named, and what they include with quotes.
pub(super) fn own_files(sources: &Sources, inclusions: &[Inclusion]) -> HashSet<PathBuf> {
    let included = inclusions.iter().map(|inclusion| inclusion.included.as_path());
    let mut open: Vec<&Path> = included.filter(|file| sources.is_named(file)).collect();
    let mut own = HashSet::default();
    while let Some(file) = open.pop() {
        if own.insert(file.to_owned()) {
            let onward = inclusions.iter().filter(|next| next.includer == file && next.stays_in_library());
            open.extend(onward.map(|next| next.included.as_path()));
        }
    }
    own
}

/// A source file that includes `headers`, as a user's would.
pub(super) fn including(headers: &[PathBuf]) -> Vec<u8> {
    let line = |header: &PathBuf| {
        let path = header.as_os_str().as_encoded_bytes();
        let (open, close) = if path.contains(&b'"') { (b"<", b">") } else { (b"\"", b"\"") };
        [b"#include ".as_slice(), open, path, close, b"\n"].concat()
    };
    headers.iter().flat_map(line).collect()
}
