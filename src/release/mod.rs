//! What a project promises of its libraries, and how two releases differ.

#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {}

pub(crate) struct Comparison<'a> {
    pub old: &'a crate::index::Index<'a>,
}
