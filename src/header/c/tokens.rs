//! The output of `cc -E -dI` as tokens, each with its file and line.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::header::include_lines::IncludeLine;
use crate::header::ownership::Inclusion;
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
    /// By the name that the compiler gives each.
    known: HashMap<PathBuf, KnownFile>,
    includers: Vec<usize>,
    file: usize,
    line: u64,
    pending: Option<PendingInclude>,
}

#[derive(Clone, Copy)]
struct KnownFile {
    /// In `Preprocessed::files`.
    position: usize,
    is_system: bool,
}

/// A quoted `#include` whose file has not been entered yet.
struct PendingInclude {
    includer: usize,
    name: PathBuf,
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

        for line in text.split(|&byte| byte == b'\n') {
            scanner.scan_line(line);
        }
        scanner.settle_pending();
        scanner.done
    }
}

impl<'t> Scanner<'t, '_> {
    fn scan_line(&mut self, line: &'t [u8]) {
        let file = self.file;
        let number = self.line;
        self.line = self.line.saturating_add(1);

        let mut kept = line;
        match line.trim_ascii_start().strip_prefix(b"#") {
            Some(directive) if directive.starts_with(b"include") || directive.starts_with(b"import") => {
                self.settle_pending();
                let quoted = IncludeLine::parse(line).filter(|include| include.is_quoted);
                self.pending = quoted.map(|include| PendingInclude {
                    includer: file,
                    name: include.name,
                });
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

    fn enter(&mut self, name: PathBuf, is_system: bool) {
        let files = &mut self.done.files;
        let known = self.known.entry(name).or_insert_with_key(|name| {
            files.push((self.identity)(name));
            KnownFile {
                position: files.len() - 1,
                is_system,
            }
        });
        let entered = known.position;

        let quoted = self.pending.take().map(|pending| pending.name);
        self.record(self.file, entered, quoted, is_system);
        self.includers.push(self.file);
        self.file = entered;
    }

    /// Records an `#include` that entered no file, because an include guard kept the compiler from
    /// reading it twice. It is taken for the known file beside the includer, or else for the shortest
    /// known path that ends in its name.
    fn settle_pending(&mut self) {
        let Some(PendingInclude { includer, name }) = self.pending.take() else {
            return;
        };
        let files = &self.done.files;
        let beside = (self.identity)(&files[includer].with_file_name("").join(&name));

        let best = self
            .known
            .iter()
            .filter(|(path, file)| files[file.position] == beside || path.ends_with(&name))
            .map(|(_, &file)| file)
            .min_by_key(|file| {
                let path = &files[file.position];
                (*path != beside, path.components().count(), file.position)
            });
        if let Some(file) = best {
            self.record(includer, file.position, Some(name), file.is_system);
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
        rest.split_off(..token_length(rest)?)
    })
}

/// The length of the token that `text` starts with. None where it is empty.
fn token_length(text: &[u8]) -> Option<usize> {
    let first = *text.first()?;

    if first == b'"' || first == b'\'' {
        let mut end = 1;
        while end < text.len() && text[end] != first {
            end += if text[end] == b'\\' { 2 } else { 1 };
        }
        return Some(text.len().min(end + 1));
    }

    if is_letter(first) {
        // C23 lets a number have `'` between its digits.
        let is_number = first.is_ascii_digit();
        return Some(
            text.iter()
                .take_while(|&&byte| is_letter(byte) || (is_number && byte == b'\''))
                .count(),
        );
    }
    Some(1)
}

/// An identifier as a link name has it. GCC writes its letters beyond ASCII as `\U000000f6`.
pub(super) fn spelled_out(identifier: &[u8]) -> Vec<u8> {
    let mut pieces = identifier.split(|&byte| byte == b'\\');
    let mut spelled = pieces.next().unwrap_or_default().to_vec();
    for (letter, rest) in pieces.filter_map(universal_character) {
        spelled.extend(letter.to_string().bytes());
        spelled.extend(rest);
    }
    spelled
}

/// Splits `u00f6x` or `U000000f6x` into its letter and the rest.
fn universal_character(escape: &[u8]) -> Option<(char, &[u8])> {
    let (&kind, rest) = escape.split_first()?;
    let (digits, rest) = rest.split_at_checked(if kind == b'U' { 8 } else { 4 })?;
    let code = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
    Some((char::from_u32(code)?, rest))
}

/// The bytes that a string literal stands for, with the escapes that compilers write in paths.
pub(crate) fn unquoted(literal: &[u8]) -> Vec<u8> {
    let inside = literal.get(1..literal.len().saturating_sub(1)).unwrap_or_default();
    let mut bytes = inside.iter().copied().peekable();

    let mut plain = Vec::new();
    while let Some(byte) = bytes.next() {
        if byte != b'\\' {
            plain.push(byte);
            continue;
        }

        let digits = std::iter::from_fn(|| bytes.next_if(|digit| (b'0'..=b'7').contains(digit))).take(3);
        let octal = digits.map(|digit| digit - b'0').reduce(|high, low| high << 3 | low);
        if let Some(byte) = octal {
            plain.push(byte);
        } else if let Some(escaped) = bytes.next() {
            plain.push(if escaped == b't' { b'\t' } else { escaped });
        }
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
