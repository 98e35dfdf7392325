//! The records that a build leaves: compile commands and dependency files.

pub(crate) mod compile_commands;
pub(crate) mod log;
mod shell;
