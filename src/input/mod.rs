//! Paths to bytes: folders, archives, universal files, response files and linker scripts.

mod archive;
mod budget;
pub(crate) mod export_list;
pub(crate) mod folder;
pub(crate) mod response;
pub(crate) mod script;
pub(crate) mod search;
#[cfg(unix)]
mod shrinking;
mod signature;
mod store;
pub(crate) mod text;
mod thin;
mod universal;

use std::path::Path;

pub(crate) use archive::{Listing, Member, index_names};
pub(crate) use budget::Budget;
#[cfg(unix)]
pub(crate) use shrinking::report_shrinking_files;
pub(crate) use signature::Signature;
pub(crate) use store::{Store, affordable_threads};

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

const REBUILD: &str = "build or copy it again, and let that finish before the audit";

/// A whole file, or one slice of a universal file.
pub(crate) enum Part<'a> {
    Archive(Listing<'a>),
    Single(&'a [u8]),
}

/// Opens the containers around a file's objects.
pub(crate) fn unpack<'a>(store: &'a Store, path: &Path, bytes: &'a [u8]) -> Result<Vec<Part<'a>>, ReadError> {
    let slices = match Signature::of(bytes) {
        Signature::Universal => universal::slices(bytes)?,
        _ => vec![bytes],
    };
    let part = |slice: &'a [u8]| match Signature::of(slice) {
        Signature::Archive => archive::list(store, path, slice).map(Part::Archive),
        _ => Ok(Part::Single(slice)),
    };
    slices.into_iter().map(part).collect()
}

/// Other systems let no one shorten a mapped file.
#[cfg(not(unix))]
pub(crate) fn report_shrinking_files() {}
