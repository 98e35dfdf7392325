//! What is loaded and who wins: for a real link command, or as far as `check` can infer it.

mod diagnosis;
pub(crate) mod inferred;
mod resolution;

pub(crate) use diagnosis::Diagnosis;
pub(crate) use resolution::{Clash, Conflict, Resolution, Unresolved};
