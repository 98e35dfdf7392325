//! A link name, and what its spelling tells.

use std::fmt;

use super::{Convention, CppName, demangle, special, stem};
use crate::model::words::text;
use crate::model::{Arch, Target};

/// A link name, taken apart into what the source said and what the target added.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    /// As the linker sees it: `__imp__add@8`.
    pub link: &'a [u8],
    /// Without prefixes and decoration, but still mangled: `add`.
    pub bare: &'a [u8],
    /// It names a DLL import's pointer.
    pub imported: bool,
    /// The convention and argument bytes that a Windows name carries.
    pub decoration: Option<(Convention, u32)>,
}

impl<'a> Name<'a> {
    #[inline]
    pub fn new(link: &'a [u8], target: Target) -> Self {
        let mut name = Self {
            link,
            bare: link,
            imported: false,
            decoration: None,
        };

        if target.format.has_dll_imports()
            && let Some(direct) = link.strip_prefix(special::IMPORT_POINTER)
        {
            name.bare = direct;
            name.imported = true;
        }

        if target.format.has_decorated_names()
            && let Some((bare, convention, bytes)) = undecorate(name.bare, target.arch)
        {
            name.bare = bare;
            name.decoration = Some((convention, bytes));
        } else if target.has_underscore() {
            name.bare = name.bare.strip_prefix(b"_").unwrap_or(name.bare);
        }
        name
    }

    /// The name of something that no linker joins: a type, or a static variable.
    pub fn unlinked(name: &'a str) -> Self {
        Self {
            link: name.as_bytes(),
            bare: name.as_bytes(),
            imported: false,
            decoration: None,
        }
    }

    /// The name without `__imp_`.
    pub fn direct(&self) -> &'a [u8] {
        if self.imported {
            &self.link[special::IMPORT_POINTER.len()..]
        } else {
            self.link
        }
    }

    /// The name of the pointer through which a DLL's export is reached.
    pub fn import_pointer(&self) -> Vec<u8> {
        [special::IMPORT_POINTER, self.direct()].concat()
    }

    /// Whether it is a C++ name, in either scheme.
    #[inline]
    pub fn is_mangled(&self) -> bool {
        self.bare.starts_with(b"_Z") || self.bare.starts_with(b"?")
    }

    /// As source code has it, or as it is spelled where it cannot be demangled.
    pub fn source(&self) -> String {
        demangle::source(self.bare).unwrap_or_else(|| text(self.bare))
    }

    pub fn cpp(&self) -> Option<CppName> {
        CppName::parse(self.bare)
    }

    /// An identifier that all spellings of this name share, found without demangling.
    #[inline]
    pub fn stem(&self) -> &'a [u8] {
        stem::of(self.bare)
    }

    /// Whether a program starts here.
    pub fn is_main(&self) -> bool {
        matches!(self.bare, b"main" | b"wmain" | b"WinMain" | b"wWinMain")
    }

    /// The convention that the name states, where it states one.
    pub fn convention(&self) -> Option<Convention> {
        match self.decoration {
            Some((convention, _)) => Some(convention),
            None if self.bare.starts_with(b"?") => self.cpp()?.convention(),
            None => None,
        }
    }

    /// The variable that an emulated thread-local stands for: `count` for `__emutls_v.count`.
    pub fn emulated_thread_local(&self) -> Option<&'a [u8]> {
        self.bare.strip_prefix(special::EMULATED_THREAD_LOCAL.as_bytes())
    }

    /// The mangled variable that a C++ thread-local's wrapper reaches: `5count` for `_ZTW5count`.
    pub fn wrapped_thread_local(&self) -> Option<&'a [u8]> {
        self.bare.strip_prefix(special::THREAD_LOCAL_WRAPPER)
    }

    /// The section whose start or end it marks: `hooks` for `__start_hooks` and `__stop_hooks`.
    pub fn bounded_section(&self) -> Option<&'a [u8]> {
        special::SECTION_BOUNDS
            .iter()
            .find_map(|prefix| self.bare.strip_prefix(*prefix))
    }

    /// Whether it is the Itanium type information of a type.
    pub fn is_type_info(&self) -> bool {
        self.bare.starts_with(special::TYPE_INFO)
    }

    /// For one of the Itanium tables that are emitted with a class's vtable, the bare name of that
    /// vtable: `_ZTV6Sprite` for `_ZTI6Sprite`, and for itself.
    pub fn vtable_of_class(&self) -> Option<Vec<u8>> {
        let tables = [special::VTABLE, special::TYPE_INFO, special::VTABLE_TABLE];
        let class = tables.iter().find_map(|prefix| self.bare.strip_prefix(*prefix))?;
        Some([special::VTABLE, class].concat())
    }

    /// Whether a C++ compiler emits it to support a declaration: a vtable, type information or a thunk.
    pub fn is_cpp_support(&self) -> bool {
        self.bare.starts_with(special::ITANIUM_SPECIAL) || self.bare.starts_with(special::MSVC_VTABLE)
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.source())
    }
}

/// `_f@8` is stdcall, `@f@8` fastcall and `f@@8` vectorcall. Only the last exists beyond x86.
fn undecorate(name: &[u8], arch: Arch) -> Option<(&[u8], Convention, u32)> {
    let at = memchr::memrchr(b'@', name).filter(|_| !name.starts_with(b"?"))?;
    let bytes: u32 = str::from_utf8(&name[at + 1..]).ok()?.parse().ok()?;
    let (bare, convention) = match &name[..at] {
        [bare @ .., b'@'] => (bare, Convention::Vectorcall),
        b"__real" | b"__xmm" | b"__ymm" | b"__zmm" | b"__mask" => return None,
        [b'@', bare @ ..] if arch == Arch::X86 => (bare, Convention::Fastcall),
        [b'_', bare @ ..] if arch == Arch::X86 => (bare, Convention::Stdcall),
        _ => return None,
    };
    Some((bare, convention, bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name<'a>(link: &'a str, triple: &str) -> Name<'a> {
        Name::new(link.as_bytes(), Target::from_triple(triple))
    }

    #[test]
    fn windows_decoration_is_decoded() {
        for (link, decoration) in [
            ("_add", None),
            ("__imp__add@8", Some((Convention::Stdcall, 8))),
            ("@add@12", Some((Convention::Fastcall, 12))),
            ("add@@16", Some((Convention::Vectorcall, 16))),
        ] {
            let name = name(link, "i686-pc-windows-msvc");
            assert_eq!((name.source().as_str(), name.decoration), ("add", decoration));
        }
        assert_eq!(name("__real@40000000", "i686-pc-windows-msvc").decoration, None);
        assert_eq!(name("_add@8", "x86_64-linux-gnu").source(), "_add@8");
    }

    #[test]
    fn both_schemes_give_one_source_form() {
        for (link, triple) in [
            ("_ZNK3geo5Shape5scaleEid", "x86_64-linux-gnu"),
            ("__ZNK3geo5Shape5scaleEid", "arm64-apple-macos"),
            ("?scale@Shape@geo@@QEBAXHN@Z", "x86_64-pc-windows-msvc"),
        ] {
            assert_eq!(name(link, triple).source(), "geo::Shape::scale(int, double) const");
            assert_eq!(name(link, triple).stem(), b"scale");
        }
        assert_eq!(name("?count@geo@@3HA", "x86_64-pc-windows-msvc").source(), "geo::count");
        assert_eq!(name("?run@@YAXXZ", "x86_64-pc-windows-msvc").source(), "run()");
        assert_eq!(name("_ZTV6Sprite", "x86_64-linux-gnu").source(), "vtable for Sprite");
    }
}
