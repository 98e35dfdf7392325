//! A Windows module-definition (`.def`) file.

use super::entry::{Duty, Entry, Parsed, SyntaxError};
use crate::model::Pattern;

const STATEMENTS: [&str; 11] = [
    "EXPORTS",
    "IMPORTS",
    "LIBRARY",
    "NAME",
    "DESCRIPTION",
    "VERSION",
    "HEAPSIZE",
    "STACKSIZE",
    "SECTIONS",
    "SEGMENTS",
    "STUB",
];

/// Each line without its comment.
fn lines(source: &str) -> impl Iterator<Item = &str> {
    source
        .lines()
        .map(|line| line.split(';').next().unwrap_or_default().trim())
}

pub(super) fn is_one(source: &str) -> bool {
    lines(source).any(|line| matches!(line.split_whitespace().next(), Some("EXPORTS" | "LIBRARY")))
}

pub(super) fn parse(source: &str) -> Parsed<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut is_in_exports = false;
    for (number, mut line) in (1..).zip(lines(source)) {
        // The first export may share the line of `EXPORTS`.
        let first_word = line.split_whitespace().next().unwrap_or_default();
        if STATEMENTS.contains(&first_word) {
            is_in_exports = first_word == "EXPORTS";
            line = line[first_word.len()..].trim_start();
        }
        if !is_in_exports || line.is_empty() {
            continue;
        }

        let Some(entry) = export(line, number) else {
            return Err(SyntaxError::new(number, format!("`{line}` is not an export")));
        };
        entries.push(entry);
    }
    Ok(entries)
}

/// `name[=internal] [@ordinal] [NONAME] [PRIVATE] [DATA]`, or GNU's `name == imported`.
fn export(line: &str, number: usize) -> Option<Entry> {
    let (name, rest) = word(line)?;
    let mut entry = Entry::new(Pattern::literal(name), number);

    if let Some(target) = rest.strip_prefix('=')
        && !target.starts_with('=')
    {
        let (target, _) = word(target.trim_start())?;
        // `f=other.g` passes on `g` from other.dll.
        if target.contains('.') {
            entry.duty = Duty::Forward;
        } else {
            entry.internal = Some(Pattern::literal(target));
        }
    }
    Some(entry)
}

/// The first word, and what follows it.
fn word(text: &str) -> Option<(&str, &str)> {
    let (word, rest) = if let Some(quoted) = text.strip_prefix('"') {
        quoted.split_once('"')?
    } else {
        let end = text.find(|letter: char| letter.is_whitespace() || letter == '=');
        text.split_at(end.unwrap_or(text.len()))
    };

    if word.is_empty() || word.starts_with('#') {
        return None;
    }
    Some((word, rest.trim_start()))
}
