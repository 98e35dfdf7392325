//! Finds the headers that declare what a source defines.
//!
//! A name counts as declared where it stands outside all brackets but those of a namespace or of
//! `extern "C"`. Members need no care, since their definitions do not compile without their class.

use std::path::PathBuf;

use foldhash::HashSet;

use super::listing::{Event, Listing, is_in_word};
use crate::format;
use crate::input::Store;
use crate::input::folder::identity;
use crate::model::Name;

const OPERATOR: &[u8] = b"operator";

/// The identities of those headers. `listing` is the preprocessed source, and `object` is what it compiles to.
pub(super) fn declaring_files(listing: &[u8], object: &[u8]) -> Result<HashSet<PathBuf>, String> {
    let files = files_that_declare(listing, &defined_names(object)?);
    Ok(files.iter().map(|file| identity(file)).collect())
}

/// As in `kit::open`. Inline functions and templates are left out: those are the headers' own.
fn defined_names(object: &[u8]) -> Result<HashSet<Vec<u8>>, String> {
    let store = Store::default();
    let mut names = HashSet::default();
    for unit in format::read(&store, object).map_err(|fault| fault.cause)? {
        for symbol in unit.symbols.iter().filter(|symbol| symbol.defined && !symbol.merged) {
            let name = Name::new(symbol.key(), unit.target);
            let name = name
                .emulated_thread_local()
                .map_or(name, |variable| Name::new(variable, unit.target));
            let qualified = name.cpp().map_or_else(|| name.source(), |cpp| cpp.qualified());

            // Without a tag such as `[abi:cxx11]`, or the blank in `operator new`.
            let plain = qualified.split("[abi:").next().unwrap_or_default();
            names.insert(plain.replace(' ', "").into_bytes());
        }
    }
    Ok(names)
}

pub(super) fn files_that_declare(listing: &[u8], names: &HashSet<Vec<u8>>) -> HashSet<PathBuf> {
    let mut scanner = Scanner::default();
    let mut stack = Vec::new();
    let mut files = HashSet::default();

    for event in Listing::new(listing) {
        match event {
            Event::Enter(path) => stack.push(path),
            Event::Leave => drop(stack.pop()),
            Event::Include(_) => {}
            Event::Token(token) => {
                if scanner.declared_by(token).is_some_and(|name| names.contains(&name)) {
                    files.extend(stack.last().cloned());
                }
            }
        }
    }
    files
}

#[derive(Default)]
struct Scanner<'l> {
    /// For each open namespace or `extern "C"`, what it adds to a name: `kit::`, or nothing.
    scopes: Vec<Vec<u8>>,
    /// How many other braces are open.
    braces: usize,
    /// The tokens of this declaration so far, outside those braces.
    tokens: Vec<&'l [u8]>,
    parentheses: usize,
}

impl<'l> Scanner<'l> {
    /// The qualified name that this token declares or completes.
    fn declared_by(&mut self, token: &'l [u8]) -> Option<Vec<u8>> {
        match token {
            b"{" if self.braces > 0 => self.braces += 1,
            b"}" if self.braces > 0 => self.braces -= 1,
            _ if self.braces > 0 => {}
            b"{" | b"}" | b";" => self.end_declaration(token),
            _ => {
                let name = self.name_at(token);
                self.tokens.push(token);
                match token {
                    b"(" => self.parentheses += 1,
                    b")" => self.parentheses = self.parentheses.saturating_sub(1),
                    _ => {}
                }
                return Some([self.scopes.concat(), name?].concat());
            }
        }
        None
    }

    fn end_declaration(&mut self, token: &[u8]) {
        match (token, &self.tokens[..]) {
            (b"{", [.., b"extern", b"\""]) => self.scopes.push(Vec::new()),
            (b"{", [b"namespace", rest @ ..] | [b"inline", b"namespace", rest @ ..]) => {
                let name = rest.iter().take_while(|&&token| token != b"__attribute__");
                self.scopes
                    .push(name.copied().chain([&b"::"[..]]).flatten().copied().collect());
            }
            (b"{", _) => self.braces = 1,
            (b"}", _) => drop(self.scopes.pop()),
            _ => {}
        }
        self.tokens.clear();
        self.parentheses = 0;
    }

    fn name_at(&self, token: &[u8]) -> Option<Vec<u8>> {
        match (&self.tokens[..], self.parentheses) {
            // No operator has more than three tokens.
            (tokens, 0) if token == b"(" => {
                let length = tokens.iter().rev().take(4).position(|&token| token == OPERATOR)? + 1;
                Some(tokens[tokens.len() - length..].concat())
            }
            _ if !is_in_word(token[0]) => None,
            // `struct stat` is not the function `stat`.
            ([.., b"struct" | b"union" | b"enum" | b"class"], _) => None,
            // As in `int count`, `int (getc)(FILE *)` and `void (*hook)(void)`.
            (_, 0) | ([.., b"("] | [.., b"(", b"*"] | [.., b"(", b"*", b"const"], 1) => Some(token.to_vec()),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn declares(header: &str, name: &str) -> bool {
        let listing = format!("# 1 \"a.h\" 1\n{header}\n");
        !files_that_declare(listing.as_bytes(), &HashSet::from_iter([name.into()])).is_empty()
    }

    #[test]
    fn a_declaration_is_found_with_its_namespace() {
        assert!(declares("extern \"C\" { struct s { int a; }; int f(void); }", "f"));
        assert!(declares("extern void (*f)(void);", "f"));
        assert!(declares(
            "namespace a::b { inline namespace c { int f; } }",
            "a::b::c::f"
        ));
        assert!(declares("namespace a {} S &operator<<(S &, T);", "operator<<"));
    }

    #[test]
    fn a_mere_mention_is_not() {
        for header in [
            "struct f { int f; };",
            "int g(int f);",
            "static inline int g(void) { return f(\"}\") + f(0); }",
            "namespace std __attribute__((x)) { int f(); }",
        ] {
            assert!(!declares(header, "f"), "{header}");
        }
    }
}
