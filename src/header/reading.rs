//! What one compilation of a header shows, in either language.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::sources::Sources;
use crate::model::Target;
use crate::model::words::text;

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
        std::iter::once(&self.link_name)
            .chain(&self.variants)
            .map(Vec::as_slice)
    }
}

/// The names that a thread-local variable may have: plain, emulated, or behind Apple's C++ wrapper.
/// Which it is depends on how the library's compiler was set up, and that does not show.
pub(super) fn thread_local_spellings(bare: &[u8], target: Target) -> Vec<Vec<u8>> {
    let bare = text(bare);
    let wrapped = bare
        .strip_prefix("_Z")
        .map_or_else(|| format!("{}{bare}", bare.len()), str::to_owned);
    [format!("{EMULATED_THREAD_LOCAL}{bare}"), format!("_ZTW{wrapped}"), bare]
        .map(|name| target.spell(&name))
        .into()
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
    let inner = inclusions.iter().filter(|inclusion| inclusion.stays_in_library());
    let onward = inner
        .map(|inclusion| (inclusion.includer.as_path(), inclusion.included.as_path()))
        .into_group_map();
    let mut own = HashSet::default();
    while let Some(file) = open.pop() {
        if own.insert(file.to_owned()) {
            open.extend(onward.get(file).into_iter().flatten());
        }
    }
    own
}

/// A source file that includes `headers`, as a user's would.
pub(super) fn including(headers: &[PathBuf]) -> Vec<u8> {
    let line = |header: &PathBuf| {
        let path = header.as_os_str().as_encoded_bytes();
        let (open, close) = if path.contains(&b'"') {
            (b"<", b">")
        } else {
            (b"\"", b"\"")
        };
        [b"#include ".as_slice(), open, path, close, b"\n"].concat()
    };
    headers.iter().flat_map(line).collect()
}
