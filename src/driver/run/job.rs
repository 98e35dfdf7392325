//! The link that an examiner is given, in a file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::build::command::Command;
use crate::model::{Error, Result};

/// At least one of the two commands is there.
#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    /// The compiler's command, where one calls the linker.
    pub driver: Option<Vec<OsString>>,
    /// The linker's, where it was seen to start.
    pub linker: Option<Vec<OsString>>,
    pub folder: OsString,
}

impl Job {
    /// The command that is nearest to the linker.
    pub fn command(&self) -> Command {
        let words = self.linker.as_ref().or(self.driver.as_ref());
        Command::new(words.cloned().unwrap_or_default(), Some(self.folder.clone().into()))
    }
}

/// Where the examiner leaves its answer to the job in `file`.
pub(super) fn answer_file(file: &Path) -> PathBuf {
    file.with_extension("answer")
}

pub(super) fn save(file: &Path, value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_vec(value).map_err(|error| Error::file(file, error))?;
    std::fs::write(file, json).map_err(|error| Error::file(file, error))
}

pub(super) fn load<T: DeserializeOwned>(file: &Path) -> Result<T> {
    let json = std::fs::read(file).map_err(|error| Error::file(file, error))?;
    serde_json::from_slice(&json).map_err(|error| Error::file(file, error))
}
