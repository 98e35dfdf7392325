//! From printed lines to whole ones: a command may span several, and quoted source code is none.

use itertools::Itertools;

use super::prefix::{self, Line};
use crate::build::script;
use crate::build::shell::between_quotes;
use crate::input::folder::has_extension;
use crate::input::text::path_from_bytes;

pub(super) fn whole_lines(log: &[u8]) -> impl Iterator<Item = Line> {
    let printed = log.split(|&byte| byte == b'\n').map(prefix::strip);
    printed.peekable().batching(|printed| {
        let mut line = printed.next()?;
        let is_underlined = printed.peek().is_some_and(|next| is_underline(&next.text));
        if is_underlined || has_line_number(&line.text) {
            return Some(Line::default());
        }

        let mut is_continued = script::continued(&line.text).is_some();
        while is_continued && let Some(next) = printed.next() {
            is_continued = script::continued(&next.text).is_some();
            line.text.pop();
            line.text.extend(next.text);
        }

        // MSBuild prints each input of `link` and `lib` after the first on a line of its own.
        if memchr::memmem::find(&line.text, b" /OUT:").is_some() {
            while let Some(next) = printed.next_if(|next| is_lone_input(&next.text)) {
                line.text.push(b' ');
                line.text.extend(next.text.trim_ascii());
            }
        }
        Some(line)
    })
}

/// GCC from 9 and Clang from 17 quote source as `   12 |   cc = s.len;`.
fn has_line_number(line: &[u8]) -> bool {
    let mut after_number = line.iter().skip_while(|byte| b" +0123456789".contains(byte));
    after_number.next() == Some(&b'|') && after_number.next() != Some(&b'|')
}

/// Older compilers quote the bare line, with `~~~^~~` below it.
fn is_underline(line: &[u8]) -> bool {
    line.contains(&b'^') && line.iter().all(|byte| b" \t~^".contains(byte))
}

fn is_lone_input(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let quoted = between_quotes(line);
    let is_one_word = quoted.is_some() || !line.contains(&b' ');
    is_one_word
        && has_extension(
            &path_from_bytes(quoted.unwrap_or(line)),
            &["obj", "o", "res", "lib", "a"],
        )
}
