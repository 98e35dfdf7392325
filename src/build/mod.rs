//! The records that a build leaves: compile commands and dependency files.

pub(crate) mod compile_commands;
pub(crate) mod depfile;
pub(crate) mod log;
pub(crate) mod ninja;
pub(crate) mod records;
mod shell;
