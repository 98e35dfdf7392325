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
    pub fn new(name: Name<'a>) -> Self {
        let plain = Name {
            bare: without_marks(name),
            ..name
        };
        // A thread-local's wrapper is compared as the variable that it wraps.
        let cpp = match plain.wrapped_thread_local() {
            Some(variable) => Name {
                bare: &[b"_Z", variable].concat(),
                ..plain
            }
            .cpp(),
            None => plain.cpp(),
        };

        let mut neutral = match &cpp {
            Some(cpp) => cpp.without_abi(),
            None => CppName {
                path: vec![plain.source()],
                signature: String::new(),
                declaration: None,
            },
        };
        if neutral.path.len() > 1 {
            neutral.path.retain(|scope| !scope.contains("anonymous namespace"));
        }
        Self { name, cpp, neutral }
    }

    fn is_thread_local(&self) -> bool {
        self.name.emulated_thread_local().is_some() || self.name.wrapped_thread_local().is_some()
    }
}

/// The bare name without the marks of emulated thread-locals and of optimised clones such as `f.isra.0`.
fn without_marks(name: Name<'_>) -> &[u8] {
    let bare = name.emulated_thread_local().unwrap_or(name.bare);
    bare.split(|&byte| byte == b'.').next().unwrap_or(bare)
}

/// `symbol` is the definition of `offered`. None where it is not plainly meant to be `wanted`.
pub(super) fn between(wanted: &Parsed, offered: &Parsed, symbol: &Symbol) -> Option<Difference> {
    let same_source_name = wanted.neutral == offered.neutral;
    if wanted.is_thread_local() != offered.is_thread_local() {
        return same_source_name.then_some(Difference::ThreadLocal);
    }

    // `f.isra.0` is a clone of the static function `f`. But `count.0` is a static variable inside a
    // function, which nothing outside could ever name.
    let is_static = symbol.binding == Binding::Local;
    let has_suffix = offered.name.bare.contains(&b'.') && !offered.is_thread_local();
    let is_clone = is_static && symbol.kind == Kind::Function;
    if has_suffix && !is_clone {
        return None;
    }

    let wants_function = !wanted.neutral.signature.is_empty();
    let kinds_agree = !wants_function || matches!(symbol.kind, Kind::Function | Kind::Unknown);
    if is_static {
        let same_language = wanted.cpp.is_some() == offered.cpp.is_some();
        let signatures_agree = !same_language || wanted.neutral.signature == offered.neutral.signature;
        let is_meant = wanted.neutral.path == offered.neutral.path && kinds_agree && signatures_agree;
        return is_meant.then_some(Difference::Static);
    }

    if wanted.name.bare == offered.name.bare {
        if wanted.name.decoration == offered.name.decoration {
            return Some(Difference::Import);
        }
        return Some(Difference::Convention);
    }

    match (&wanted.cpp, &offered.cpp) {
        (Some(wanted_cpp), Some(offered_cpp)) => between_cpp(wanted, offered, wanted_cpp, offered_cpp),
        // A global variable is mangled only if it has a tag, as `std::string name` has in libstdc++'s new ABI.
        (Some(cpp), None) | (None, Some(cpp)) if same_source_name && cpp.qualified().contains("[abi:") => {
            Some(Difference::Abi)
        }
        (Some(cpp), None) => (kinds_agree && differ_in_linkage(cpp, offered.name.bare)).then_some(Difference::Linkage),
        (None, Some(cpp)) => differ_in_linkage(cpp, wanted.name.bare).then_some(Difference::Linkage),
        (None, None) => None,
    }
}

fn between_cpp(wanted: &Parsed, offered: &Parsed, wanted_cpp: &CppName, offered_cpp: &CppName) -> Option<Difference> {
    let (a, b) = (&wanted.neutral, &offered.neutral);
    if a.path != b.path {
        let lacks_scopes = is_shortened(&a.path, &b.path) || is_shortened(&b.path, &a.path);
        return (lacks_scopes && a.parameters() == b.parameters()).then_some(Difference::Scope);
    }

    // Only MSVC's names hold a whole declaration.
    let manglings_differ = wanted_cpp.declaration.is_some() != offered_cpp.declaration.is_some();
    let is_anonymous = offered_cpp.path.len() != b.path.len();
    let spellings_differ = wanted_cpp.path != offered_cpp.path || wanted_cpp.signature != offered_cpp.signature;
    let only_abi_marks_differ = a == b && spellings_differ && !is_anonymous;
    if manglings_differ || only_abi_marks_differ || standard_libraries_differ(wanted_cpp, offered_cpp) {
        return Some(Difference::Abi);
    }

    // Making a method static changes its convention too, but the cause is then the declaration.
    if a == b
        && wanted.name.convention() != offered.name.convention()
        && wanted_cpp.is_static() == offered_cpp.is_static()
    {
        return Some(Difference::Convention);
    }

    // A constructor has several link names (`C1`, `C2`) that demangle alike. One is no near miss for another.
    (wanted_cpp != offered_cpp).then_some(Difference::Signature)
}

/// Whether both take standard types, and only one takes libc++'s, which are in `std::__1`.
fn standard_libraries_differ(a: &CppName, b: &CppName) -> bool {
    let both_use_one = a.signature.contains("std::") && b.signature.contains("std::");
    both_use_one && a.signature.contains("std::__1::") != b.signature.contains("std::__1::")
}

/// Whether `extern "C"` would turn this C++ name into that C name.
pub(crate) fn differ_in_linkage(cpp: &CppName, c_name: &[u8]) -> bool {
    let Some(last) = cpp.path.last() else {
        return false;
    };
    let untagged = last.split('[').next().unwrap_or(last);
    untagged.as_bytes() == c_name && !cpp.may_be_member()
}

/// Whether `short` is `long` without one run of its scopes.
fn is_shortened(short: &[String], long: &[String]) -> bool {
    shortenings(long).any(|path| path == short)
}

/// Each way to leave out one run of scopes: `b::f`, `f` and `a::f` for `a::b::f`.
pub(super) fn shortenings(path: &[String]) -> impl Iterator<Item = Vec<String>> {
    const MOST_SCOPES: usize = 8;
    let scopes = path.len().saturating_sub(1).min(MOST_SCOPES);
    (0..scopes).flat_map(move |from| (from + 1..=scopes).map(move |to| [&path[..from], &path[to..]].concat()))
}
