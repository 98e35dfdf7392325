//! The symbols that a script's expression needs.

use super::cursor::{Cursor, Parsed};

/// Their arguments name regions and sections, or ask about a symbol without needing it.
const NO_SYMBOLS: [&str; 9] = [
    "ORIGIN",
    "LENGTH",
    "ADDR",
    "LOADADDR",
    "SIZEOF",
    "ALIGNOF",
    "DEFINED",
    "CONSTANT",
    "SEGMENT_START",
];
const KEYWORDS: [&str; 13] = [
    ".",
    "SIZEOF_HEADERS",
    "sizeof_headers",
    "NOLOAD",
    "DSECT",
    "COPY",
    "INFO",
    "OVERLAY",
    "READONLY",
    "ONLY_IF_RO",
    "ONLY_IF_RW",
    "ALIGN_WITH_INPUT",
    "NOCROSSREFS",
];

/// Reads up to the mark that ends the expression, and leaves that mark.
pub(super) fn uses(cursor: &mut Cursor) -> Parsed<Vec<String>> {
    let (mut names, mut depth) = (Vec::new(), 0_usize);
    // Which branch of a condition counts depends on values, so neither is known to be needed.
    let mut conditional = false;
    loop {
        let ahead = cursor.ahead();
        if depth == 0 && (ahead.is_empty() || ahead.starts_with([';', ',', ')', '{', '}'])) {
            return Ok(names);
        }
        let Some(name) = cursor.identifier() else {
            match cursor.mark()? {
                '(' => depth += 1,
                ')' => depth -= 1,
                '?' => conditional = true,
                _ => {}
            }
            continue;
        };
        let called = cursor.ahead().starts_with('(');
        let is_message = ahead.starts_with('"') && cursor.ahead().starts_with(')') && depth > 0;
        if called && NO_SYMBOLS.contains(&name) {
            cursor.skip_group('(', ')')?;
        } else if !(called
            || conditional
            || is_message
            || KEYWORDS.contains(&name)
            || name.starts_with(|letter: char| letter.is_ascii_digit()))
        {
            names.push(name.to_owned());
        }
    }
}
