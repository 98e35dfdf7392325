//! How a build hangs together: answers to questions, where the rules give findings.

pub(crate) mod graph;
pub(crate) mod includes;
mod inclusion;
pub(crate) mod unused;
pub(crate) mod why;

#[cfg(feature = "fuzzing")]
pub(crate) use inclusion::includers;
