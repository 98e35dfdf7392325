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

/// Runs each scanner over bytes that stand for both a source and its listing.
#[cfg(feature = "fuzzing")]
pub(crate) fn count_whole_includes(bytes: &[u8]) -> usize {
    let names = [b"area".to_vec()].into_iter().collect();
    std::hint::black_box(declarations::files_that_declare(bytes, &names));

    let source = text::SourceText::new(bytes);
    let graph = graph::IncludeGraph::new(bytes, "a.c".as_ref());
    let lines = graph.lines();
    lines
        .filter(|&(line, header)| source.is_whole_include(line, header))
        .count()
}
