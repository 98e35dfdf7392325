//! One line of an export list, whichever its form.

use crate::model::Pattern;

/// What is wrong, and on which line.
pub(super) type Parsed<T> = std::result::Result<T, (usize, String)>;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub pattern: Pattern,
    pub line: usize,
    /// A `.def` file may export a function under another name than the objects have.
    pub internal: Option<Pattern>,
    pub duty: Duty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Duty {
    Export,
    /// Another DLL defines it.
    Forward,
    /// A version script's `local:`.
    Hide,
}

impl Entry {
    /// Whether it demands one name of the objects, which a glob or a forwarded name does not.
    pub fn demands_a_name(&self) -> bool {
        self.duty == Duty::Export && self.pattern.is_literal()
    }

    pub fn new(pattern: Pattern, line: usize) -> Self {
        Self {
            pattern,
            line,
            internal: None,
            duty: Duty::Export,
        }
    }
}
