//! The jobs that ldlint does. Each runs the stages in order, from paths to a report.

mod build_links;
mod check;
pub(crate) mod diff;
pub(crate) mod explore;
mod freshness;
mod judge;
mod leftovers;
pub(crate) mod link;
mod links;
pub(crate) mod log;
mod mend;
mod promises;
mod recorded;
pub(crate) mod run;
mod scope;
mod surroundings;
mod survey;
mod variants;
mod workspace;

pub use crate::policy::Options;
pub use check::check;
