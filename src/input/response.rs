//! `@FILE`: lists of paths, and the response files of compilers and linkers.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::text::{self, path_from_bytes, word_from_bytes};
use crate::model::words::number;
use crate::model::{Error, Result};

const DEEPEST_NESTING: usize = 16;
/// Files that each name the next one twice would otherwise multiply without end.
const MOST_FILES: usize = 4096;
/// For all the files together.
const MOST_WORDS: usize = 1_000_000;
const MOST_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quoting {
    /// Both kinds of quote, and a backslash escapes any character.
    Gnu,
    /// Double quotes, and a backslash is special only before one.
    Windows,
}

pub(crate) fn split(text: &[u8], quoting: Quoting) -> Vec<Vec<u8>> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote: Option<u8> = None;
    let mut bytes = text.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if quote.is_none() && ends_word(byte) {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match (byte, quoting) {
            (b'\\', Quoting::Gnu) => word.extend(bytes.next()),
            (b'\\', Quoting::Windows) => {
                let run = 1 + std::iter::from_fn(|| bytes.next_if_eq(&b'\\')).count();
                let before_quote = bytes.peek() == Some(&b'"');
                word.extend(std::iter::repeat_n(b'\\', if before_quote { run / 2 } else { run }));
                word.extend(bytes.next_if(|_| before_quote && run % 2 == 1));
            }
            _ if quote == Some(byte) => quote = None,
            (b'"', _) | (b'\'', Quoting::Gnu) if quote.is_none() => quote = Some(byte),
            _ => word.push(byte),
        }
    }
    words.extend(word);
    words
}

/// As [`split`], for a command's words.
pub(crate) fn split_words(text: &[u8], quoting: Quoting) -> Vec<OsString> {
    split(text, quoting).iter().map(|word| word_from_bytes(word)).collect()
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0
}

/// Replaces each `@FILE` among a user's paths by the paths that it lists.
pub(crate) fn expand_paths(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let words = paths.iter().map(|path| path.as_os_str().to_owned());
    let mut expansion = Expansion {
        folder: Path::new(""),
        parse: &listed_paths,
        missing_is_a_word: false,
        files: 0,
        bytes: 0,
        words: Vec::new(),
    };
    expansion.add(words, 0)?;
    Ok(expansion.words.into_iter().map(PathBuf::from).collect())
}

/// Replaces each `@FILE` in a command. As for the tools themselves, a word that names no file stays.
pub(crate) fn expand_command(words: &[OsString], folder: &Path, quoting: Quoting) -> Result<Vec<OsString>> {
    let parse = |text: &[u8]| split_words(text, quoting);
    let mut expansion = Expansion {
        folder,
        parse: &parse,
        missing_is_a_word: true,
        files: 0,
        bytes: 0,
        words: Vec::new(),
    };
    expansion.add(words.iter().cloned(), 0)?;
    Ok(expansion.words)
}

struct Expansion<'a> {
    folder: &'a Path,
    parse: &'a dyn Fn(&[u8]) -> Vec<OsString>,
    missing_is_a_word: bool,
    files: usize,
    bytes: usize,
    words: Vec<OsString>,
}

impl Expansion<'_> {
    fn add(&mut self, words: impl IntoIterator<Item = OsString>, depth: usize) -> Result<()> {
        for word in words {
            let Some(file) = self.named_file(&word) else {
                self.words.push(word);
                continue;
            };
            self.files += 1;
            if depth == DEEPEST_NESTING || self.files > MOST_FILES {
                let limits = format!("{DEEPEST_NESTING} deep or {MOST_FILES} in all");
                return Err(Error::file(
                    &file,
                    format!("response files nest more than {limits}; does one name itself?"),
                ));
            }
            let text = text::read_bytes(&file)?;
            self.bytes += text.len();
            let words = text
                .split(|&byte| ends_word(byte))
                .filter(|word| !word.is_empty())
                .count();
            if self.bytes > MOST_BYTES || self.words.len() + words > MOST_WORDS {
                let limits = format!("{} words or {} MiB", number(MOST_WORDS), MOST_BYTES >> 20);
                return Err(Error::file(&file, format!("response files hold more than {limits}")));
            }
            self.add((self.parse)(&text), depth + 1)?;
        }
        Ok(())
    }

    fn named_file(&self, word: &OsStr) -> Option<PathBuf> {
        let name = word.as_encoded_bytes().strip_prefix(b"@")?;
        let file = self.folder.join(path_from_bytes(name));
        if file.is_file() {
            return Some(file);
        }

        // The word may be a path that starts with `@`. If not, reading will report the file as missing.
        let stays_a_word = self.missing_is_a_word || Path::new(word).exists();
        if stays_a_word { None } else { Some(file) }
    }
}

fn listed_paths(text: &[u8]) -> Vec<OsString> {
    text.split(|&byte| byte == b'\n' || byte == 0)
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty() && !line.starts_with(b"#"))
        .flat_map(paths_in_line)
        .map(OsString::from)
        .collect()
}

/// A line is one path if it names a file as it stands, spaces and all. Otherwise it holds words,
/// quoted in whichever way makes them all exist, or else as on Windows.
fn paths_in_line(line: &[u8]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for words in [
        vec![line.to_vec()],
        split(line, Quoting::Gnu),
        split(line, Quoting::Windows),
    ] {
        paths = words.iter().map(|word| local_spelling(word)).collect();
        if paths.iter().all(|path| path.exists()) {
            break;
        }
    }
    paths
}

/// A path written on Windows may have backslashes, and letters of its code page.
pub(crate) fn local_spelling(written: &[u8]) -> PathBuf {
    let path = path_from_bytes(written);
    if path.exists() {
        return path;
    }
    let translated = PathBuf::from(text::to_string(written.to_vec()).replace('\\', "/"));
    if translated.exists() { translated } else { path }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str, quoting: Quoting) -> Vec<String> {
        split(text.as_bytes(), quoting)
            .into_iter()
            .map(|word| String::from_utf8(word).unwrap())
            .collect()
    }

    #[test]
    fn gnu_words_have_escapes_and_both_quotes() {
        assert_eq!(
            words("a\\ b 'c \"d' \"\"\n-l\"x y\"", Quoting::Gnu),
            ["a b", "c \"d", "", "-lx y"]
        );
    }

    #[test]
    fn windows_words_keep_their_backslashes() {
        assert_eq!(
            words(r#"a\b.obj "c d\\" it's \"x"#, Quoting::Windows),
            [r"a\b.obj", r"c d\", "it's", "\"x"]
        );
    }
}
