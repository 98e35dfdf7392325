//! The third phase: what the loaded objects' sections and relocations add to their names.
//!
//! Most of what is noted here is a fault only if its code turns out to be live.

mod copies;
mod groups;
mod notes;
mod pic;
mod scan;

pub(crate) use notes::{NonPic, Stack};
pub(super) use notes::{Relocations, Site};
pub(super) use pic::is_exported;
pub(super) use scan::{has_use, scan};
