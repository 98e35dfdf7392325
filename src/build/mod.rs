//! The records that a build leaves: link commands, compile commands, dependency files and logs.

mod budget;
pub(crate) mod cmake;
pub(crate) mod command;
pub(crate) mod compile_commands;
pub(crate) mod compiles;
pub(crate) mod depfile;
pub(crate) mod kbuild;
pub(crate) mod kinds;
mod leftovers;
pub(crate) mod log;
mod make;
mod meson;
pub(crate) mod ninja;
pub(crate) mod paths;
pub(crate) mod plan;
pub(crate) mod plans;
pub(crate) mod records;
mod script;
mod shell;
mod steps;
pub(crate) mod targets;
mod wildcards;
mod wrappers;
