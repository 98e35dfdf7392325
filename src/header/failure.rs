//! Why a header does not compile, and the flag that may help.

use std::fmt;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::sources::Sources;
use crate::toolchain::{Diagnostics, ErrorKind};

const REASONS_SHOWN: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct HeaderError {
    pub cause: String,
    /// The compiler's first errors.
    pub reasons: Vec<String>,
    pub help: &'static str,
    /// The files in which the errors lie, as `Sources::identity` gives them.
    pub(super) files: Vec<PathBuf>,
    kind: ErrorKind,
    /// False only where the header is known to declare nothing.
    has_content: bool,
}

impl HeaderError {
    pub(super) fn new(cause: impl fmt::Display, help: &'static str) -> Self {
        Self {
            cause: cause.to_string(),
            reasons: Vec::new(),
            help,
            files: Vec::new(),
            kind: ErrorKind::Other,
            has_content: true,
        }
    }

    pub(super) fn of_compiler(compiler: &str, diagnostics: &Diagnostics, sources: &Sources) -> Self {
        let kind = diagnostics.kind();
        let reasons = diagnostics.reasons();
        let shown = reasons.iter().take(REASONS_SHOWN);
        let files = reasons.iter().filter_map(|line| Some(split_at_file(line)?.0)).unique();
        Self {
            reasons: shown.map(|line| with_shown_path(line, sources)).collect(),
            files: files.map(|file| sources.identity(file)).collect(),
            kind,
            ..Self::new(format!("it does not compile with {compiler}"), help_for(kind))
        }
    }

    pub(super) fn scratch(error: impl fmt::Display) -> Self {
        Self::new(
            format!("a temporary file cannot be used: {error}"),
            "set TMPDIR to a writable folder with free space",
        )
    }

    /// Notes whether the header declares anything. That can be known because a compiler reads on after an `#error`.
    pub(super) fn with_content(self, has_content: bool) -> Self {
        Self { has_content, ..self }
    }

    pub(super) fn lacks_a_file(&self) -> bool {
        self.kind == ErrorKind::MissingFile
    }

    /// Whether none of the errors is in a file of the library.
    pub(super) fn lies_outside(&self, sources: &Sources) -> bool {
        !self.files.iter().any(|file| sources.has_seen(file))
    }

    /// A missing file or an `#error`, which is how a header for another system fails.
    pub(super) fn may_be_for_another_system(&self) -> bool {
        matches!(self.kind, ErrorKind::MissingFile | ErrorKind::ErrorDirective)
    }

    /// Whether the header is no more than an `#error`, such as "this header is obsolete".
    pub(super) fn is_only_error_directive(&self) -> bool {
        self.kind == ErrorKind::ErrorDirective && !self.has_content
    }
}

impl fmt::Display for HeaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.cause)?;
        for reason in &self.reasons {
            writeln!(f, "{reason}")?;
        }
        write!(f, "help: {}", self.help)
    }
}

/// A compiler's message, with the file at its start spelled as the user knows it.
fn with_shown_path(line: &str, sources: &Sources) -> String {
    match split_at_file(line) {
        Some((file, rest)) => format!("{}{rest}", sources.shown(&sources.identity(file)).display()),
        None => line.to_owned(),
    }
}

/// The file at the start of a compiler's message, and the rest. A path may have colons of its own, as `C:\src` does.
fn split_at_file(line: &str) -> Option<(&Path, &str)> {
    let splits = line.match_indices(':').map(|(colon, _)| line.split_at(colon));
    splits
        .map(|(path, rest)| (Path::new(path), rest))
        .find(|(path, _)| path.is_file())
}

fn help_for(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::MissingFile => {
            "add the folder that has it with -I, or take the build's flags with --compile-commands; for another system's headers use --cc or --sysroot"
        }
        ErrorKind::BadFlag => "check the flags given with --cflag, or pick the compiler that takes them with --cc",
        ErrorKind::ErrorDirective => "define the macro that it asks for with -D, or name the header that includes it",
        ErrorKind::UnknownType => {
            "if it takes another header for granted, add that as in --cflag=--include=config.h; define a missing macro with -D, or take the build's flags with --compile-commands"
        }
        ErrorKind::Other => {
            "define a missing macro with -D, pick a standard with --cflag=-std=NAME, or take the build's flags with --compile-commands"
        }
    }
}
