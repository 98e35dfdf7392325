//! Which headers to read, and how.

use std::path::PathBuf;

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
