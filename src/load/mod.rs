//! Joins `input` and `format`: paths in, files and units out, read in parallel.

mod file;
pub(crate) mod library;
mod paths;

pub(crate) use file::{Contents, read};
pub(crate) use paths::Loader;
