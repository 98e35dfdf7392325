//! A Windows module-definition (`.def`) file.

use super::entry::{Duty, Entry, Parsed};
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
    let (mut entries, mut exporting) = (Vec::new(), false);
    for (number, mut line) in (1..).zip(lines(source)) {
        if let Some(statement) = line.split_whitespace().next().filter(|word| STATEMENTS.contains(word)) {
            exporting = statement == "EXPORTS";
            line = line[statement.len()..].trim_start();
        }
        if exporting && !line.is_empty() {
            entries.push(export(line, number).ok_or_else(|| (number, format!("`{line}` is not an export")))?);
        }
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
    let (word, rest) = match text.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"')?,
        None => text.split_at(
            text.find(|letter: char| letter.is_whitespace() || letter == '=')
                .unwrap_or(text.len()),
        ),
    };
    (!word.is_empty() && !word.starts_with('#')).then_some((word, rest.trim_start()))
}
