//! Paths to bytes: folders, archives, universal files, response files and linker scripts.

mod archive;
mod budget;
mod error;
pub(crate) mod export_list;
pub(crate) mod folder;
mod member;
mod presence;
pub(crate) mod replacement;
pub(crate) mod response;
pub(crate) mod run_path;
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

pub(crate) use archive::{Listing, index_names};
pub(crate) use budget::Budget;
pub(crate) use error::ReadError;
pub(crate) use member::Member;
pub(crate) use presence::Presence;
#[cfg(unix)]
pub(crate) use shrinking::report_shrinking_files;
pub(crate) use signature::Signature;
pub(crate) use store::{Store, affordable_threads};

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

    let mut parts = Vec::with_capacity(slices.len());
    for slice in slices {
        parts.push(match Signature::of(slice) {
            Signature::Archive => Part::Archive(archive::list(store, path, slice)?),
            _ => Part::Single(slice),
        });
    }
    Ok(parts)
}

/// Other systems let no one shorten a mapped file.
#[cfg(not(unix))]
pub(crate) fn report_shrinking_files() {}
