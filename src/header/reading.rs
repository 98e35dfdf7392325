//! What one compilation of a header shows, in either language.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::sources::Sources;
use crate::model::words::text;
use crate::model::{Name, Target};

/// The prefix of a thread-local variable on targets that emulate them.
const EMULATED_THREAD_LOCAL: &str = "__emutls_v.";

/// A declared function or variable with external linkage.
#[derive(Clone, Debug)]
pub(crate) struct Promise {
    pub link_name: Vec<u8>,
    /// Other names that also count as its definition, such as a constructor's second entry point.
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

/// What the spellings of one declaration share in objects, import libraries and export tables:
/// `f` for `_f@8`, `__imp_f` and `f@VERSION`.
pub(super) fn undecorated(link_name: &[u8], target: Target) -> &[u8] {
    let bare = Name::new(link_name, target).bare;
    let bare = bare.strip_prefix(EMULATED_THREAD_LOCAL.as_bytes()).unwrap_or(bare);

    // In Microsoft's C++ names, `@` is part of the mangling.
    if bare.starts_with(b"?") {
        return bare;
    }
    &bare[..memchr::memchr(b'@', bare).unwrap_or(bare.len())]
}

/// The names that a thread-local variable may have: emulated, behind Apple's C++ wrapper, or plain.
/// Which it has depends on how the library's compiler was configured, and a header does not show that.
pub(super) fn thread_local_spellings(bare: &[u8], target: Target) -> Vec<Vec<u8>> {
    let bare = text(bare);
    let emulated = format!("{EMULATED_THREAD_LOCAL}{bare}");
    let wrapper = match bare.strip_prefix("_Z") {
        Some(mangled) => format!("_ZTW{mangled}"),
        None => format!("_ZTW{}{bare}", bare.len()),
    };
    vec![target.spell(&emulated), target.spell(&wrapper), target.spell(&bare)]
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
    /// A quoted `#include` leads to another of the library's own headers. The exception is one like
    /// `#include "stdio.h"`, found in a system folder that the includer is not itself installed in.
    fn stays_in_library(&self) -> bool {
        let Some(written) = &self.quoted else { return false };
        let searched = self.included.ancestors().nth(written.components().count());
        !self.system || searched.is_some_and(|folder| self.includer.starts_with(folder))
    }
}

/// The files whose declarations count: those that the user named, and what they include with quotes.
pub(super) fn own_files(sources: &Sources, inclusions: &[Inclusion]) -> HashSet<PathBuf> {
    let mut pending: Vec<&Path> = Vec::new();
    let mut included_by: HashMap<&Path, Vec<&Path>> = HashMap::default();
    for inclusion in inclusions {
        if sources.is_named(&inclusion.included) {
            pending.push(&inclusion.included);
        }
        if inclusion.stays_in_library() {
            included_by
                .entry(&inclusion.includer)
                .or_default()
                .push(&inclusion.included);
        }
    }

    let mut own = HashSet::default();
    while let Some(file) = pending.pop() {
        if own.insert(file.to_owned()) {
            pending.extend(included_by.get(file).into_iter().flatten());
        }
    }
    own
}

/// A source file that includes `headers`, as a user's would.
pub(super) fn including(headers: &[PathBuf]) -> Vec<u8> {
    let mut source = Vec::new();
    for header in headers {
        // An `#include` has no way to escape a quote.
        let path = header.as_os_str().as_encoded_bytes();
        let (open, close) = if path.contains(&b'"') {
            (b"<", b">")
        } else {
            (b"\"", b"\"")
        };
        source.extend([b"#include ".as_slice(), open, path, close, b"\n"].concat());
    }
    source
}
