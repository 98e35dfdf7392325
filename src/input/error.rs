//! The error of every reader. Loading turns it into a finding about the file.

/// Why a file or member cannot be read, and what to do about it.
#[derive(Clone, Debug)]
pub(crate) struct ReadError {
    pub cause: String,
    pub help: &'static str,
}

impl ReadError {
    pub fn new(cause: impl Into<String>, help: &'static str) -> Self {
        Self {
            cause: cause.into(),
            help,
        }
    }

    pub fn damaged(detail: impl std::fmt::Display) -> Self {
        Self::new(format!("it is truncated or damaged ({detail})"), REBUILD)
    }
}

impl From<object::Error> for ReadError {
    fn from(error: object::Error) -> Self {
        Self::damaged(error)
    }
}

pub(super) const REBUILD: &str = "build or copy it again, and let that finish before the audit";
