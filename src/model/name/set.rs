//! Matches names in their source form, so that one policy serves every platform.

use foldhash::HashMap;
use itertools::Itertools;

use super::renamed::as_written;
use crate::model::words::text;
use crate::model::{Name, Pattern};

/// The ways in which a policy may spell one name.
pub(crate) struct Spellings {
    pub source: String,
    all: Vec<String>,
}

impl Spellings {
    pub fn of(name: Name) -> Self {
        let bare = text(name.bare);
        let written = as_written(&bare);
        let source = Name {
            bare: written.as_bytes(),
            ..name
        }
        .source();

        let mut all = vec![bare.clone()];
        // A `.def` file has the argument bytes of a stdcall name, but not its `_`.
        if let Some((_, bytes)) = name.decoration {
            all.push(format!("{bare}@{bytes}"));
        }

        let sources = [source.clone(), source.replace("[abi:cxx11]", "")];
        for source in &sources {
            // `geo::area` stands for `geo::area(int)`. Any `(` may be the one that starts the parameters.
            for (at, _) in source.match_indices('(') {
                all.push(source[..at].to_owned());
            }
        }
        all.extend(sources);

        Self {
            all: all.into_iter().unique().collect(),
            source,
        }
    }

    /// For export lists, which Apple's linker wants with their `_`. Elsewhere `_exit` would match `exit`.
    pub fn with_link_name(name: Name) -> Self {
        let mut spellings = Self::of(name);
        spellings.all.push(text(name.link));
        // In a version script's `extern "C++"`, a function template has its return type.
        if spellings.source.contains('<') {
            spellings.all.extend(super::demangle::with_return_type(name.bare));
        }
        spellings
    }
}

/// Many names and globs. Plain names are looked up, so a list of thousands costs no more than one.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameSet {
    /// Each with its position among the patterns given.
    plain: HashMap<String, Vec<usize>>,
    globs: Vec<(Pattern, usize)>,
}

impl NameSet {
    pub fn new(patterns: impl IntoIterator<Item = (usize, Pattern)>) -> Self {
        let mut set = Self::default();
        for (at, pattern) in patterns {
            if pattern.is_literal() {
                set.plain.entry(without_spaces(&pattern.text)).or_default().push(at);
            } else {
                set.globs.push((pattern, at));
            }
        }
        set
    }

    pub fn of_globs(globs: &[String]) -> Self {
        Self::new(globs.iter().map(|glob| name_pattern(glob.trim())).enumerate())
    }

    /// The positions of the patterns that match.
    pub fn matching(&self, name: &Spellings) -> impl Iterator<Item = usize> {
        let plain = name
            .all
            .iter()
            .filter_map(|spelling| self.plain.get(&without_spaces(spelling)))
            .flatten();
        let globs = self
            .globs
            .iter()
            .filter(|(glob, _)| name.all.iter().any(|spelling| glob.matches(spelling)));
        plain.chain(globs.map(|(_, at)| at)).copied()
    }

    pub fn contains(&self, name: &Spellings) -> bool {
        self.matching(name).next().is_some()
    }
}

/// A glob, unless its marks belong to C++: `f(char*)`, `operator*`, or a name that MSVC mangled.
pub(crate) fn name_pattern(text: &str) -> Pattern {
    let (name, parameters) = text.split_once('(').unwrap_or((text, ""));
    let name = name
        .strip_suffix("operator*")
        .filter(|_| !parameters.is_empty())
        .unwrap_or(name);
    let is_signature = !name.contains(['*', '?']) && !parameters.is_empty() && !parameters.starts_with('*');
    let is_mangled = text.starts_with('?') && text.contains('@');
    if (is_signature || is_mangled) && !text.ends_with('*') {
        Pattern::literal(text)
    } else {
        Pattern::new(text)
    }
}

/// People and demanglers space C++ names differently.
fn without_spaces(name: &str) -> String {
    name.replace(' ', "")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Target;

    fn matches(glob: &str, link: &str, triple: &str) -> bool {
        let name = Name::new(link.as_bytes(), Target::from_triple(triple));
        NameSet::of_globs(&[glob.to_owned()]).contains(&Spellings::of(name))
    }

    #[test]
    fn a_source_name_matches_what_the_toolchain_made_of_it() {
        for (glob, link, triple) in [
            ("sprintf", "__sprintf_chk", "x86_64-linux-gnu"),
            ("sscanf", "__isoc99_sscanf", "x86_64-linux-gnu"),
            ("assert", "___assert_rtn", "arm64-apple-macos"),
            ("fopen", "fopen64", "i686-linux-gnu"),
            ("setjmp", "_setjmp", "x86_64-linux-gnu"),
            ("setjmp", "__setjmp3", "i686-w64-mingw32"),
            ("open", "__open64_2", "x86_64-linux-gnu"),
            ("stat", "__xstat64", "x86_64-linux-gnu"),
            ("stat", "__stat64_time64", "i686-linux-gnu"),
            ("time", "__time64", "i686-linux-gnu"),
            ("time", "__imp___time32", "i686-w64-mingw32"),
            ("localtime", "__imp__localtime64", "x86_64-pc-windows-msvc"),
            ("memcpy", "memcpy@GLIBC_2.2.5", "x86_64-linux-gnu"),
            ("stat", "_stat$INODE64", "x86_64-apple-macos"),
            ("Sleep", "__imp__Sleep@4", "i686-pc-windows-msvc"),
            ("Sleep@4", "_Sleep@4", "i686-pc-windows-msvc"),
            ("geo::name", "_ZN3geo4nameB5cxx11Ev", "x86_64-linux-gnu"),
            ("geo::put(char *)", "?put@geo@@YAXPEAD@Z", "x86_64-pc-windows-msvc"),
        ] {
            assert!(matches(glob, link, triple), "{glob} {link}");
        }
    }

    #[test]
    fn look_alikes_do_not_match() {
        for (glob, link) in [
            ("crc", "crc64"),
            ("time", "time64"),
            ("time", "_time"),
            ("exit", "_exit"),
            ("put(char*)", "_Z3putPPc"),
        ] {
            assert!(!matches(glob, link, "x86_64-linux-gnu"), "{glob} {link}");
        }
        assert!(!matches("_exit", "_exit", "arm64-apple-macos"));
    }
}
