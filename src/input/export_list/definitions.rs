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
/// The words that may follow an export's name. GNU ld takes them in lower case too.
const ATTRIBUTES: [&str; 5] = ["NONAME", "PRIVATE", "DATA", "CONSTANT", "RESIDENTNAME"];

/// Each line without its comment.
fn lines(source: &str) -> impl Iterator<Item = &str> {
    source
        .lines()
        .map(|line| line.split(';').next().unwrap_or_default().trim())
}

pub(super) fn is_one(source: &str) -> bool {
    lines(source).any(|line| {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("EXPORTS" | "LIBRARY") => true,
            // A program's file may have only these. In a plain list, a name has its line to itself.
            Some("NAME" | "HEAPSIZE" | "STACKSIZE") => words.next().is_some(),
            _ => false,
        }
    })
}

/// White space of any kind parts the exports, so a line may have several.
pub(super) fn parse(source: &str) -> Parsed<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut is_in_exports = false;
    for (number, line) in (1..).zip(lines(source)) {
        let mut rest = line;
        while let Some(first_word) = rest.split_whitespace().next() {
            if STATEMENTS.contains(&first_word) {
                is_in_exports = first_word == "EXPORTS";
                rest = rest[first_word.len()..].trim_start();
            } else if is_in_exports {
                let not_one = || SyntaxError::new(number, format!("`{line}` is not an export"));
                let (entry, after) = export(rest, number).ok_or_else(not_one)?;
                entries.push(entry);
                rest = after;
            } else {
                rest = word(rest).map_or("", |(_, after)| after);
            }
        }
    }
    Ok(entries)
}

/// The export that `text` starts with, and what follows it. It is `name[=internal] [@ordinal] [NONAME] [DATA]`,
/// perhaps with GNU's `== imported`.
fn export(text: &str, number: usize) -> Option<(Entry, &str)> {
    let (name, mut rest) = word(text)?;
    let mut entry = Entry::new(Pattern::literal(name), number);

    if let Some(target) = rest.strip_prefix('=')
        && !target.starts_with('=')
    {
        let (target, after) = word(target.trim_start())?;
        // `f=other.g` passes on `g` from other.dll.
        if target.contains('.') {
            entry.duty = Duty::Forward;
        } else {
            entry.internal = Some(Pattern::literal(target));
        }
        rest = after;
    }

    while let Some(after) = after_attribute(rest) {
        rest = after;
    }
    Some((entry, rest))
}

/// None where `text` does not start with an attribute.
fn after_attribute(text: &str) -> Option<&str> {
    let after_word = |text| word(text).map(|(_, after)| after);
    if let Some(imported) = text.strip_prefix("==") {
        return after_word(imported.trim_start());
    }

    let first = text
        .split(|letter: char| letter.is_whitespace() || letter == '=')
        .next()?;
    let rest = text[first.len()..].trim_start();
    // `@f@8` is the name of a fastcall function.
    let is_ordinal = first
        .trim_start_matches('@')
        .starts_with(|letter: char| letter.is_ascii_digit());
    if first == "@" || first == "EXPORTAS" {
        after_word(rest)
    } else if is_ordinal || ATTRIBUTES.iter().any(|attribute| first.eq_ignore_ascii_case(attribute)) {
        Some(rest)
    } else {
        None
    }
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
