//! Finds and reads `ldlint.toml`, so that every fault in it comes with its line.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::input::{search, text};
use crate::model::spelling::nearest;
use crate::model::{Error, Pattern, Result};

const FILE_NAME: &str = "ldlint.toml";

/// A key's name, and how its value is stored in a `T`.
pub(crate) type Key<T> = (&'static str, fn(&mut T, &Setting) -> Result<()>);

/// One value of the file.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub key: &'a str,
    value: &'a DeValue<'a>,
    offset: usize,
    file: &'a Path,
    source: &'a str,
}

/// The nearest file from the working folder upward, by a relative path.
pub(crate) fn find() -> Option<PathBuf> {
    let depth = std::env::current_dir().ok()?.ancestors().count();
    (0..depth)
        .map(|up| std::iter::repeat_n("..", up).chain([FILE_NAME]).collect::<PathBuf>())
        .find(|path| path.is_file())
}

pub(crate) fn read<T>(file: &Path, keys: &[Key<T>], into: &mut T) -> Result<()> {
    let source = &text::read(file)?;
    let table = DeTable::parse(source)
        .map_err(|error| error_at(file, source, error.span().map_or(0, |span| span.start), error.message()))?;
    Setting {
        key: FILE_NAME,
        value: &DeValue::Table(table.into_inner()),
        offset: 0,
        file,
        source,
    }
    .fill(keys, into)
}

fn error_at(file: &Path, source: &str, offset: usize, cause: impl Display) -> Error {
    let line = 1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    Error::file(file, format!("line {line}: {cause}"))
}

impl<'a> Setting<'a> {
    pub fn error(&self, cause: impl Display) -> Error {
        error_at(self.file, self.source, self.offset, cause)
    }

    fn expected(&self, what: &str) -> Error {
        self.error(format!("`{}` must be {what}", self.key))
    }

    /// Stores each entry of a table by its key.
    pub fn fill<T>(&self, keys: &[Key<T>], into: &mut T) -> Result<()> {
        for entry in self.entries()? {
            match keys.iter().find(|&&(name, _)| name == entry.key) {
                Some((_, store)) => store(into, &entry)?,
                None => return Err(self.unknown_key(&entry, keys)),
            }
        }
        Ok(())
    }

    fn unknown_key<T>(&self, entry: &Setting, keys: &[Key<T>]) -> Error {
        let closest = nearest(entry.key, keys.iter().map(|&(name, _)| name)).unwrap_or_default();
        let place = if self.key == FILE_NAME {
            String::new()
        } else {
            format!(" under `[[{}]]`", self.key)
        };
        entry.error(format!(
            "there is no key `{}`{place}; did you mean `{closest}`?",
            entry.key
        ))
    }

    /// A table's entries, in the order of the file. `schema` comes first, as it decides how to read the rest.
    pub fn entries(&self) -> Result<Vec<Self>> {
        let entries = self.value.as_table().ok_or_else(|| self.expected("a table"))?.iter();
        let entries = entries.map(|(key, value)| Self {
            key: key.get_ref(),
            offset: key.span().start,
            ..self.child(value)
        });
        Ok(entries
            .sorted_by_key(|entry| (entry.key != "schema", entry.offset))
            .collect())
    }

    /// A list's items. Any other value is a list of one.
    pub fn items(&self) -> impl Iterator<Item = Self> {
        let items = match self.value.as_array() {
            Some(items) => items.iter().map(|item| self.child(item)).collect(),
            None => vec![*self],
        };
        items.into_iter()
    }

    fn child(&self, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            value: value.get_ref(),
            offset: value.span().start,
            ..*self
        }
    }

    pub fn is_number(&self, digits: &str) -> bool {
        self.value.as_integer().is_some_and(|number| number.as_str() == digits)
    }

    pub fn switch(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn text(&self) -> Result<String> {
        match self.value.as_str().map(str::trim) {
            Some("") => Err(self.error(format!("`{}` has an empty string", self.key))),
            Some(text) => Ok(text.to_owned()),
            // TOML reads `libcore.a = []` as a table called `libcore`.
            None if self.value.is_table() => Err(self.expected("a string or a list; put a name with a dot in quotes")),
            None => Err(self.expected("a string in quotes")),
        }
    }

    pub fn texts(&self) -> Result<Vec<String>> {
        self.items().map(|item| item.text()).collect()
    }

    /// A path starts from the file's own folder.
    pub fn path(&self) -> Result<PathBuf> {
        Ok(self.file.with_file_name("").join(self.text()?))
    }

    /// A program, perhaps with a launcher and flags. `tools/gcc` is a path like any other, and `gcc` is sought in `PATH`.
    pub fn command(&self) -> Result<String> {
        let program_at = |word: &str| {
            let path = self.file.with_file_name("").join(word);
            let is_program = word.contains(std::path::is_separator) && which::which(&path).is_ok();
            is_program.then(|| path.to_string_lossy().into_owned())
        };

        // A path with spaces needs no quotes.
        let line = self.text()?;
        if let Some(program) = program_at(&line) {
            return Ok(program);
        }

        let Some(words) = shlex::split(&line) else {
            return Ok(line);
        };
        let resolved = words
            .iter()
            .map(|word| program_at(word).unwrap_or_else(|| word.clone()))
            .collect_vec();
        if resolved == words {
            return Ok(line);
        }
        shlex::try_join(resolved.iter().map(String::as_str)).map_err(|error| self.error(error))
    }

    pub fn paths(&self) -> Result<Vec<PathBuf>> {
        self.items().map(|item| item.path()).collect()
    }

    /// No shell stands before this file, so a glob in a path's last part is expanded here.
    pub fn expanded_paths(&self) -> Result<Vec<PathBuf>> {
        Ok(self
            .paths()?
            .into_iter()
            .flat_map(|path| matches_of(&path).unwrap_or_else(|| vec![path]))
            .collect())
    }
}

fn matches_of(path: &Path) -> Option<Vec<PathBuf>> {
    let is_glob = !Pattern::new(path.file_name()?.to_str()?).is_literal();
    is_glob.then(|| search::glob(path)).filter(|paths| !paths.is_empty())
}
