//! The demangling crates, with one style of output and a bound on their work.

mod msvc_memory;
mod msvc_survey;

use std::fmt::{self, Write};

use cpp_demangle::{DemangleOptions, ParseOptions};
use msvc_demangler::DemangleFlags;

use msvc_survey::DEEPEST_NESTING;

const LONGEST_SOURCE_NAME: usize = 64 * 1024;
/// Back-references let a short name expand without end.
const MOST_EXPANSION: usize = 128;
/// MSVC replaces a longer name by its hash.
const LONGEST_MSVC_NAME: usize = 4096;

/// `geo::Shape::scale(int) const`.
pub(super) fn source(bare: &[u8]) -> Option<String> {
    if bare.starts_with(b"?") {
        return msvc_source(bare);
    }
    rust(bare).or_else(|| itanium(bare, DemangleOptions::new().no_return_type()))
}

/// `geo::Shape::scale`.
pub(super) fn qualified(bare: &[u8]) -> Option<String> {
    if bare.starts_with(b"?") {
        return msvc(bare, DemangleFlags::NAME_ONLY | DemangleFlags::NO_CLASS_TYPE);
    }
    itanium(bare, DemangleOptions::new().no_params().no_return_type())
}

/// `int twice<int>(int)`. Only a function template has its return type in an Itanium name.
pub(super) fn with_return_type(bare: &[u8]) -> Option<String> {
    itanium(bare, DemangleOptions::new())
}

/// An MSVC name with all that it encodes: access, return type and convention.
pub(super) fn msvc_declaration(bare: &[u8]) -> Option<String> {
    msvc(bare, DemangleFlags::COMPLETE)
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
    Some(
        msvc(bare, flags)?
            .replace("(void)", "()")
            .replace(")const", ") const")
            .trim()
            .to_owned(),
    )
}

fn msvc(bare: &[u8], flags: DemangleFlags) -> Option<String> {
    if !bare.starts_with(b"?") || bare.len() > LONGEST_MSVC_NAME {
        return None;
    }

    let mut name = bare.to_vec();
    // The crate cannot read vectorcall (`Q`). So we pass it off as Pascal's convention (`C`), which
    // no compiler writes any more, and put the right word back afterwards.
    for at in msvc_survey::conventions(bare, most_output(bare))? {
        if name[at] == b'Q' {
            name[at] = b'C';
        }
    }
    let flags = flags | DemangleFlags::SPACE_AFTER_COMMA | DemangleFlags::HUG_TYPE;
    let source = msvc_demangler::demangle(str::from_utf8(&name).ok()?, flags).ok()?;
    Some(if name == bare {
        source
    } else {
        source.replace("__pascal", "__vectorcall")
    })
}

fn itanium(bare: &[u8], options: DemangleOptions) -> Option<String> {
    if !bare.starts_with(b"_Z") || bare.len() > LONGEST_SOURCE_NAME {
        return None;
    }
    let limit = ParseOptions::default().recursion_limit(DEEPEST_NESTING);
    let symbol = cpp_demangle::Symbol::new_with_options(bare, &limit).ok()?;
    let mut out = Bounded::of(bare);
    symbol
        .structured_demangle(&mut out, &options.recursion_limit(DEEPEST_NESTING))
        .ok()?;
    // The crate writes `{vtable(Foo)}` where compilers and linkers say `vtable for Foo`.
    for (opening, words) in [("{vtable(", "vtable for "), ("{vtt(", "VTT for ")] {
        if let Some(class) = out.text.strip_prefix(opening).and_then(|rest| rest.strip_suffix(")}")) {
            return Some(format!("{words}{class}"));
        }
    }
    Some(out.text)
}

/// Rust's older scheme is Itanium's with a hash as the last component.
fn rust(bare: &[u8]) -> Option<String> {
    let name = str::from_utf8(bare).ok()?;
    let hashed = name.starts_with("_ZN")
        && name
            .rfind("17h")
            .is_some_and(|at| name.as_bytes().get(at + 19) == Some(&b'E'));
    if !hashed && !name.starts_with("_R") {
        return None;
    }

    let demangled = rustc_demangle::try_demangle(name).ok()?;
    let mut out = Bounded::of(bare);
    write!(out, "{demangled:#}").ok().map(|()| out.text)
}

fn most_output(bare: &[u8]) -> usize {
    bare.len().saturating_mul(MOST_EXPANSION).min(LONGEST_SOURCE_NAME)
}

struct Bounded {
    text: String,
    most: usize,
}

impl Bounded {
    fn of(bare: &[u8]) -> Self {
        Self {
            text: String::new(),
            most: most_output(bare),
        }
    }
}

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text.push_str(text);
        if self.text.len() > self.most {
            Err(fmt::Error)
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectorcall_is_read() {
        let name = b"?each@@YQHHP6AXH@Z@Z";
        assert_eq!(source(name).as_deref(), Some("each(int, void (*)(int))"));
        assert!(msvc_declaration(name).unwrap().starts_with("int __vectorcall each"));
    }

    #[test]
    fn deep_templates_that_repeat_only_a_namespace_are_read() {
        let nested = (0..20).fold("H".to_owned(), |inner, _| {
            format!("V?$box@VTag@std@@V?$list@{inner}@2@@std@@")
        });
        let name = source(format!("?f@@YAX{nested}@Z").as_bytes()).unwrap();
        assert_eq!(name.matches("std::list<").count(), 20);
    }
}
