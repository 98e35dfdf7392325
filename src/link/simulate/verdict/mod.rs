//! The last phase: gathers the link's faults, from which both its verdict and its findings follow.

mod absent;
mod clashes;
mod conclude;
mod doubts;
mod faults;
mod link;
mod options;
mod order;

pub(super) use conclude::conclude;
pub(crate) use link::{Fault, Link, Setting};
