//! Which `#include` lines can go, as the build's own compiler shows.
//!
//! Each source is preprocessed once, to learn what each line brings in, and compiled once as it is.
//! A line that would save something then gets one trial: a copy is compiled without it, and without
//! the lines that have passed so far. So the last trial that passes proves the whole list.

mod declarations;
mod graph;
mod listing;
mod search;
mod text;
mod trials;
mod workspace;

pub(crate) use search::{Unused, find};
