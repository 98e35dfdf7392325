//! Why a header does not compile, and the flag that may help.

use std::fmt;
use std::path::Path;

use super::sources::Sources;

const MOST_REASONS: usize = 3;
const HEED_THE_ERROR: &str = "define the macro that it asks for with -D, or name the header that includes it";
const FIND_THE_FILE: &str = "add the folder that has it with -I, or take the build's flags with --compile-commands; for another system's headers use --cc or --sysroot";

#[derive(Clone, Debug)]
pub(crate) struct HeaderError {
    pub cause: String,
    /// The compiler's first errors.
    pub reasons: Vec<String>,
    pub help: &'static str,

    /// It is no more than an `#error`, as an obsolete header is.
    pub(super) is_tombstone: bool,
}

impl HeaderError {
    pub(super) fn new(cause: impl fmt::Display, help: &'static str) -> Self {
        Self {
            cause: cause.to_string(),
            reasons: Vec::new(),
            help,
            is_tombstone: false,
        }
    }

    /// From the diagnostics of GCC or Clang.
    pub(super) fn of_compiler(compiler: &str, diagnostics: &str, sources: &Sources) -> Self {
        let lines = || diagnostics.lines().filter(|line| !line.trim().is_empty());
        let errors: Vec<&str> = lines().filter(|line| line.contains("error: ")).collect();
        let errors = if errors.is_empty() { lines().collect() } else { errors };
        let reasons: Vec<String> = errors
            .iter()
            .take(MOST_REASONS)
            .map(|line| relocated(line, sources))
            .collect();
        let help = help_for(reasons.first().map_or("", String::as_str), diagnostics);
        Self {
            reasons,
            ..Self::new(format!("it does not compile with {compiler}"), help)
        }
    }

    /// Notes whether the header has anything besides its faults. A compiler reads on after an `#error`.
    pub(super) fn with_content(self, declares_something: bool) -> Self {
        Self {
            is_tombstone: !declares_something && self.help == HEED_THE_ERROR,
            ..self
        }
    }

    pub(super) fn lacks_a_file(&self) -> bool {
        self.help == FIND_THE_FILE
    }

    pub(super) fn scratch(error: impl fmt::Display) -> Self {
        Self::new(
            format!("a temporary file cannot be used: {error}"),
            "set TMPDIR to a writable folder with free space",
        )
    }
}

impl fmt::Display for HeaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.cause)?;
        self.reasons.iter().try_for_each(|reason| writeln!(f, "{reason}"))?;
        write!(f, "help: {}", self.help)
    }
}

/// The line with its file as the user knows it.
fn relocated(line: &str, sources: &Sources) -> String {
    let end = line
        .match_indices(':')
        .map(|(at, _)| at)
        .find(|&at| Path::new(&line[..at]).is_file());
    end.map_or_else(
        || line.to_owned(),
        |at| {
            format!(
                "{}{}",
                sources.shown(&sources.identity(Path::new(&line[..at]))).display(),
                &line[at..]
            )
        },
    )
}

fn help_for(reason: &str, diagnostics: &str) -> &'static str {
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| reason.contains(phrase));
    if says(&["No such file", "file not found"]) {
        FIND_THE_FILE
    } else if says(&[
        "command-line option",
        "unknown argument",
        "invalid value",
        "unsupported option",
    ]) {
        "check the flags given with --cflag, or pick the compiler that takes them with --cc"
    } else if diagnostics.contains("#error") {
        HEED_THE_ERROR
    } else if says(&["unknown type name", "does not name a type"]) {
        "if it takes another header for granted, add that as in --cflag=--include=stdio.h; define a missing macro with -D, or take the build's flags with --compile-commands"
    } else {
        "define a missing macro with -D, pick a standard with --cflag=-std=NAME, or take the build's flags with --compile-commands"
    }
}
