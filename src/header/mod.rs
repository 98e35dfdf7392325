//! What headers declare: C through the user's compiler, C++ through libclang.

mod batch;
mod c;
mod cpp;
mod failure;
mod flags;
mod include_lines;
mod languages;
mod library;
mod mirror;
mod options;
mod ownership;
mod prelude;
mod promises;
mod reader;
mod reading;
mod sources;

#[cfg(feature = "fuzzing")]
pub(crate) use c::count_declarations;
pub(crate) use c::unquoted;
#[cfg(feature = "fuzzing")]
pub(crate) use include_lines::include_guard;
pub(crate) use include_lines::included_names;
pub(crate) use options::{HeaderOptions, Language};
pub(crate) use promises::Promises;
pub(crate) use reading::Need;
