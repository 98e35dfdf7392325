//! The lines that `cc -E -dI` prints.
//!
//! ```text
//! #include "a.h"         a directive, also where an include guard then skips the file
//! # 1 "src/a.h" 1        the flag 1: this file is entered
//! int a(void);
//! # 2 "src/a.c" 2        the flag 2: back in the includer, before its line 2
//! ```
//!
//! See "Preprocessor Output" in the manual of GCC's preprocessor.

use std::path::PathBuf;

use memchr::memmem;

use crate::header::unquoted;
use crate::input::text::path_from_bytes;

/// The standard's bound on what stands between `R"` and `(`.
const LONGEST_DELIMITER: usize = 16;

pub(super) enum Event<'l> {
    Enter(PathBuf),
    Leave,
    Include(Directive<'l>),
    /// A word, a number, or one byte of punctuation. A literal is given as its opening quote.
    Token(&'l [u8]),
}

#[derive(Clone, Copy)]
pub(super) struct Directive<'l> {
    pub line: usize,
    /// With its quotes or angle brackets.
    pub header: &'l [u8],
    /// `#include_next`.
    pub is_next: bool,
}

pub(super) struct Listing<'l> {
    rest: &'l [u8],
    line: usize,
    is_at_line_start: bool,
}

impl<'l> Listing<'l> {
    pub fn new(text: &'l [u8]) -> Self {
        Self {
            rest: text,
            line: 1,
            is_at_line_start: true,
        }
    }

    fn take(&mut self, length: usize) -> &'l [u8] {
        let (taken, rest) = self.rest.split_at(length.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// None for a pragma, and for a marker that only sets the line number.
    fn directive(&mut self) -> Option<Event<'l>> {
        let length = memchr::memchr(b'\n', self.rest).map_or(self.rest.len(), |end| end + 1);
        let text = self.take(length)[1..].trim_ascii();
        let line = self.line;
        self.line = line.saturating_add(1);

        let (word, operand) = text.split_at(memchr::memchr(b' ', text)?);
        let operand = operand.trim_ascii_start();
        if let b"include" | b"include_next" | b"import" = word {
            let closing = if operand.starts_with(b"<") { b'>' } else { b'"' };
            let header = &operand[..memchr::memchr(closing, operand.get(1..)?)? + 2];
            let is_next = word == b"include_next";
            return Some(Event::Include(Directive { line, header, is_next }));
        }

        self.line = str::from_utf8(word).ok()?.parse().ok()?;
        let (name, flags) = operand.split_at(memchr::memrchr(b'"', operand)? + 1);
        match flags {
            [b' ', b'1', ..] => Some(Event::Enter(path_from_bytes(&unquoted(name)))),
            [b' ', b'2', ..] => Some(Event::Leave),
            _ => None,
        }
    }

    fn token(&mut self) -> &'l [u8] {
        let is_number = self.rest[0].is_ascii_digit();
        let is_part = |&&byte: &&u8| is_in_word(byte) || (is_number && byte == b'\'');
        let length = self.rest.iter().take_while(is_part).count();
        let token = self.take(length.max(1));

        match token {
            [quote @ (b'"' | b'\'')] => self.skip_literal(*quote),
            b"R" | b"LR" | b"uR" | b"UR" | b"u8R" => self.skip_raw_string(),
            _ => {}
        }
        token
    }

    fn skip_literal(&mut self, quote: u8) {
        while let Some(&byte) = self.rest.first()
            && byte != b'\n'
        {
            self.take(if byte == b'\\' { 2 } else { 1 });
            if byte == quote {
                return;
            }
        }
    }

    /// Its lines are printed as they are, and may look like directives.
    fn skip_raw_string(&mut self) {
        if let Some(inside) = self.rest.strip_prefix(b"\"")
            && let Some(open) = inside.iter().take(LONGEST_DELIMITER + 1).position(|&byte| byte == b'(')
        {
            let closing = [b")", &inside[..open], b"\""].concat();
            let length = memmem::find(self.rest, &closing).map_or(self.rest.len(), |at| at + closing.len());
            let lines = memchr::memchr_iter(b'\n', self.take(length)).count();
            self.line = self.line.saturating_add(lines);
        }
    }
}

impl<'l> Iterator for Listing<'l> {
    type Item = Event<'l>;

    fn next(&mut self) -> Option<Event<'l>> {
        loop {
            let byte = *self.rest.first()?;
            if byte == b'#' && self.is_at_line_start {
                if let Some(event) = self.directive() {
                    return Some(event);
                }
                continue;
            }

            self.is_at_line_start = byte == b'\n';
            if !byte.is_ascii_whitespace() {
                return Some(Event::Token(self.token()));
            }
            self.line = self.line.saturating_add(usize::from(byte == b'\n'));
            self.take(1);
        }
    }
}

pub(super) fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || !byte.is_ascii()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &[u8] = b"# 7 \"a.c\"\nR\"x(\n#include <no.h>\n)x\" '\"' 1'0\n#include <a.h> /* clang -E -dI */\n\
        # 1 \"\\303\\251\\\\.h\" 1 3\n#pragma once\n# 11 \"a.c\" 2\n";

    fn events(text: &[u8]) -> Vec<String> {
        let show = |event| match event {
            Event::Enter(path) => path.display().to_string(),
            Event::Leave => "leave".to_owned(),
            Event::Include(directive) => format!("{}:{}", directive.line, directive.header.escape_ascii()),
            Event::Token(token) => String::from_utf8_lossy(token).into_owned(),
        };
        Listing::new(text).map(show).collect()
    }

    #[test]
    fn literals_hide_what_is_in_them() {
        assert_eq!(events(TEXT), ["R", "'", "1'0", "10:<a.h>", "é\\.h", "leave"]);
    }

    #[test]
    fn a_listing_may_end_anywhere() {
        for length in 0..TEXT.len() {
            assert!(events(&TEXT[..length]).len() <= events(TEXT).len());
        }
    }
}
