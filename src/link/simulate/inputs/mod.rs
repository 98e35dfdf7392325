//! The first phase: finds and reads a command's files, and lists the names that the command itself wants.

mod dependencies;
mod exports;
mod locate;
mod open;
mod opened;
mod opener;
mod placement;
mod roots;
mod scripts;

pub(crate) use opened::OpenedInputs;
pub(super) use opened::{Assignment, GivenAs, Step, requested_libraries};
pub(super) use placement::{Placement, SectionPatterns};
pub(super) use roots::{LAZY_BINDER, microsoft_link_name};
