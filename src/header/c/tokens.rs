//! The output of `cc -E -dI` as tokens, each with its file and line.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::header::reading::Inclusion;
use crate::input::text::path_from_bytes;

/// A word, a literal or one character of punctuation.
#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub text: &'t [u8],
    /// A position in `Preprocessed::files`.
    pub file: usize,
    pub line: u64,
}

pub(super) struct Preprocessed<'t> {
    pub tokens: Vec<Token<'t>>,
    pub files: Vec<PathBuf>,
    pub inclusions: Vec<Inclusion>,
    /// The text without its `#include` lines, fit to be compiled.
    pub source: Vec<u8>,
}

struct Scanner<'t, 'f> {
    done: Preprocessed<'t>,
    identity: &'f dyn Fn(&Path) -> PathBuf,
    /// Each file's position, and whether it is a system header, by the name that the compiler gives it.
    known: HashMap<PathBuf, (usize, bool)>,
    includers: Vec<usize>,
    file: usize,
    line: u64,
    /// A quoted `#include` whose file has not been entered yet, with the file that has it.
    pending: Option<(usize, PathBuf)>,
}

impl<'t> Preprocessed<'t> {
    pub fn scan(text: &'t [u8], identity: &dyn Fn(&Path) -> PathBuf) -> Self {
        let done = Self {
            tokens: Vec::new(),
            files: vec![PathBuf::new()],
            inclusions: Vec::new(),
            source: Vec::new(),
        };
        let mut scanner = Scanner {
            done,
            identity,
            known: HashMap::default(),
            includers: Vec::new(),
            file: 0,
            line: 1,
            pending: None,
        };
        text.split(|&byte| byte == b'\n')
            .for_each(|line| scanner.scan_line(line));
        scanner.settle_pending();
        scanner.done
    }
}

impl<'t> Scanner<'t, '_> {
    fn scan_line(&mut self, line: &'t [u8]) {
        let (file, number) = (self.file, self.line);
        self.line = self.line.saturating_add(1);
        let mut kept = line;
        match line.trim_ascii_start().strip_prefix(b"#") {
            Some(directive) if directive.starts_with(b"include") || directive.starts_with(b"import") => {
                self.settle_pending();
                let quoted = split(directive)
                    .nth(1)
                    .and_then(|operand| operand.strip_prefix(b"\"")?.strip_suffix(b"\""));
                self.pending = quoted.map(|written| (file, path_from_bytes(written)));
                kept = b"";
            }
            Some(directive) => self.line_marker(&split(directive).collect::<Vec<_>>()),
            None => self.done.tokens.extend(split(line).map(|text| Token {
                text,
                file,
                line: number,
            })),
        }
        self.done.source.extend_from_slice(kept);
        self.done.source.push(b'\n');
    }

    /// `# LINE "FILE" FLAGS`, where flag 1 enters a file, 2 leaves one and 3 marks a system header.
    fn line_marker(&mut self, words: &[&[u8]]) {
        let [line, name, flags @ ..] = words else { return };
        let Some(line) = str::from_utf8(line).ok().and_then(|line| line.parse().ok()) else {
            return;
        };
        self.line = line;
        match flags.first().copied() {
            Some(b"1") => self.enter(path_from_bytes(&unquoted(name)), flags.contains(&b"3".as_slice())),
            Some(b"2") => self.file = self.includers.pop().unwrap_or_default(),
            _ => {}
        }
    }

    fn enter(&mut self, name: PathBuf, system: bool) {
        let files = &mut self.done.files;
        let (file, _) = *self.known.entry(name).or_insert_with_key(|name| {
            files.push((self.identity)(name));
            (files.len() - 1, system)
        });
        let quoted = self.pending.take().map(|(_, written)| written);
        self.record(self.file, file, quoted, system);
        self.includers.push(std::mem::replace(&mut self.file, file));
    }

    /// An include guard keeps the compiler from entering a file again, so its name must tell which it was.
    fn settle_pending(&mut self) {
        let Some((includer, written)) = self.pending.take() else {
            return;
        };
        let beside = (self.identity)(&self.done.files[includer].with_file_name("").join(&written));
        let is_beside = |file: usize| self.done.files[file] == beside;
        let fitting = self
            .known
            .iter()
            .filter(|(name, (file, _))| is_beside(*file) || name.ends_with(&written));
        let found = fitting
            .map(|(_, &found)| found)
            .min_by_key(|&(file, _)| (!is_beside(file), self.done.files[file].components().count(), file));
        if let Some((file, system)) = found {
            self.record(includer, file, Some(written), system);
        }
    }

    fn record(&mut self, includer: usize, included: usize, quoted: Option<PathBuf>, system: bool) {
        let [includer, included] = [includer, included].map(|file| self.done.files[file].clone());
        self.done.inclusions.push(Inclusion {
            includer,
            included,
            quoted,
            system,
        });
    }
}

pub(super) fn is_word(token: &[u8]) -> bool {
    token
        .first()
        .is_some_and(|&first| is_letter(first) && !first.is_ascii_digit())
}

/// A backslash starts a universal character name.
fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_$\\".contains(&byte)
}

fn split(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let first = *rest.first()?;
        let mut end = 1;
        if first == b'"' || first == b'\'' {
            while rest.get(end).is_some_and(|&byte| byte != first) {
                end += if rest[end] == b'\\' { 2 } else { 1 };
            }
            end += 1;
        } else if is_letter(first) {
            // C23 lets a number have `'` between its digits.
            end = rest
                .iter()
                .take_while(|&&byte| is_letter(byte) || byte == b'\'' && first.is_ascii_digit())
                .count();
        }
        let token;
        (token, rest) = rest.split_at(end.min(rest.len()));
        Some(token)
    })
}

/// An identifier as a link name has it. GCC writes its letters beyond ASCII as `\U000000f6`.
pub(super) fn spelled_out(identifier: &[u8]) -> Vec<u8> {
    let mut pieces = identifier.split(|&byte| byte == b'\\');
    let start = pieces.next().unwrap_or_default().to_vec();
    let decode = |piece: &[u8]| {
        let (digits, rest) = piece.get(1..)?.split_at_checked(if piece[0] == b'U' { 8 } else { 4 })?;
        let letter = char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?)?;
        Some([letter.to_string().as_bytes(), rest].concat())
    };
    start.into_iter().chain(pieces.filter_map(decode).flatten()).collect()
}

/// The bytes that a string literal stands for, with the escapes that compilers write in paths.
pub(super) fn unquoted(literal: &[u8]) -> Vec<u8> {
    let mut bytes = literal
        .get(1..literal.len().saturating_sub(1))
        .unwrap_or_default()
        .iter()
        .copied()
        .peekable();
    let mut plain = Vec::new();
    while let Some(byte) = bytes.next() {
        if byte != b'\\' {
            plain.push(byte);
            continue;
        }
        let digits = std::iter::from_fn(|| bytes.next_if(|digit| (b'0'..=b'7').contains(digit))).take(3);
        let octal = digits.map(|digit| digit - b'0').reduce(|high, low| high << 3 | low);
        plain.extend(octal.or_else(|| {
            bytes
                .next()
                .map(|escaped| if escaped == b't' { b'\t' } else { escaped })
        }));
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_know_their_file_and_line() {
        let text = b"# 1 \"main.c\"\n#include \"a.h\"\n# 1 \"d/\\303\\244 \\\"a.h\" 1 3\n\n'\\'' \";\"\n# 7 \"main.c\" 2\n1'0 x;";
        let scanned = Preprocessed::scan(text, &Path::to_owned);
        let tokens: Vec<(&[u8], usize, u64)> = scanned
            .tokens
            .iter()
            .map(|token| (token.text, token.file, token.line))
            .collect();
        let expected: [(&[u8], usize, u64); 5] = [
            (b"'\\''", 1, 2),
            (b"\";\"", 1, 2),
            (b"1'0", 0, 7),
            (b"x", 0, 7),
            (b";", 0, 7),
        ];
        assert_eq!(tokens, expected);
        assert_eq!(scanned.files[1], Path::new("d/ä \"a.h"));
        assert!(scanned.inclusions[0].system && scanned.inclusions[0].quoted.is_some());
    }
}
