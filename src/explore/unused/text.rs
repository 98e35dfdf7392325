//! A source's lines, byte for byte.

use std::collections::BTreeSet;
use std::path::Path;

use memchr::memmem;

use crate::input::Store;
use crate::model::{Error, Result};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub(super) struct SourceText {
    mark: &'static [u8],
    /// Each with its line end.
    lines: Vec<Vec<u8>>,
}

impl SourceText {
    pub fn read(path: &Path) -> Result<Self> {
        if !path.is_file() {
            return Err(Error::Usage(
                "there is no such file; if the build makes it, build first".into(),
            ));
        }
        let store = Store::default();
        let bytes = store.open(path).map_err(|fault| Error::Usage(fault.cause))?;
        Ok(Self::new(bytes))
    }

    pub fn new(bytes: &[u8]) -> Self {
        let mark = if bytes.starts_with(BYTE_ORDER_MARK) {
            BYTE_ORDER_MARK
        } else {
            b""
        };
        let lines = bytes[mark.len()..].split_inclusive(|&byte| byte == b'\n');
        Self {
            mark,
            lines: lines.map(<[u8]>::to_vec).collect(),
        }
    }

    /// These lines are left empty, so that `__LINE__` and the compiler's messages stay as they are.
    pub fn without(&self, removed: &BTreeSet<usize>) -> Vec<u8> {
        let mut text = self.mark.to_vec();
        for (number, line) in (1..).zip(&self.lines) {
            text.extend_from_slice(if removed.contains(&number) { b"\n" } else { line });
        }
        text
    }

    /// Whether this line is the directive for `header` and no more, so that deleting it does as emptying it does.
    /// The compiler's numbers cannot be taken on trust, since `#line` changes them.
    pub fn is_whole_include(&self, number: usize, header: &str) -> bool {
        let line_at = |number: usize| Some(self.lines.get(number.checked_sub(1)?)?.trim_ascii());
        let Some(line) = line_at(number) else { return false };
        let Some(operand) = operand(line) else { return false };

        let is_macro = operand
            .first()
            .is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'_');
        let is_continued = line.ends_with(b"\\") || line_at(number - 1).is_some_and(|above| above.ends_with(b"\\"));
        let opens_comment = memmem::rfind(line, b"/*") > memmem::rfind(line, b"*/");
        (is_macro || operand.starts_with(header.as_bytes())) && !is_continued && !opens_comment
    }
}

/// What follows `#include` or `#import`.
fn operand(line: &[u8]) -> Option<&[u8]> {
    let directive = after_blanks(after_blanks(line).strip_prefix(b"#")?);
    let rest = directive
        .strip_prefix(b"include")
        .or(directive.strip_prefix(b"import"))?;
    Some(after_blanks(rest))
}

/// A comment counts as a blank.
fn after_blanks(mut text: &[u8]) -> &[u8] {
    while let Some(comment) = text.trim_ascii_start().strip_prefix(b"/*")
        && let Some(end) = memmem::find(comment, b"*/")
    {
        text = &comment[end + 2..];
    }
    text.trim_ascii_start()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_must_hold_the_whole_directive_and_no_more() {
        for (second_line, is_whole) in [
            ("\n/* a */ # include /* b */ <a.h> /* c */\r\n", true),
            ("\n#include NAME", true),
            ("\n#include <b.h>\n", false),
            ("\n#include <a.h> /* on\n and on */\n", false),
            ("\n#include <a.h> \\\r\n\n", false),
            ("\\\n#include <a.h>\n", false),
            ("/*\n*/ #include <a.h>\n", false),
            ("", false),
        ] {
            let text = SourceText::new(second_line.as_bytes());
            assert_eq!(text.is_whole_include(2, "<a.h>"), is_whole, "{second_line}");
        }
    }
}
