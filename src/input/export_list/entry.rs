//! One line of an export list, whichever its form.

use std::fmt;

use crate::model::Pattern;

pub(super) type Parsed<T> = Result<T, SyntaxError>;

pub(super) struct SyntaxError {
    pub line: usize,
    cause: String,
}

impl SyntaxError {
    pub fn new(line: usize, cause: impl Into<String>) -> Self {
        Self {
            line,
            cause: cause.into(),
        }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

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
