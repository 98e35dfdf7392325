//! The kinds of change. An input is named as [`Input::spelling`](crate::link::command::Input) has it.

use std::path::PathBuf;

use crate::toolchain::RuntimeFlag;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    /// A library or an object.
    Add {
        input: String,
        place: Destination,
    },
    Move {
        input: String,
        place: Destination,
    },
    /// `--start-group` before the first of these inputs, and `--end-group` after the last.
    Group(Vec<String>),
    Framework(String),
    /// One more folder to search for libraries.
    Folder(String),
    Flag(&'static RuntimeFlag),
    /// `--no-whole-archive` at the end, since `--whole-archive` reaches the compiler's own libraries too.
    EndWholeArchive,
    /// `-Bdynamic` at the end, since `-Bstatic` reaches them too.
    EndStatic,
    /// The C++ compiler in place of the C compiler.
    Driver(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Destination {
    AfterObjects,
    After(String),
    End,
}

/// A change, and why it is made.
#[derive(Clone, Debug)]
pub(crate) struct Proposal {
    pub change: Change,
    /// The undefined or duplicate names that it is for, or the inputs that are not found.
    pub mends: Vec<String>,
    /// The library that needs it. None where the link's own objects do.
    pub(super) user: Option<BuiltFile>,
    /// What it adds, moves or groups, where those are the user's own files.
    pub(super) suppliers: Vec<BuiltFile>,
}

/// Enough of a file to tell which target of a build made it.
#[derive(Clone, Debug)]
pub(super) struct BuiltFile {
    pub path: PathBuf,
    /// One of its members, if it is an archive.
    pub member: Option<String>,
}

impl Proposal {
    pub(super) fn new(change: Change) -> Self {
        Self {
            change,
            mends: Vec::new(),
            user: None,
            suppliers: Vec::new(),
        }
    }

    /// A library may have to move a second time, after one that was added since.
    pub fn repeats(&self, earlier: &Self) -> bool {
        match (&self.change, &earlier.change) {
            (Change::Add { input, .. }, Change::Add { input: added, .. }) => input == added,
            (Change::Move { .. }, _) => false,
            (change, earlier) => change == earlier,
        }
    }
}

/// What a finding says of the change that mends it.
#[derive(Clone, Debug)]
pub(crate) struct Remedy {
    pub help: String,
    /// What the change brings into the link, if anything.
    pub lacking: Option<String>,
}
