//! The first phase: finds and reads a command's files, and lists the names that the command itself wants.

mod exports;
mod locate;
mod open;
mod opened;
mod roots;

pub(crate) use opened::OpenedInputs;
pub(super) use opened::{Assignment, Step, requested_libraries};
pub(super) use roots::{LAZY_BINDER, microsoft_link_name};
