//! A GNU version script.

use itertools::Itertools;

use super::entry::{Duty, Entry, Parsed};
use crate::model::Pattern;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Mark(char),
    Word(&'a str),
    Quoted(&'a str),
}

use Token::{Mark, Quoted, Word};

pub(super) fn is_one(source: &str) -> bool {
    matches!(
        tokens(source).take(2).collect_vec()[..],
        [(Mark('{'), _), ..] | [(Word(_), _), (Mark('{'), _)]
    )
}

pub(super) fn parse(source: &str) -> Parsed<Vec<Entry>> {
    let mut tokens = tokens(source).collect_vec();
    let last_line = tokens.last().map_or(1, |&(_, line)| line);
    // A linker script wraps the nodes in a command.
    if let [(Word("VERSION"), _), _, inner @ .., (Mark('}'), _)] = &tokens[..] {
        tokens = inner.to_vec();
    }
    let (mut entries, mut duty, mut depth) = (Vec::new(), Duty::Export, 0_usize);
    let mut tokens = tokens.into_iter().peekable();
    while let Some((token, line)) = tokens.next() {
        let next = tokens.peek().copied();
        match (token, next.map(|(token, _)| token)) {
            (Mark('{'), _) => {
                duty = if depth == 0 { Duty::Export } else { duty };
                depth += 1;
            }
            (Mark('}'), _) => {
                depth = depth
                    .checked_sub(1)
                    .ok_or((line, "this `}` closes nothing".to_owned()))?
            }
            (Mark(';'), _) => {}
            // The names of a node and of those that it builds on.
            (Word(_), _) if depth == 0 => {}
            (Word(scope @ ("global" | "local")), Some(Mark(':'))) => {
                duty = if scope == "local" { Duty::Hide } else { Duty::Export };
                tokens.next();
            }
            (Word("extern"), Some(Quoted(_))) => _ = tokens.next(),
            (Word(glob), Some(Mark(';' | '}'))) => entries.push(Entry {
                duty,
                ..Entry::new(Pattern::new(glob), line)
            }),
            (Quoted(name), Some(Mark(';' | '}'))) => {
                entries.push(Entry {
                    duty,
                    ..Entry::new(Pattern::literal(name), line)
                });
            }
            (Word(name) | Quoted(name), _) => {
                return Err((
                    next.map_or(line, |(_, line)| line),
                    format!("`;` is missing after `{name}`"),
                ));
            }
            (Mark(mark), _) => return Err((line, format!("`{mark}` is out of place"))),
        }
    }
    if depth > 0 {
        Err((last_line, "`}` is missing".to_owned()))
    } else {
        Ok(entries)
    }
}

/// Each with its line.
fn tokens(source: &str) -> impl Iterator<Item = (Token<'_>, usize)> {
    let (mut rest, mut line) = (source, 1);
    std::iter::from_fn(move || {
        loop {
            let (token, length) = first_token(rest)?;
            let start = line;
            line += rest[..length].matches('\n').count();
            rest = &rest[length..];
            if let Some(token) = token {
                return Some((token, start));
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
        '"' => past(1, "\"").map_or((Some(Mark('"')), 1), |end| (Some(Quoted(&text[1..end - 1])), end)),
        mark @ ('{' | '}' | ';' | ':') => (Some(Mark(mark)), 1),
        _ => {
            let is_lone_colon = |at: usize| !text[..at].ends_with(':') && !text[at..].starts_with("::");
            let ends = |&(at, letter): &(usize, char)| {
                letter.is_whitespace() || "{};\"#".contains(letter) || letter == ':' && is_lone_colon(at)
            };
            let end = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
            (Some(Word(&text[..end])), end)
        }
    })
}
