//! Code that asks which format or which linker it has, where it should ask for a fact about it.

use crate::sources::Source;

/// A test for one format says nothing when another format is added. An exhaustive `match` does.
pub fn asks_which_format(source: &Source) -> bool {
    let code = squeezed(source);
    let is_compared = around_word(&code, "Format::").any(|(before, after)| is_compared(before, after));
    let is_matched = arguments_of(&code, "matches!(").any(|arguments| around_word(arguments, "Format::").count() > 0);
    is_compared || is_matched
}

pub fn asks_which_linker(source: &Source) -> bool {
    let code = squeezed(source);
    let tests_name = ["linker.name", "linker().name"].iter().any(|name| {
        around_word(&code, name).any(|(before, after)| {
            let before = before.trim_end_matches(is_in_operand);
            let is_matched = before.ends_with("match ") || before.ends_with("matches!(");
            let is_searched = [".contains(", ".starts_with(", ".ends_with(", ".eq"]
                .iter()
                .any(|method| after.starts_with(method));
            is_compared(before, after) || is_matched || is_searched
        })
    });
    let compares_address = arguments_of(&code, "ptr::eq(").any(|arguments| arguments.to_lowercase().contains("linker"));
    tests_name || compares_address
}

/// The code on one line, so that it does not matter where an expression was wrapped.
fn squeezed(source: &Source) -> String {
    let code = source.without_tests().code();
    code.split_whitespace().collect::<Vec<_>>().join(" ").replace(" .", ".")
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn is_in_operand(letter: char) -> bool {
    is_in_word(letter) || ".:&*".contains(letter)
}

/// What stands before and after each place where a word starts with `text`.
fn around_word<'a>(code: &'a str, text: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    code.match_indices(text)
        .map(|(at, _)| (&code[..at], &code[at + text.len()..]))
        .filter(|(before, _)| !before.ends_with(is_in_word))
}

fn is_compared(before: &str, after: &str) -> bool {
    let before = before
        .trim_end_matches(is_in_operand)
        .trim_end_matches("Some(")
        .trim_end();
    let after = after.trim_start_matches(is_in_word).trim_start();
    ["==", "!="]
        .iter()
        .any(|operator| before.ends_with(operator) || after.starts_with(operator))
}

/// What each call holds up to its closing bracket.
fn arguments_of<'a>(code: &'a str, call: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(call).skip(1).map(|rest| {
        let mut depth = 1;
        let end = rest.find(|letter| {
            match letter {
                '(' => depth += 1,
                ')' => depth -= 1,
                _ => {}
            }
            depth == 0
        });
        &rest[..end.unwrap_or(rest.len())]
    })
}
