//! Make-style dependency files, as `-MD` writes them.

use std::path::PathBuf;

use crate::input::text::path_from_bytes;

/// The first rule's targets and prerequisites. The rules after it come from `-MP`, and say nothing.
pub(crate) fn parse(text: &[u8]) -> Option<(Vec<PathBuf>, Vec<PathBuf>)> {
    let (mut lists, mut side, mut word): ([Vec<PathBuf>; 2], usize, Vec<u8>) = (Default::default(), 0, Vec::new());
    let mut rest = text;
    loop {
        let (byte, ends_word, taken) = match rest {
            [b'\\', b'\n', ..] => (None, true, 2),
            [b'\\', escaped @ (b' ' | b'#' | b':'), ..] | [b'$', escaped @ b'$', ..] => (Some(*escaped), false, 2),
            [b'#', ..] => (None, true, memchr::memchr(b'\n', rest).unwrap_or(rest.len())),
            [] | [b' ' | b'\t' | b'\n', ..] => (None, true, 1),
            // The colon of `C:\src` is followed by more of its word.
            [b':'] | [b':', b' ' | b'\t' | b'\n', ..] | [b':', b'\\', b'\n', ..] if side == 0 => (None, true, 1),
            [byte, ..] => (Some(*byte), false, 1),
        };
        word.extend(byte);
        if ends_word && !word.is_empty() {
            lists[side].push(path_from_bytes(&std::mem::take(&mut word)));
        }
        match rest {
            [b':', ..] if ends_word => side = 1,
            [] | [b'\n', ..] if !lists[0].is_empty() => {
                return Some(lists.into()).filter(|(_, sources): &(_, Vec<_>)| !sources.is_empty());
            }
            [] => return None,
            _ => {}
        }
        rest = &rest[taken..];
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
        parse(text.as_bytes()).map(|(targets, sources)| format!("{} <- {}", show(targets), show(sources)))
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
