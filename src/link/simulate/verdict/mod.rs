//! The last phase: gathers the link's faults, from which both its verdict and its findings follow.

mod absent;
mod clashes;
mod conclude;
mod discarded;
mod doubts;
mod faults;
mod interface;
mod link;
mod lto;
mod options;
mod order;
mod refused;
mod versions;
mod warnings;

pub(super) use conclude::conclude;
pub(crate) use link::{Fault, Link, Setting, UnreadableLto};
