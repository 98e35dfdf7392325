//! The words and marks of a version script.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Mark(char),
    Word(&'a str),
    Quoted(&'a str),
}

use Token::{Mark, Quoted, Word};

#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    pub token: Token<'a>,
    pub line: usize,
}

pub(super) fn tokens(source: &str) -> impl Iterator<Item = Located<'_>> {
    let mut rest = source;
    let mut line = 1;
    std::iter::from_fn(move || {
        loop {
            let (token, length) = first_token(rest)?;
            let located = token.map(|token| Located { token, line });

            line += rest[..length].matches('\n').count();
            rest = &rest[length..];
            if located.is_some() {
                return located;
            }
        }
    })
}

/// The token at the start, or None for space or a comment, and the bytes that it takes.
fn first_token(text: &str) -> Option<(Option<Token<'_>>, usize)> {
    let past = |from: usize, end: &str| text[from..].find(end).map(|at| from + at + end.len());
    Some(match text.chars().next()? {
        space if space.is_whitespace() => (None, space.len_utf8()),
        '#' => (None, past(1, "\n").unwrap_or(text.len())),
        '/' if text.starts_with("/*") => (None, past(2, "*/").unwrap_or(text.len())),
        '"' => match past(1, "\"") {
            Some(end) => (Some(Quoted(&text[1..end - 1])), end),
            None => (Some(Mark('"')), 1),
        },
        mark @ ('{' | '}' | ';' | ':') => (Some(Mark(mark)), 1),
        _ => {
            let length = word_length(text);
            (Some(Word(&text[..length])), length)
        }
    })
}

/// The colon of `global:` ends a word, and those of `geo::area` do not.
fn word_length(text: &str) -> usize {
    for (at, letter) in text.char_indices() {
        let is_lone_colon = letter == ':' && !text[..at].ends_with(':') && !text[at..].starts_with("::");
        if is_lone_colon || letter.is_whitespace() || "{};\"#".contains(letter) {
            return at;
        }
    }
    text.len()
}
