//! The libraries outside the inputs that could supply what the inputs lack.

mod copies;
mod declared;
mod find;
mod listing;
mod needs;
mod search;
mod supplier;

pub(crate) use declared::{absent_needs, packages_of, supplied_by_package};
pub(crate) use find::{find_suppliers, neighbours};
pub(crate) use needs::needed_flags;
pub(crate) use supplier::Supplier;
