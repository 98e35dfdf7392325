//! Keeps names and paths from the inputs from acting on a terminal.

use std::borrow::Cow;

/// Control characters, and the marks that reorder text, become visible escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let acts = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(acts) {
        return text.into();
    }
    text.chars()
        .map(|letter| {
            if acts(letter) {
                letter.escape_default().to_string()
            } else {
                letter.to_string()
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn terminal_codes_become_text() {
        assert_eq!(
            super::printable("größe\x1b[2J\n\u{202e}"),
            "größe\\u{1b}[2J\\n\\u{202e}"
        );
    }
}
