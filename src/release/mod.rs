//! What a project promises of its libraries, and how two releases differ.

mod change;
mod comparison;
mod contract;
mod export_list;
mod names;
mod surface;

pub(crate) use change::{Aspect, Change};
pub(crate) use comparison::{Comparison, Release};
pub(crate) use contract::{Contract, Layer};
pub(crate) use export_list::ExportList;
#[cfg(feature = "fuzzing")]
pub(crate) use export_list::count_entries;
pub(crate) use names::{NameSet, Spellings};
pub(crate) use surface::{Global, Surface};
