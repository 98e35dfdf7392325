//! The jobs that ldlint does. Each runs the stages in order, from paths to a report.

mod check;
pub(crate) mod diff;
pub(crate) mod explore;
mod judge;
pub(crate) mod link;
pub(crate) mod log;

mod promises;

pub use crate::policy::Options;
pub use check::check;
