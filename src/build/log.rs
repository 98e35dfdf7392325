//! The commands in a build log, each with the folder that it runs in. Nothing here runs any.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::paths::LONGEST_PATH;
use super::shell::{self, Token, Word};
use crate::input::search;
use crate::input::text::{path_from_bytes, word_from_bytes};
use crate::toolchain::flags::{self, Argument, Dialect, Role};

/// These can stand before a command, and are no part of it.
const SHELL_KEYWORDS: [&str; 7] = ["if", "then", "else", "do", "{", "!", "exec"];
/// How Microsoft's tools are told their output, which is joined to the flag.
const MICROSOFT_OUTPUT_FLAGS: [&str; 5] = ["/out:", "-out:", "/OUT:", "/Fo", "-Fo"];
/// What Make puts around a folder's name. It depends on its version and on the locale.
const MAKE_QUOTES: [&str; 5] = ["'", "`", "\"", "‘", "’"];
/// The longest text in brackets that is taken for a counter of progress.
const LONGEST_COUNTER: usize = 15;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Command {
    pub folder: PathBuf,
    pub words: Vec<OsString>,
    /// A word whose value only a shell could tell, such as `$(pkg-config --libs x)`.
    pub unexpanded: Option<String>,
}

/// `text` has `\n` for line ends, and `start` is the folder of the build.
pub(crate) fn commands(text: &[u8], start: &Path) -> Vec<Command> {
    let mut commands = Vec::new();
    // The folders that Make has entered and not yet left.
    let mut entered: Vec<PathBuf> = Vec::new();

    for line in logical_lines(text) {
        let line = without_prefix(line.trim_ascii());
        let folder = entered.last().map_or(start, PathBuf::as_path);
        if let Some(name) = directory_line(line, b": Entering directory ") {
            entered.push(folder.join(name));
        } else if directory_line(line, b": Leaving directory ").is_some() {
            entered.pop();
        } else {
            commands.extend(split_line(line, folder.to_owned()));
        }
    }
    commands
}

/// Joins each line that ends in a backslash to the next.
fn logical_lines(text: &[u8]) -> Vec<Vec<u8>> {
    let mut lines = Vec::new();
    let mut current = Vec::new();
    for line in text.split(|&byte| byte == b'\n') {
        if let Some(start) = line.strip_suffix(b"\\") {
            current.extend(start);
        } else {
            current.extend(line);
            lines.push(std::mem::take(&mut current));
        }
    }
    lines.push(current);
    lines
}

/// Drops Ninja's `[3/9]` and libtool's `libtool: link:`.
fn without_prefix(line: &[u8]) -> &[u8] {
    if let Some(rest) = line.strip_prefix(b"[")
        && let Some(end) = memchr::memchr(b']', rest)
        && end <= LONGEST_COUNTER
        && rest[..end].iter().any(u8::is_ascii_digit)
    {
        return &rest[end + 1..];
    }
    line.strip_prefix(b"libtool: link:")
        .or(line.strip_prefix(b"libtool: relink:"))
        .unwrap_or(line)
}

/// The folder in a line such as `make[1]: Entering directory '/src'`.
fn directory_line(line: &[u8], phrase: &[u8]) -> Option<PathBuf> {
    let (program, rest) = line.split_at(memchr::memmem::find(line, phrase)?);
    if program.contains(&b' ') {
        return None;
    }

    let mut name = &rest[phrase.len()..];
    while let Some(rest) = MAKE_QUOTES.iter().find_map(|quote| name.strip_prefix(quote.as_bytes())) {
        name = rest;
    }
    while let Some(rest) = MAKE_QUOTES.iter().find_map(|quote| name.strip_suffix(quote.as_bytes())) {
        name = rest;
    }
    Some(path_from_bytes(name))
}

/// Each line has a shell of its own, so a `cd` lasts to its end, or to the end of its parentheses.
fn split_line(line: &[u8], mut folder: PathBuf) -> Vec<Command> {
    let mut commands = Vec::new();
    let mut outer_folders: Vec<PathBuf> = Vec::new();
    let mut current = Command::default();

    for token in shell::tokens(line).into_iter().chain([Token::End]) {
        if let Token::Word(word) = token {
            current.add_word(&word, &folder);
            continue;
        }

        let command = std::mem::take(&mut current);
        match command.words.as_slice() {
            [cd, .., target] if cd == "cd" => {
                if folder.as_os_str().len() + target.len() <= LONGEST_PATH {
                    folder.push(target);
                }
            }
            [] => {}
            _ => commands.push(Command {
                folder: folder.clone(),
                ..command
            }),
        }

        match token {
            Token::Open => outer_folders.push(folder.clone()),
            Token::Close => folder = outer_folders.pop().unwrap_or(folder),
            Token::End | Token::Word(_) => {}
        }
    }
    commands
}

impl Command {
    pub fn new(words: Vec<OsString>, folder: Option<PathBuf>) -> Self {
        Self {
            folder: folder.unwrap_or_default(),
            words,
            unexpanded: None,
        }
    }

    /// Expands a wildcard in `folder`. One that matches nothing stays as it is, as in a shell.
    fn add_word(&mut self, word: &Word, folder: &Path) {
        let text = word_from_bytes(&word.text);
        if self.words.is_empty() && SHELL_KEYWORDS.iter().any(|keyword| text == *keyword) {
            return;
        }
        if word.needs_shell && self.unexpanded.is_none() {
            self.unexpanded = Some(text.to_string_lossy().into_owned());
        }

        let matches = if word.has_wildcard {
            search::glob(&folder.join(&text))
        } else {
            Vec::new()
        };
        if matches.is_empty() {
            self.words.push(text);
        }
        for path in &matches {
            self.words.push(path.strip_prefix(folder).unwrap_or(path).into());
        }
    }

    /// The files that it writes, as far as its words show them. The program may be any tool.
    pub fn products(&self) -> Vec<PathBuf> {
        let Some((program, words)) = self.words.split_first() else {
            return Vec::new();
        };
        let mut products = compiler_products(words);

        for word in words {
            let word = word.to_string_lossy();
            if let Some(name) = MICROSOFT_OUTPUT_FLAGS.iter().find_map(|flag| word.strip_prefix(flag)) {
                products.push(name.into());
            }
        }

        let is_archiver = program.as_encoded_bytes().ends_with(b"ar");
        if is_archiver && let Some(archive) = words.iter().find(|word| word.as_encoded_bytes().ends_with(b".a")) {
            products.push(archive.into());
        }
        products.iter().map(|name| self.folder.join(name)).collect()
    }

    /// The file of `cmake -E cmake_link_script FILE`.
    pub fn cmake_link_script(&self) -> Option<PathBuf> {
        self.words
            .windows(2)
            .find(|pair| pair[0] == "cmake_link_script")
            .map(|pair| self.folder.join(&pair[1]))
    }
}

/// What `-o` names. Without it, `-c src/a.c` writes `a.o`.
fn compiler_products(words: &[OsString]) -> Vec<PathBuf> {
    let arguments = flags::parse(words, Dialect::Gnu);
    let mut flags = arguments.iter().filter_map(Argument::flag);

    let outputs: Vec<PathBuf> = flags
        .clone()
        .filter(|flag| flag.role == Role::Output)
        .map(|flag| PathBuf::from(&flag.value))
        .collect();
    if !outputs.is_empty() || !flags.any(|flag| flag.name == "-c") {
        return outputs;
    }

    let files = arguments
        .iter()
        .filter(|argument| argument.flag().is_none())
        .flat_map(Argument::words);
    files
        .filter_map(|file| Path::new(file).file_name())
        .map(|name| Path::new(name).with_extension("o"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(log: &str) -> Vec<String> {
        let show = |command: &Command| {
            format!(
                "{}: {}",
                command.folder.display(),
                command.words.join(" ".as_ref()).display()
            )
        };
        commands(log.as_bytes(), Path::new("top")).iter().map(show).collect()
    }

    #[test]
    fn folders_follow_make_and_cd() {
        let log = "make[1]: Entering directory '/src'\n(cd a && cc 1.o); cc \\\n  2.o >log 2>&1\nmake[1]: Leaving directory '/src'\n[2/3] cd b; cc '3 .o'";
        assert_eq!(read(log), ["/src/a: cc 1.o", "/src: cc 2.o", "top/b: cc 3 .o"]);
    }

    #[test]
    fn products_are_named_or_follow_from_the_sources() {
        let found = commands(
            b"cc -c src/a.c -I inc; cc -c b.c -o x.o; ar rc libz.a x.o",
            Path::new(""),
        );
        let products: Vec<PathBuf> = found.iter().flat_map(Command::products).collect();
        assert_eq!(products, ["a.o", "x.o", "libz.a"].map(PathBuf::from));
    }

    #[test]
    fn a_stray_quote_spoils_only_its_line() {
        assert_eq!(read("echo don't\ncc a.o")[1], "top: cc a.o");
    }

    #[test]
    fn substitutions_are_named_and_not_run() {
        let found = commands(b"cc a.o $(pkg-config --libs x; y) -Wl,-rpath,'$ORIGIN'", Path::new(""));
        assert_eq!(
            (found.len(), found[0].unexpanded.as_deref()),
            (1, Some("$(pkg-config --libs x; y)"))
        );
    }
}
