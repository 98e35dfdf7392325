//! The names in a GNU version script. It forgives slips that a linker would not, which [`super::flaws`] finds.

use itertools::Itertools;

use super::entry::{Duty, Entry, Parsed, SyntaxError};
use super::tokens::Token::{Mark, Quoted, Word};
use super::tokens::{Located, tokens};
use crate::model::Pattern;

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
