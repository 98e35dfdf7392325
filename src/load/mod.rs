//! Joins `input` and `format`: paths in, files and units out, read in parallel.

mod file;
mod files;
pub(crate) mod library;
mod paths;

pub(crate) use files::{Content, Files, Request};
pub(crate) use paths::{Loader, Subjects};
