//! A GNU version script.

use itertools::Itertools;

use super::entry::{Duty, Entry, Parsed, SyntaxError};
use crate::model::Pattern;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Mark(char),
    Word(&'a str),
    Quoted(&'a str),
}

use Token::{Mark, Quoted, Word};

#[derive(Clone, Copy)]
struct Located<'a> {
    token: Token<'a>,
    line: usize,
}

pub(super) fn is_one(source: &str) -> bool {
    let start = tokens(source).take(2).map(|located| located.token).collect_vec();
    matches!(start[..], [Mark('{'), ..] | [Word(_), Mark('{')])
}

pub(super) fn parse(source: &str) -> Parsed<Vec<Entry>> {
    let all = tokens(source).collect_vec();
    let mut tokens = without_command(&all).iter().copied().peekable();

    let mut entries = Vec::new();
    let mut duty = Duty::Export;
    let mut depth = 0_usize;
    while let Some(Located { token, line }) = tokens.next() {
        let next = tokens.peek().copied();
        let entry = |pattern| Entry {
            duty,
            ..Entry::new(pattern, line)
        };

        match (token, next.map(|next| next.token)) {
            (Mark('{'), _) => {
                // A node starts as `global:`. The block of `extern "C++"` keeps the scope around it.
                if depth == 0 {
                    duty = Duty::Export;
                }
                depth += 1;
            }
            (Mark('}'), _) if depth == 0 => return Err(SyntaxError::new(line, "this `}` closes nothing")),
            (Mark('}'), _) => depth -= 1,
            (Mark(';'), _) => {}
            // The names of a node and of those that it builds on.
            (Word(_), _) if depth == 0 => {}
            (Word(scope @ ("global" | "local")), Some(Mark(':'))) => {
                duty = if scope == "local" { Duty::Hide } else { Duty::Export };
                tokens.next();
            }
            (Word("extern"), Some(Quoted(_))) => _ = tokens.next(),
            (Word(glob), Some(Mark(';' | '}'))) => entries.push(entry(Pattern::new(glob))),
            (Quoted(name), Some(Mark(';' | '}'))) => entries.push(entry(Pattern::literal(name))),
            (Word(name) | Quoted(name), _) => {
                let line = next.map_or(line, |next| next.line);
                return Err(SyntaxError::new(line, format!("`;` is missing after `{name}`")));
            }
            (Mark(mark), _) => return Err(SyntaxError::new(line, format!("`{mark}` is out of place"))),
        }
    }

    if depth > 0 {
        let last_line = all.last().map_or(1, |last| last.line);
        return Err(SyntaxError::new(last_line, "`}` is missing"));
    }
    Ok(entries)
}

/// `V1` and `V2` of `V1 { a; }; V2 { b; } V1;`.
pub(super) fn node_names(source: &str) -> Vec<String> {
    let pairs = tokens(source).map(|located| located.token).tuple_windows();
    pairs
        .filter_map(|pair| match pair {
            (Word(name), Mark('{')) => Some(name.to_owned()),
            _ => None,
        })
        .collect()
}

/// A linker script wraps the nodes in `VERSION { ... }`.
fn without_command<'t, 'a>(tokens: &'t [Located<'a>]) -> &'t [Located<'a>] {
    match tokens {
        [first, _, nodes @ .., last] if first.token == Word("VERSION") && last.token == Mark('}') => nodes,
        _ => tokens,
    }
}

fn tokens(source: &str) -> impl Iterator<Item = Located<'_>> {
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
