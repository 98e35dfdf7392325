//! How a definition differs from the name that was wanted, where it is plainly meant to be that name.

use crate::model::{Binding, CppName, Kind, Name, Symbol};

/// The likeliest cause comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Difference {
    /// One side has `__imp_`.
    Import,
    Convention,
    ThreadLocal,
    Abi,
    Linkage,
    Static,
    /// Other parameters, qualifiers or return type.
    Signature,
    Scope,
}

/// A name with its C++ parts worked out once.
pub(super) struct Parsed<'a> {
    pub name: Name<'a>,
    pub cpp: Option<CppName>,
    /// The source name, whatever the language, standard library and linkage.
    pub neutral: CppName,
}

impl<'a> Parsed<'a> {
    pub fn new(mut name: Name<'a>) -> Self {
        let original = name;
        name.bare = plain(name.bare);
        let wrapped = name
            .bare
            .strip_prefix(b"_ZTW")
            .map(|variable| [b"_Z", variable].concat());
        let cpp = Name {
            bare: wrapped.as_deref().unwrap_or(name.bare),
            ..name
        }
        .cpp();
        let mut neutral = cpp.as_ref().map_or_else(
            || CppName {
                path: vec![name.source()],
                signature: String::new(),
                declaration: None,
            },
            CppName::without_abi,
        );
        if neutral.path.len() > 1 {
            neutral.path.retain(|scope| !scope.contains("anonymous namespace"));
        }
        Self {
            name: original,
            cpp,
            neutral,
        }
    }

    fn is_thread_local(&self) -> bool {
        self.name.bare.starts_with(b"__emutls_v.") || self.name.bare.starts_with(b"_ZTW")
    }
}

/// Without the marks of emulated thread-locals and of optimised clones such as `f.isra.0`.
fn plain(bare: &[u8]) -> &[u8] {
    let bare = bare.strip_prefix(b"__emutls_v.").unwrap_or(bare);
    bare.split(|&byte| byte == b'.').next().unwrap_or(bare)
}

pub(super) fn between(wanted: &Parsed, offered: &Parsed, symbol: &Symbol) -> Option<Difference> {
    let (a, b) = (&wanted.neutral, &offered.neutral);
    let same_language = wanted.cpp.is_some() == offered.cpp.is_some();
    let kinds_agree = a.signature.is_empty() || matches!(symbol.kind, Kind::Function | Kind::Unknown);
    if wanted.is_thread_local() != offered.is_thread_local() {
        return (a == b).then_some(Difference::ThreadLocal);
    }
    // `count.0` is a function's own variable, which nothing outside could ever name.
    if offered.name.bare.contains(&b'.')
        && !offered.is_thread_local()
        && (symbol.kind != Kind::Function || symbol.binding != Binding::Local)
    {
        return None;
    }
    if symbol.binding == Binding::Local {
        return (a.path == b.path && kinds_agree && (!same_language || a.signature == b.signature))
            .then_some(Difference::Static);
    }
    if wanted.name.bare == offered.name.bare {
        return Some(if wanted.name.decoration == offered.name.decoration {
            Difference::Import
        } else {
            Difference::Convention
        });
    }
    match (&wanted.cpp, &offered.cpp) {
        (Some(x), Some(y)) => between_cpp(wanted, offered, x, y),
        (Some(cpp), None) | (None, Some(cpp)) if a == b && cpp.qualified().contains("[abi:") => Some(Difference::Abi),
        (Some(cpp), None) => (kinds_agree && differ_in_linkage(cpp, offered.name.bare)).then_some(Difference::Linkage),
        (None, Some(cpp)) => differ_in_linkage(cpp, wanted.name.bare).then_some(Difference::Linkage),
        (None, None) => None,
    }
}

fn between_cpp(wanted: &Parsed, offered: &Parsed, x: &CppName, y: &CppName) -> Option<Difference> {
    let (a, b) = (&wanted.neutral, &offered.neutral);
    if a.path != b.path {
        return (a.parameters() == b.parameters()
            && (is_shortened(&a.path, &b.path) || is_shortened(&b.path, &a.path)))
        .then_some(Difference::Scope);
    }
    let schemes_differ = x.declaration.is_some() != y.declaration.is_some();
    let library_of = |cpp: &CppName| {
        cpp.signature
            .contains("std::")
            .then(|| cpp.signature.contains("std::__1::"))
    };
    let libraries_differ = library_of(x)
        .zip(library_of(y))
        .is_some_and(|(one, other)| one != other);
    let anonymous = y.path.len() != b.path.len();
    if schemes_differ || libraries_differ || a == b && !anonymous && (x.path != y.path || x.signature != y.signature) {
        Some(Difference::Abi)
    } else if a == b && wanted.name.convention() != offered.name.convention() && x.is_static() == y.is_static() {
        Some(Difference::Convention)
    } else {
        // The variants of one constructor differ in nothing that source code shows.
        (x != y).then_some(Difference::Signature)
    }
}

/// Whether `extern "C"` would turn this C++ name into that C name.
pub(crate) fn differ_in_linkage(cpp: &CppName, c_name: &[u8]) -> bool {
    cpp.path
        .last()
        .is_some_and(|last| last.split('[').next().map(str::as_bytes) == Some(c_name))
        && !cpp.may_be_member()
}

/// Whether `short` is `long` without one run of its scopes.
fn is_shortened(short: &[String], long: &[String]) -> bool {
    shortenings(long).any(|path| path == short)
}

pub(super) fn shortenings(path: &[String]) -> impl Iterator<Item = Vec<String>> {
    const MOST_SCOPES: usize = 8;
    let scopes = path.len().saturating_sub(1).min(MOST_SCOPES);
    (0..scopes).flat_map(move |from| (from + 1..=scopes).map(move |to| [&path[..from], &path[to..]].concat()))
}
