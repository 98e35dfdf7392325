//! The one scanner of `#include` lines and include guards. It does not preprocess, so it also sees those in `#if 0` and in comments.

use std::path::PathBuf;

use itertools::Itertools;

use crate::input::text::path_from_bytes;

/// `include_next` comes before `include`, which it starts with.
const DIRECTIVES: [&[u8]; 3] = [b"include_next", b"include", b"import"];

pub(super) struct IncludeLine {
    /// What stands between the quotes or angle brackets.
    pub name: PathBuf,
    pub is_quoted: bool,
}

impl IncludeLine {
    /// None for any other line, and for `#include MACRO`.
    pub fn parse(line: &[u8]) -> Option<Self> {
        let directive = line.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start();
        let operand = DIRECTIVES.iter().find_map(|word| directive.strip_prefix(*word))?;

        let (closing, rest) = match operand.trim_ascii_start() {
            [b'"', rest @ ..] => (b'"', rest),
            [b'<', rest @ ..] => (b'>', rest),
            _ => return None,
        };
        let name = &rest[..memchr::memchr(closing, rest)?];
        Some(Self {
            name: path_from_bytes(name),
            is_quoted: closing == b'"',
        })
    }
}

/// The names that a source or header includes, as it spells them.
pub(crate) fn included_names(source: &[u8]) -> impl Iterator<Item = PathBuf> {
    source
        .split(|&byte| byte == b'\n')
        .filter_map(IncludeLine::parse)
        .map(|line| line.name)
}

/// The macro of the first `#ifndef X` or `#if !defined(X)` whose next directive is `#define X`.
pub(crate) fn include_guard(source: &[u8]) -> Option<&[u8]> {
    let lines = source.split(|&byte| byte == b'\n');
    let directives = lines.filter_map(|line| line.trim_ascii_start().strip_prefix(b"#"));
    let directives = directives.map(|directive| {
        let words = directive.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_');
        words.filter(|word| !word.is_empty()).collect_vec()
    });

    directives
        .tuple_windows()
        .find_map(|(test, next)| match (&test[..], &next[..]) {
            ([b"ifndef", tested, ..] | [b"if", b"defined", tested, ..], [b"define", defined, ..]) => {
                (tested == defined).then_some(*tested)
            }
            _ => None,
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_directive_with_a_literal_name_is_found() {
        let source =
            b" # include <a/b.h> // \"x\"\n#include_next\"c>.h\"\n#import <d.h>\n#include MACRO\n#define E \"e.h\"";
        assert_eq!(
            included_names(source).collect::<Vec<_>>(),
            ["a/b.h", "c>.h", "d.h"].map(PathBuf::from)
        );
    }
}
