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
    let mut names = Vec::new();
    let mut depth = 0_usize;
    // Which branch of a condition counts depends on values, so neither is known to be needed.
    let mut conditional = false;
    let mut has_assertion = false;

    loop {
        let ahead = cursor.ahead();
        let is_at_end = ahead.is_empty() || ahead.starts_with([';', ',', ')', '{', '}']);
        if depth == 0 && is_at_end {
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

        // `(TYPE = SHT_NOTE)` after a section's name.
        if name == "TYPE" && cursor.eat("=") {
            if cursor.ahead().starts_with("SHT_") {
                cursor.identifier();
            }
            continue;
        }

        let is_function = cursor.ahead().starts_with('(');
        if is_function && NO_SYMBOLS.contains(&name) {
            cursor.skip_group('(', ')')?;
            continue;
        }

        // The last argument of `ASSERT(size < 64, "too large")`.
        has_assertion |= name == "ASSERT";
        let is_message = (has_assertion || ahead.starts_with('"')) && cursor.ahead().starts_with(')') && depth > 0;
        let is_number = name.starts_with(|letter: char| letter.is_ascii_digit());
        let is_symbol = !(is_function || is_message || is_number || KEYWORDS.contains(&name));
        if is_symbol && !conditional {
            names.push(name.to_owned());
        }
    }
}
