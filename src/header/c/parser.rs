//! The file-scope declarations of preprocessed C.
//!
//! C cannot be parsed without knowing which words are types: `T (f)(int);` declares `f` only if `T`
//! is one. So this follows `typedef` as a compiler does. Bodies, parameters and initializers declare
//! nothing at file scope, and are passed over by their brackets.

use foldhash::HashSet;

use super::keywords::{Word, classify, without_underscores};
use super::tokens::{Token, is_word, unquoted};

/// One declarator of a function or variable.
#[derive(Clone)]
pub(super) struct Declaration<'t> {
    pub name: Token<'t>,
    /// From `__asm__("label")`.
    pub label: Option<Vec<u8>>,
    pub traits: Traits,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    is_typedef: bool,
    /// `static`, or of another storage class that has no link name.
    pub is_internal: bool,
    pub is_extern: bool,
    pub is_inline: bool,
    pub is_thread_local: bool,
    /// It is `weak` or `always_inline`, so a call links without a definition.
    pub is_optional: bool,
    pub has_body: bool,
}

pub(super) fn declarations<'t>(tokens: &[Token<'t>]) -> Vec<Declaration<'t>> {
    let mut parser = Parser {
        rest: tokens,
        types: HashSet::default(),
        found: Vec::new(),
    };
    while !parser.rest.is_empty() {
        parser.external_declaration();
    }
    parser.found
}

struct Parser<'p, 't> {
    rest: &'p [Token<'t>],
    types: HashSet<&'t [u8]>,
    found: Vec<Declaration<'t>>,
}

impl<'p, 't> Parser<'p, 't> {
    fn peek(&self, ahead: usize) -> &'t [u8] {
        self.rest.get(ahead).map_or(b"", |token| token.text)
    }

    /// Takes one token, or all that an opening bracket encloses.
    fn take(&mut self) -> &'p [Token<'t>] {
        let mut depth = 0_usize;
        let mut length = 0;
        for token in self.rest {
            length += 1;
            match token.text {
                b"(" | b"[" | b"{" => depth += 1,
                b")" | b"]" | b"}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }

        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// As `take`, if the next token is `text`.
    fn accept(&mut self, text: &[u8]) -> bool {
        let is_next = self.peek(0) == text;
        if is_next {
            self.take();
        }
        is_next
    }

    fn skip_to(&mut self, ends: &[&[u8]]) {
        while !self.rest.is_empty() && !ends.contains(&self.peek(0)) {
            self.take();
        }
    }

    fn external_declaration(&mut self) {
        let tokens_before = self.rest.len();
        let specifiers = self.specifiers();
        // With no specifier it is an assertion, assembly or a stray macro call.
        let has_specifiers = self.rest.len() < tokens_before;

        while has_specifiers && let Some(mut declaration) = self.declarator(specifiers) {
            if self.accept(b"=") {
                self.skip_to(&[b",", b";"]);
            }
            let has_body = self.accept(b"{");
            declaration.traits.has_body = has_body;

            if specifiers.is_typedef {
                self.types.insert(declaration.name.text);
            } else {
                self.found.push(declaration);
            }

            if has_body {
                return;
            }
            if !self.accept(b",") {
                break;
            }
        }

        self.skip_to(&[b";", b"{"]);
        self.take();
    }

    /// What the declarators share: `static const int` in `static const int a, *b;`.
    fn specifiers(&mut self) -> Traits {
        let mut traits = Traits::default();
        let mut has_type = false;
        loop {
            self.attributes(&mut traits);
            let text = self.peek(0);
            let Some(word) = classify(text) else { return traits };
            match word {
                Word::Typedef => traits.is_typedef = true,
                Word::Internal => traits.is_internal = true,
                Word::Extern => traits.is_extern = true,
                Word::Inline => traits.is_inline = true,
                Word::ThreadLocal => traits.is_thread_local = true,
                Word::Qualifier | Word::Attribute => {}
                Word::Type | Word::Tag => has_type = true,
                // Without parentheses, `_Atomic` is a qualifier.
                Word::TypeOperator => has_type |= self.peek(1) == b"(",
                Word::Identifier if !has_type && (self.types.contains(text) || self.is_extension()) => has_type = true,
                Word::Identifier | Word::Asm | Word::Assertion => return traits,
            }

            self.take();
            match word {
                Word::TypeOperator => _ = self.accept(b"("),
                Word::Tag => self.tagged_type(),
                _ => {}
            }
        }
    }

    /// Whether the next identifier is a compiler's own type or qualifier, like `_Float128` in
    /// `_Float128 f(void)`. It must be if a `*` or another word follows, which no declared name allows.
    fn is_extension(&self) -> bool {
        self.peek(1) == b"*" || classify(self.peek(1)).is_some_and(|next| !matches!(next, Word::Attribute | Word::Asm))
    }

    /// What follows `struct`, `union` or `enum`.
    fn tagged_type(&mut self) {
        self.attributes(&mut Traits::default());
        if is_word(self.peek(0)) {
            self.take();
        }
        // C23 has `enum e : int { ... }`.
        if self.peek(0) == b":" {
            self.skip_to(&[b"{", b";"]);
        }
        self.accept(b"{");
    }

    /// Takes any `__attribute__((...))`, `__declspec(...)` and `[[...]]`.
    fn attributes(&mut self, traits: &mut Traits) {
        loop {
            if classify(self.peek(0)) == Some(Word::Attribute) {
                self.take();
            } else if (self.peek(0), self.peek(1)) != (b"[", b"[") {
                return;
            }
            let mut words = self.take().iter().map(|token| without_underscores(token.text));
            traits.is_optional |= words.any(|word| matches!(word, b"weak" | b"weak_import" | b"always_inline"));
        }
    }

    /// The name is the first identifier, however many pointers and parentheses wrap it.
    fn declared_name(&mut self, traits: &mut Traits) -> Option<Token<'t>> {
        loop {
            self.attributes(traits);
            let is_name = match classify(self.peek(0)) {
                Some(Word::Identifier) => !self.is_extension(),
                None if !matches!(self.peek(0), b"*" | b"^" | b"(") => return None,
                _ => false,
            };

            let token = *self.rest.split_off_first()?;
            if is_name {
                return Some(token);
            }
        }
    }

    /// Reads up to the `,`, `;`, initializer or body that ends a declarator.
    fn declarator(&mut self, mut traits: Traits) -> Option<Declaration<'t>> {
        let name = self.declared_name(&mut traits)?;

        let mut label = None;
        loop {
            self.attributes(&mut traits);
            match (self.peek(0), classify(self.peek(0))) {
                (b"" | b"," | b";" | b"=" | b"{", _) => return Some(Declaration { name, label, traits }),
                (_, Some(Word::Asm)) => {
                    self.take();
                    let pieces = self.take().iter().filter(|token| token.text.starts_with(b"\""));
                    label = Some(pieces.flat_map(|piece| unquoted(piece.text)).collect());
                }
                (_, None | Some(Word::Qualifier)) => _ = self.take(),
                // An old-style definition declares its parameters before its body.
                _ => self.skip_to(&[b"{"]),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use itertools::Itertools;
    use proptest::prelude::*;

    use super::super::tokens::Preprocessed;
    use super::*;
    use crate::model::words::text;

    fn names(source: &str) -> String {
        let scanned = Preprocessed::scan(source.as_bytes(), &Path::to_owned);
        declarations(&scanned.tokens)
            .iter()
            .map(|found| text(found.label.as_deref().unwrap_or(found.name.text)))
            .join(" ")
    }

    #[test]
    fn the_name_is_found_in_any_declarator() {
        for (source, expected) in [
            ("typedef int T; T (a)(int T); T b, *c, (*d[2])(T x);", "a b c d"),
            ("void (*(*a(int x))(int y))(int z); char *const (b)(void);", "a b"),
            (
                "struct s { int m; } a; enum e : int { k }; struct s; union __attribute__((packed)) u *b;",
                "a b",
            ),
            (
                "int __stdcall a(int), *__seg_fs b; __declspec(dllimport) _Float128 c(void); [[nodiscard]] int d();",
                "a b c d",
            ),
            (
                "extern __typeof__(x) a; _Atomic(int) b; _Atomic int c; extern d(); unsigned __int128 e;",
                "a b c d e",
            ),
            (
                "int a(void) __asm__(\"\" \"real\") __attribute__((nothrow)); int b[] = {1, 2}, c = f(1, 2);",
                "real b c",
            ),
            ("int a(x, y) int x; char *y; { return x; } int b;", "a b"),
            (
                "_Static_assert(1, \"int x;\"); __asm__(\"nop\"); MACRO(x); typedef void f(int); f a;",
                "a",
            ),
        ] {
            assert_eq!(names(source), expected, "{source}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn any_text_ends_with_names_from_that_text(source in r#"(int |struct |typedef |__attribute__|asm |[a-c(){}\[\];,=*:"'\\#\n ]){0,40}"#) {
            let scanned = Preprocessed::scan(source.as_bytes(), &Path::to_owned);
            prop_assert!(declarations(&scanned.tokens).iter().all(|found| is_word(found.name.text)));
        }
    }
}
