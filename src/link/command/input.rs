//! The files on a command line, and what stands between them.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Input(Input),
    StartGroup,
    EndGroup,
    /// `-T`.
    Script(PathBuf),
    /// `--defsym`, as the text of a script.
    Assignment(String),
    /// A file that the linker reads as plain data, with the names that it defines for it.
    Data(Input, Vec<String>),
    /// `--just-symbols`: another image, whose names are defined at the addresses that they have there.
    JustSymbols(Input),
    /// `-bundle_loader`: the program that will load this image, and supply the names that it lacks.
    Host(Input),
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub source: Source,
    /// As the command spells it.
    pub spelling: String,
    pub mode: Mode,
    /// The compiler driver added it.
    pub implied: bool,
}

impl Input {
    pub fn new(source: Source, spelling: String, mode: Mode) -> Self {
        Self {
            source,
            spelling,
            mode,
            implied: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Path(PathBuf),
    /// `-lNAME`.
    Library(String),
    Framework(String),
    /// A file that is sought in the working folder and then along the library path.
    Sought(PathBuf),
}

/// The switches that hold at one place on the command line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mode {
    /// `--whole-archive`.
    pub whole: bool,
    pub as_needed: bool,
    /// `-Bstatic`.
    pub static_only: bool,
    /// After `--start-lib`, an object counts as an archive's member.
    pub lazy: bool,
    /// After `--copy-dt-needed-entries`, the libraries that a shared library needs may supply the link too.
    pub lends_needed: bool,
}
