//! How a command ends, and what it says on standard error.

use std::fmt::Display;
use std::io::Write;

use itertools::Itertools;

use crate::model::Unreadable;
use crate::report::printable;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Clean = 0,
    Errors = 1,
    Incomplete = 2,
}

/// For the commands whose output has no place for findings.
pub(super) fn tell_unreadable(inputs: &[Unreadable]) -> Status {
    fail_if_any(
        inputs
            .iter()
            .map(|input| format!("{}; {}", printable(&input.to_string()), input.help)),
    )
}

pub(super) fn fail_if_any(errors: impl IntoIterator<Item = impl Display>) -> Status {
    let mut status = Status::Clean;
    for error in errors {
        status = fail(&error);
    }
    status
}

pub(super) fn fail(error: &dyn Display) -> Status {
    tell(error);
    Status::Incomplete
}

pub(super) fn tell(message: &dyn Display) {
    let message = message.to_string().lines().map(printable).join("\n  ");
    // With standard error closed too, there is no one left to tell.
    let _ = std::io::stderr().write_all(format!("ldlint: {message}\n").as_bytes());
}
