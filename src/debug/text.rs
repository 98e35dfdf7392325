//! A function's text, from the source file that debug information names.

use std::path::Path;

use super::source::Source;
use crate::input::Store;

impl Source {
    /// The function `name` from this line to its closing brace, without blanks and comments.
    ///
    /// None where the file is gone, or the line does not spell the function out.
    pub(crate) fn function_text(&self, name: &[u8]) -> Option<Vec<u8>> {
        let store = Store::default();
        let file = store.open(Path::new(&self.file.path)).ok()?;
        function_in(file, self.line, name)
    }
}

pub(crate) fn function_in(file: &[u8], line: u32, name: &[u8]) -> Option<Vec<u8>> {
    let mut rest = &file[start_of_function(file, line, name)?..];
    let mut text = Vec::new();
    let mut depth = 0_usize;
    loop {
        let (token, after) = rest.split_at_checked(token_length(rest)?)?;
        let is_comment = matches!(token, [b'/', b'/' | b'*', ..]);
        let is_blank = matches!(token, [b' ' | b'\t' | b'\r' | b'\n']);
        if !is_comment && !is_blank {
            text.extend(token);
        }

        match token {
            b"{" | b"(" => depth += 1,
            b"}" | b")" => depth = depth.checked_sub(1)?,
            _ => {}
        }

        // Braces that a comma or the body follows belong to a constructor's initialisers.
        let ends_body = token == b"}" && !matches!(after.trim_ascii_start(), [b',' | b'{', ..]);
        if depth == 0 && (ends_body || token == b";") {
            return Some(text);
        }
        rest = after;
    }
}

/// The offset in the file at which the line has `name(` or `name<`.
fn start_of_function(file: &[u8], line: u32, name: &[u8]) -> Option<usize> {
    let mut lines = file.split_inclusive(|&byte| byte == b'\n');
    let mut line_start = 0;
    for _ in 0..line.checked_sub(1)? {
        line_start += lines.next()?.len();
    }

    let head = lines.next()?;
    for at in memchr::memmem::find_iter(head, name) {
        if let [b'(' | b'<', ..] = head[at + name.len()..].trim_ascii_start() {
            return Some(line_start + at);
        }
    }
    None
}

/// A comment or a literal is one token, and so is every other byte.
fn token_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'/', b'/', ..] => memchr::memchr(b'\n', text),
        [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map(|at| at + 4),
        [b'\'', b'\\', _, b'\'', ..] => Some(4),
        [b'\'', _, b'\'', ..] => Some(3),
        [b'"', rest @ ..] => {
            let mut at = 0;
            while *rest.get(at)? != b'"' {
                at += if rest[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 2)
        }
        _ => Some(1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(file: &str, line: u32) -> Option<String> {
        function_in(file.as_bytes(), line, b"f").map(|text| String::from_utf8(text).unwrap())
    }

    #[test]
    fn layout_and_comments_do_not_count() {
        let file = "int g();\ninline int f (int a) // one }\n{ /* } */ return a + '}' + *\"\\\" }\"; }\nint h;";
        assert_eq!(text(file, 2).unwrap(), "f(inta){returna+'}'+*\"\\\" }\";}");
        assert_eq!(
            text("f() : a{1}, b{2} { go(); } };", 1).unwrap(),
            "f():a{1},b{2}{go();}"
        );
    }

    #[test]
    fn a_line_that_lacks_the_function_gives_nothing() {
        assert_eq!(text("GETTER(f)\nint g() { return 1; }", 1), None);
        assert_eq!(text("int f() {", 1), None);
        assert_eq!(text("int f() {}", 7), None);
    }
}
