//! The commands in a build log, each with the folder that it runs in. Nothing here runs any.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::shell::{self, Token};
use crate::input::search;
use crate::input::text::{path_from_bytes, word_from_bytes};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Command {
    pub folder: PathBuf,
    pub words: Vec<OsString>,
    /// A word whose value only a shell could tell, such as `$(pkg-config --libs x)`.
    pub unexpanded: Option<String>,
}

/// `text` has `\n` for line ends, and `start` is the folder of the build.
pub(crate) fn commands(text: &[u8], start: &Path) -> Vec<Command> {
    let (mut folders, mut commands) = (vec![start.to_owned()], Vec::new());
    for line in logical_lines(text) {
        let line = without_prefix(line.trim_ascii());
        let folder = folders.last().cloned().unwrap_or_default();
        if let Some(entered) = directory_line(line, b": Entering directory ") {
            folders.push(folder.join(entered));
        } else if directory_line(line, b": Leaving directory ").is_some() {
            folders.truncate((folders.len() - 1).max(1));
        } else {
            split_line(line, folder, &mut commands);
        }
    }
    commands
}

fn logical_lines(text: &[u8]) -> Vec<Vec<u8>> {
    let mut lines: Vec<Vec<u8>> = vec![Vec::new()];
    for line in text.split(|&byte| byte == b'\n') {
        let continued = line.strip_suffix(b"\\");
        lines
            .last_mut()
            .into_iter()
            .for_each(|last| last.extend(continued.unwrap_or(line)));
        lines.extend(continued.is_none().then(Vec::new));
    }
    lines
}

/// Drops Ninja's `[3/9]` and libtool's `libtool: link:`.
fn without_prefix(line: &[u8]) -> &[u8] {
    let counted = line.strip_prefix(b"[").and_then(|rest| {
        Some(
            &rest[memchr::memchr(b']', rest).filter(|&at| at < 16 && rest[..at].iter().any(u8::is_ascii_digit))? + 1..],
        )
    });
    counted
        .or(line.strip_prefix(b"libtool: link:"))
        .or(line.strip_prefix(b"libtool: relink:"))
        .unwrap_or(line)
}

fn directory_line(line: &[u8], phrase: &[u8]) -> Option<PathBuf> {
    let at = memchr::memmem::find(line, phrase).filter(|&at| !line[..at].contains(&b' '))?;
    let quoted = String::from_utf8_lossy(&line[at + phrase.len()..]);
    let name = quoted.trim_matches(['\'', '`', '"', '‘', '’']);
    let start = at + phrase.len() + quoted.find(name).unwrap_or(0);
    let end = line.len() - (quoted.len() - quoted.find(name).unwrap_or(0) - name.len());
    Some(path_from_bytes(line.get(start..end)?))
}

/// Each line has a shell of its own, so a `cd` lasts to its end, or to the end of its parentheses.
fn split_line(line: &[u8], mut folder: PathBuf, commands: &mut Vec<Command>) {
    let mut outer: Vec<PathBuf> = Vec::new();
    let mut current = Command::default();
    for token in shell::tokens(line).into_iter().chain([Token::End]) {
        if let Token::Word(word) = token {
            let text = word_from_bytes(&word.text);
            let is_keyword = current.words.is_empty()
                && ["if", "then", "else", "do", "{", "!", "exec"]
                    .iter()
                    .any(|keyword| text == *keyword);
            current.unexpanded = current
                .unexpanded
                .or(word.needs_shell.then(|| text.to_string_lossy().into_owned()));
            let matches = if word.has_wildcard {
                search::glob(&folder.join(&text))
            } else {
                Vec::new()
            };
            current
                .words
                .extend((matches.is_empty() && !is_keyword).then_some(text));
            current.words.extend(
                matches
                    .iter()
                    .map(|path| path.strip_prefix(&folder).unwrap_or(path).into()),
            );
            continue;
        }
        let command = std::mem::take(&mut current);
        match command.words.as_slice() {
            [cd, .., target] if cd == "cd" => folder.push(target),
            [] => {}
            _ => commands.push(Command {
                folder: folder.clone(),
                ..command
            }),
        }
        match token {
            Token::Open => outer.push(folder.clone()),
            Token::Close => folder = outer.pop().unwrap_or(folder),
            _ => {}
        }
    }
}

impl Command {
    pub fn new(words: Vec<OsString>, folder: Option<PathBuf>) -> Self {
        Self {
            folder: folder.unwrap_or_default(),
            words,
            unexpanded: None,
        }
    }

    /// The files that it writes, as far as its words show them.
    pub fn products(&self) -> Vec<PathBuf> {
        let words: Vec<String> = self
            .words
            .iter()
            .map(|word| word.to_string_lossy().into_owned())
            .collect();
        let after_flag = words
            .windows(2)
            .filter(|pair| pair[0] == "-o")
            .map(|pair| pair[1].clone());
        let joined = words
            .iter()
            .filter_map(|word| {
                ["/out:", "-out:", "/OUT:", "/Fo", "-Fo"]
                    .iter()
                    .find_map(|flag| word.strip_prefix(flag))
            })
            .map(str::to_owned);
        let archive = words
            .iter()
            .filter(|word| words[0].ends_with("ar") && word.ends_with(".a"))
            .take(1)
            .cloned();
        let compiles = words.iter().any(|word| word == "-c") && !words.iter().any(|word| word == "-o");
        let objects = words
            .iter()
            .filter(|word| compiles && !word.starts_with('-'))
            .filter_map(|word| {
                Some(
                    Path::new(Path::new(word).file_name()?)
                        .with_extension("o")
                        .to_string_lossy()
                        .into_owned(),
                )
            });
        after_flag
            .chain(joined)
            .chain(archive)
            .chain(objects)
            .map(|name| self.folder.join(name))
            .collect()
    }

    /// The file of `cmake -E cmake_link_script FILE`.
    pub fn cmake_link_script(&self) -> Option<PathBuf> {
        self.words
            .windows(2)
            .find(|pair| pair[0] == "cmake_link_script")
            .map(|pair| self.folder.join(&pair[1]))
    }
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
