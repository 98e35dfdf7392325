//! How two releases of a library differ.

mod change;
mod comparison;
mod release;

pub(crate) use change::{Aspect, Change};
pub(crate) use comparison::Comparison;
pub(crate) use release::Release;
