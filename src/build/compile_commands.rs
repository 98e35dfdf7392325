//! `compile_commands.json`: how each source file of a build was compiled.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use crate::input::response::{self, Quoting};
use crate::input::text;
use crate::model::{Error, Result};

const FILE_NAME: &str = "compile_commands.json";

#[derive(Clone, Debug)]
pub(crate) struct CompileCommand {
    /// Where it ran. Relative paths among `words` start here.
    pub directory: PathBuf,
    /// The source file, joined to `directory`.
    pub file: PathBuf,
    /// The compiler and its arguments, with response files expanded. The sources of one command share them.
    pub words: Arc<[OsString]>,
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Reads the database at `path`, which is the file or its folder.
pub(crate) fn read(path: &Path) -> Result<Vec<CompileCommand>> {
    let path = if path.is_dir() {
        path.join(FILE_NAME)
    } else {
        path.to_owned()
    };
    let entries: Vec<Entry> = serde_json::from_str(&text::read(&path)?)
        .map_err(|error| Error::file(&path, format!("it is not a list of compile commands: {error}")))?;
    entries.into_iter().map(|entry| entry.resolve(&path)).collect()
}

impl Entry {
    fn resolve(self, database: &Path) -> Result<CompileCommand> {
        // A folder such as `C:\build` shows that the command was written for Windows.
        let has_drive = self.directory.as_os_str().as_encoded_bytes().get(1) == Some(&b':');
        let quoting = if has_drive { Quoting::Windows } else { Quoting::Gnu };

        let words: Vec<OsString> = match (self.arguments, self.command) {
            (Some(arguments), _) => arguments.into_iter().map(OsString::from).collect(),
            (None, Some(line)) => response::split_words(line.as_bytes(), quoting),
            (None, None) => {
                let cause = format!(
                    "the entry for {} has neither `command` nor `arguments`",
                    self.file.display()
                );
                return Err(Error::file(database, cause));
            }
        };

        let directory = database.with_file_name("").join(self.directory);
        let words = response::expand_command(&words, &directory, quoting)?;
        Ok(CompileCommand {
            file: directory.join(self.file),
            directory,
            words: words.into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_text(json: &str) -> Result<Vec<CompileCommand>> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(FILE_NAME), json).unwrap();
        read(folder.path())
    }

    #[test]
    fn every_form_gives_the_same_words() {
        let commands = read_text(
            r#"[{"directory": "/b", "file": "a.c", "command": "cc '-Ia b' -DS=\\\"x\\\""},
                {"directory": "/b", "file": "/b/a.c", "arguments": ["cc", "-Ia b", "-DS=\"x\""]},
                {"directory": "C:\\b", "file": "/b/a.c", "command": "cc \"-Ia b\" -DS=\\\"x\\\""}]"#,
        );
        for command in commands.unwrap() {
            assert_eq!(*command.words, ["cc", "-Ia b", "-DS=\"x\""]);
            assert_eq!(command.file, Path::new("/b/a.c"));
        }
    }

    #[test]
    fn a_damaged_database_is_named() {
        for json in ["[{", "{}", r#"[{"directory": "/b", "file": "a.c"}]"#] {
            assert!(read_text(json).unwrap_err().to_string().contains(FILE_NAME));
        }
    }
}
