//! The fourth phase: which code is live once COMDAT groups are merged and garbage is collected.
//!
//! Most linkers mind an undefined name only where live code uses it. A sound link has no such question,
//! and this phase then does not run.

mod atoms;
mod discarded;
mod graph;
mod keep;
mod liveness;
mod roots;
mod walk;

pub(crate) use discarded::DiscardedUse;
pub(super) use liveness::{Life, Liveness};
