//! Make-style dependency files, as `-MD` writes them.

use std::path::PathBuf;

use crate::input::text::path_from_bytes;

/// `TARGETS: PREREQUISITES`. Neither list is empty.
#[derive(Default)]
pub(crate) struct Rule {
    pub targets: Vec<PathBuf>,
    pub prerequisites: Vec<PathBuf>,
}

#[derive(Clone, Copy)]
enum Lexeme {
    /// One byte of a path.
    Byte(u8),
    /// White space, a continued line or a comment.
    Space,
    /// Ends the targets.
    Colon,
    EndOfLine,
}

/// The first rule. The rules after it come from `-MP`, and say nothing.
pub(crate) fn parse(mut text: &[u8]) -> Option<Rule> {
    let mut rule = Rule::default();
    let mut in_targets = true;
    let mut word = Vec::new();

    loop {
        let (lexeme, length) = next_lexeme(text, in_targets);
        if let Lexeme::Byte(byte) = lexeme {
            word.push(byte);
        } else if !word.is_empty() {
            let list = if in_targets {
                &mut rule.targets
            } else {
                &mut rule.prerequisites
            };
            list.push(path_from_bytes(&word));
            word.clear();
        }

        match lexeme {
            Lexeme::Colon => in_targets = false,
            Lexeme::EndOfLine if !rule.targets.is_empty() => break,
            _ => {}
        }
        text = text.get(length..)?;
    }

    if rule.prerequisites.is_empty() {
        None
    } else {
        Some(rule)
    }
}

/// What `text` starts with, and its length. The end of the text counts as one more line end.
fn next_lexeme(text: &[u8], in_targets: bool) -> (Lexeme, usize) {
    match text {
        [] | [b'\n', ..] => (Lexeme::EndOfLine, 1),
        [b' ' | b'\t', ..] => (Lexeme::Space, 1),
        [b'\\', b'\n', ..] => (Lexeme::Space, 2),
        [b'#', ..] => (Lexeme::Space, memchr::memchr(b'\n', text).unwrap_or(text.len())),
        [b'\\', escaped @ (b' ' | b'#' | b':'), ..] | [b'$', escaped @ b'$', ..] => (Lexeme::Byte(*escaped), 2),
        // Not the colon of `C:\src`, which more of its word follows.
        [b':'] | [b':', b' ' | b'\t' | b'\n', ..] | [b':', b'\\', b'\n', ..] if in_targets => (Lexeme::Colon, 1),
        [byte, ..] => (Lexeme::Byte(*byte), 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<String> {
        let show = |paths: Vec<PathBuf>| {
            paths
                .iter()
                .map(|path| path.display().to_string())
                .collect::<Vec<_>>()
                .join("|")
        };
        parse(text.as_bytes()).map(|rule| format!("{} <- {}", show(rule.targets), show(rule.prerequisites)))
    }

    #[test]
    fn escapes_and_continuations_are_undone() {
        assert_eq!(
            read("a.o a.d: my\\ a.c \\\n $$x.h C:\\b.h\n\n$$x.h:\n").unwrap(),
            "a.o|a.d <- my a.c|$x.h|C:\\b.h"
        );
    }

    #[test]
    fn other_files_called_d_are_no_dependency_files() {
        assert_eq!(read("# dummy\n"), None);
        assert_eq!(read("import std.stdio;\nvoid main() {}\n"), None);
    }
}
