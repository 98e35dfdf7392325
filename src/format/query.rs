//! A question about a library's exports, and its answer.

use crate::model::Target;

/// A library's target, and the exports that were asked for.
pub(super) type Probed<'a> = (Target, Vec<&'a [u8]>);

/// Which of a library's exports are wanted.
#[derive(Clone, Copy)]
pub(crate) enum Query<'q> {
    All,
    /// Enough of them to tell what the library is.
    Sample,
    Among(&'q foldhash::HashSet<&'q [u8]>),
}

impl Query<'_> {
    pub const SAMPLE: usize = 128;
}
