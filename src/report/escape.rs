//! Keeps names and paths from the inputs from acting on a terminal.

use std::borrow::Cow;

/// Control characters, and the marks that reorder text, become visible escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(acts_on_terminal) {
        return text.into();
    }

    let mut escaped = String::new();
    for letter in text.chars() {
        if acts_on_terminal(letter) {
            escaped.extend(letter.escape_default());
        } else {
            escaped.push(letter);
        }
    }
    escaped.into()
}

fn acts_on_terminal(letter: char) -> bool {
    let reorders = matches!(letter, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    letter.is_control() || reorders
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
