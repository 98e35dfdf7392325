//! Ninja's files: the manifest that CMake, Meson or GN writes, and the records that Ninja keeps.

mod build;
mod commands;
pub(crate) mod deps;
pub(crate) mod log;
mod manifest;
mod origin;
mod syntax;

pub(crate) use build::{MANIFEST, compile_steps, read};
pub(super) use origin::{sources, working_folder};
