//! Every name's definitions and references, for one target.

mod difference;
mod fingerprints;
mod lookalike;
mod name_id;
mod names;
mod offers;
mod spelling;
mod view;

pub(crate) use difference::{Difference, differ_in_linkage};
pub(crate) use lookalike::{Lookalikes, find_lookalikes};
pub(crate) use name_id::NameId;
pub(crate) use names::Entry;
pub(crate) use offers::Offer;
pub(crate) use spelling::close_spellings;
pub(crate) use view::Index;
