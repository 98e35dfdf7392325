//! How two releases of a library differ.

mod change;
mod comparison;

pub(crate) use change::{Aspect, Change};
pub(crate) use comparison::{Comparison, Release};
