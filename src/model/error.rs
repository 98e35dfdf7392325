//! Why a job could not be done.

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A fault that stops the whole job. A fault in one input is a finding instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request itself is wrong, or names nothing to audit.
    #[error("{0}")]
    Usage(String),
    /// A file that the job depends on cannot be used.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A compiler could not be started, or failed.
    #[error("{program}: {cause}")]
    Tool {
        /// The program's name.
        program: String,
        /// What it said, or why it did not start.
        cause: String,
    },
    /// The report could not be written.
    #[error("cannot write the report: {0}")]
    Output(#[from] std::io::Error),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }
}
