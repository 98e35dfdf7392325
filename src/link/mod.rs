//! What is loaded and who wins: for a real link command, or as far as `check` can infer it.

pub(crate) mod dependencies;
mod diagnosis;
pub(crate) mod inferred;
mod resolution;

pub(crate) use diagnosis::Diagnosis;
pub(crate) use resolution::{Clash, Conflict, Resolution, Unresolved};

/// A real link command, resolved.
pub(crate) struct Link {}
