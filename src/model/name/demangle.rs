//! The demangling crates, with one style of output and a bound on their work.

use std::fmt;

use cpp_demangle::{DemangleOptions, ParseOptions};
use msvc_demangler::DemangleFlags;

use super::Convention;

/// Substitutions let a short name expand without end.
const LONGEST_SOURCE_NAME: usize = 64 * 1024;
const DEEPEST_NESTING: u32 = 256;
/// MSVC replaces a longer name by its hash.
const LONGEST_MSVC_NAME: usize = 4096;

/// `geo::Shape::scale(int) const`.
pub(super) fn source(bare: &[u8]) -> Option<String> {
    if bare.starts_with(b"?") {
        return msvc_source(bare);
    }
    rust(bare).or_else(|| itanium(bare, DemangleOptions::new()))
}

/// `geo::Shape::scale`.
pub(super) fn qualified(bare: &[u8]) -> Option<String> {
    if bare.starts_with(b"?") {
        return msvc(bare, DemangleFlags::NAME_ONLY | DemangleFlags::NO_CLASS_TYPE);
    }
    itanium(bare, DemangleOptions::new().no_params())
}

/// An MSVC name with all that it encodes: access, return type and convention.
pub(super) fn msvc_declaration(bare: &[u8]) -> Option<String> {
    msvc(bare, DemangleFlags::COMPLETE)
}

pub(super) fn msvc_convention(bare: &[u8]) -> Option<Convention> {
    use Convention::{Cdecl, Fastcall, Stdcall, Thiscall, Vectorcall};
    let declaration = msvc(bare, DemangleFlags::NO_FUNCTION_RETURNS).filter(|_| bare.ends_with(b"Z"))?;
    let found = |convention: Convention| Some((declaration.find(&format!("__{convention} "))?, convention));
    let first =
        [Cdecl, Stdcall, Fastcall, Vectorcall, Thiscall].into_iter().filter_map(found).min_by_key(|&(at, _)| at);
    first.map(|(_, convention)| convention)
}

fn msvc_source(bare: &[u8]) -> Option<String> {
    if !bare.ends_with(b"Z") {
        return qualified(bare);
    }
    let flags = DemangleFlags::NO_FUNCTION_RETURNS
        | DemangleFlags::NO_ACCESS_SPECIFIERS
        | DemangleFlags::NO_MEMBER_TYPE
        | DemangleFlags::NO_MS_KEYWORDS
        | DemangleFlags::NO_CLASS_TYPE;
    Some(msvc(bare, flags)?.replace("(void)", "()").replace(")const", ") const").trim().to_owned())
}

fn msvc(bare: &[u8], flags: DemangleFlags) -> Option<String> {
    let name = str::from_utf8(bare).ok().filter(|name| name.starts_with('?') && name.len() <= LONGEST_MSVC_NAME)?;
    msvc_demangler::demangle(name, flags | DemangleFlags::SPACE_AFTER_COMMA | DemangleFlags::HUG_TYPE).ok()
}

fn itanium(bare: &[u8], options: DemangleOptions) -> Option<String> {
    if !bare.starts_with(b"_Z") || bare.len() > LONGEST_SOURCE_NAME {
        return None;
    }
    let limit = ParseOptions::default().recursion_limit(DEEPEST_NESTING);
    let symbol = cpp_demangle::Symbol::new_with_options(bare, &limit).ok()?;
    let mut out = Bounded(String::new());
    symbol.structured_demangle(&mut out, &options.no_return_type().recursion_limit(DEEPEST_NESTING)).ok()?;
    // The crate writes `{vtable(Foo)}` where compilers and linkers say `vtable for Foo`.
    for (opening, words) in [("{vtable(", "vtable for "), ("{vtt(", "VTT for ")] {
        if let Some(class) = out.0.strip_prefix(opening).and_then(|rest| rest.strip_suffix(")}")) {
            return Some(format!("{words}{class}"));
        }
    }
    Some(out.0)
}

/// Rust's older scheme is Itanium's with a hash as the last component.
fn rust(bare: &[u8]) -> Option<String> {
    let name = str::from_utf8(bare).ok()?;
    let hashed =
        name.starts_with("_ZN") && name.rfind("17h").is_some_and(|at| name.as_bytes().get(at + 19) == Some(&b'E'));
    let demangled = (hashed || name.starts_with("_R")).then(|| rustc_demangle::try_demangle(name))?.ok()?;
    Some(format!("{demangled:#}"))
}

struct Bounded(String);

impl fmt::Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.len() > LONGEST_SOURCE_NAME { Err(fmt::Error) } else { Ok(()) }
    }
}
