//! What is loaded and who wins: for a real link command, or as far as `check` can infer it.

pub(crate) mod command;
pub(crate) mod dependencies;
mod diagnosis;
pub(crate) mod inferred;
mod real;
mod resolution;

pub(crate) use diagnosis::Diagnosis;
pub(crate) use real::{Cause, Exports, Line, Link, Load, NonPic, Stack, resolve};
pub(crate) use resolution::{Clash, Conflict, Resolution, Unresolved};
