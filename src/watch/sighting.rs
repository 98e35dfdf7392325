//! What is seen of a command as it runs.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Child, ExitStatus};

/// How a program was started.
#[derive(Clone)]
pub(crate) struct Invocation {
    pub words: Vec<OsString>,
    pub folder: PathBuf,
    pub environment: Vec<(OsString, OsString)>,
}

/// A program that has just started.
pub(crate) struct Sighting {
    pub program: Invocation,
    /// The programs that wait for it, the nearest first: `collect2`, `gcc`, `sh`, `make`.
    pub callers: Vec<Invocation>,
}

pub(crate) trait Watcher {
    /// Asked of every program that starts, so it must be quick.
    fn wants(&self, words: &[OsString]) -> bool;

    /// The program does not end before the process that is returned, so no caller can delete its files meanwhile.
    fn examine(&mut self, sighting: Sighting) -> Option<Child>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Succeeded,
    /// And so did each of its callers.
    Failed,
    /// It failed, and a caller took that in its stride, as `configure` does with a probe.
    Tolerated,
    /// A signal ended it, or it outlived the command.
    Unfinished,
}

impl Ending {
    pub fn of(status: ExitStatus) -> Self {
        match status.code() {
            Some(0) => Self::Succeeded,
            Some(_) => Self::Failed,
            None => Self::Unfinished,
        }
    }
}

pub(crate) struct Outcome {
    pub status: ExitStatus,
    /// One for each call of [`Watcher::examine`], in order.
    pub endings: Vec<Ending>,
    /// Why the programs that the command started could not be seen.
    pub blindness: Option<String>,
    /// What watching did to the command.
    pub remarks: Vec<String>,
}
