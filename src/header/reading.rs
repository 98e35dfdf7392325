//! What one compilation of a header shows, in either language.

use std::ffi::OsString;
use std::path::PathBuf;

use foldhash::HashSet;

use super::failure::HeaderError;
use crate::model::words::text;
use crate::model::{Location, Name, Role, Target};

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
    /// A use would not link, but such a declaration is often written so as never to be used.
    Unlikely,
    /// The one external definition of a plain `inline` function of C.
    ExternalCopy,
    Definition,
}

impl Need {
    /// Whether a library that lacks the name has a fault.
    pub fn is_binding(self) -> bool {
        self > Self::Unlikely
    }
}

impl Promise {
    pub fn spellings(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::once(&self.link_name)
            .chain(&self.variants)
            .map(Vec::as_slice)
    }

    pub fn location(&self) -> Location {
        let header = Location::of_path(&self.path).labelled("declared in");
        Location {
            role: Role::Declaration,
            symbol: Some(text(&self.link_name)),
            file: Some(header.path.clone()),
            line: Some(self.line),
            ..header
        }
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

/// Reads headers in one language.
pub(super) trait Frontend: Sync {
    /// Compiles `source`, which includes the headers. `search` has the flags that find what they include.
    fn read(&self, source: &[u8], search: &[OsString]) -> Result<Reading, HeaderError>;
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
