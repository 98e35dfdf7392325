//! Why a header does not compile, and the flag that may help.

use std::fmt;
use std::path::Path;

use super::sources::Sources;
use crate::toolchain::{Diagnostics, ErrorKind};

const REASONS_SHOWN: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct HeaderError {
    pub cause: String,
    /// The compiler's first errors.
    pub reasons: Vec<String>,
    pub help: &'static str,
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
            kind: ErrorKind::Other,
            has_content: true,
        }
    }

    pub(super) fn of_compiler(compiler: &str, diagnostics: &Diagnostics, sources: &Sources) -> Self {
        let kind = diagnostics.kind();
        let reasons = diagnostics.reasons().into_iter().take(REASONS_SHOWN);
        Self {
            reasons: reasons.map(|line| with_shown_path(line, sources)).collect(),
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
    // A path may have colons of its own, as `C:\src` does.
    for (colon, _) in line.match_indices(':') {
        let (path, rest) = line.split_at(colon);
        if Path::new(path).is_file() {
            let shown = sources.shown(&sources.identity(Path::new(path)));
            return format!("{}{rest}", shown.display());
        }
    }
    line.to_owned()
}

fn help_for(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::MissingFile => {
            "add the folder that has it with -I, or take the build's flags with --compile-commands; for another system's headers use --cc or --sysroot"
        }
        ErrorKind::BadFlag => "check the flags given with --cflag, or pick the compiler that takes them with --cc",
        ErrorKind::ErrorDirective => "define the macro that it asks for with -D, or name the header that includes it",
        ErrorKind::UnknownType => {
            "if it takes another header for granted, add that as in --cflag=--include=stdio.h; define a missing macro with -D, or take the build's flags with --compile-commands"
        }
        ErrorKind::Other => {
            "define a missing macro with -D, pick a standard with --cflag=-std=NAME, or take the build's flags with --compile-commands"
        }
    }
}
