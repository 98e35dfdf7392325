//! Changes to a link command that may mend it. They are only proposals: `driver::mend` simulates each
//! before it is offered.

mod change;
mod line;
mod nearby;
mod order;
mod propose;
mod wording;

pub(crate) use change::{Proposal, Remedy};
pub(crate) use line::Line;
pub(crate) use nearby::files_near;
pub(crate) use propose::FailedLink;
pub(crate) use wording::Wording;
