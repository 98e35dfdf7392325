//! What headers declare.

use std::path::PathBuf;

use crate::index::Index;
use crate::model::Result;
use crate::toolchain::CompilerOptions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
pub(crate) enum Language {
    #[serde(rename = "c")]
    C,
    #[value(name = "c++")]
    #[serde(rename = "c++")]
    Cpp,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct HeaderOptions {
    /// Files and folders.
    pub paths: Vec<PathBuf>,
    pub language: Option<Language>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub compile_commands: Option<PathBuf>,
}

/// The names that the headers promise, for one target.
pub(crate) struct Promises {}

impl Promises {
    /// None where no header is given.
    pub fn read(_options: &HeaderOptions, _compiler: &CompilerOptions, _index: &Index) -> Result<Option<Self>> {
        Ok(None)
    }

    pub fn declares(&self, _link_name: &[u8]) -> bool {
        true
    }
}
