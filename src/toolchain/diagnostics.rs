//! The one place that reads the error messages of GCC and Clang.

use std::collections::HashMap;

use itertools::Itertools;

use crate::model::words::text;

/// What a compiler wrote to standard error, in the C locale.
pub(crate) struct Diagnostics(String);

/// Why a compilation failed, as far as its messages show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    MissingFile,
    BadFlag,
    /// An `#error` line was reached.
    ErrorDirective,
    UnknownType,
    Other,
}

const MISSING_FILE: &[&str] = &["No such file", "file not found"];
const BAD_FLAG: &[&str] = &[
    "command-line option",
    "unknown argument",
    "invalid value",
    "unsupported option",
];
const UNKNOWN_TYPE: &[&str] = &["unknown type name", "does not name a type"];
/// The second is the assembler's. GCC prints the third as a note.
const WARNING: &[&str] = &["warning: ", "Warning: ", "#pragma message: "];
const ERROR_DIRECTIVE: &str = "#error";

impl Diagnostics {
    pub fn new(stderr: &[u8]) -> Self {
        Self(text(stderr))
    }

    /// From libclang's errors. It is given flags that may be meant for GCC, so one that it does not know is no fault.
    pub fn of_libclang(mut errors: Vec<String>) -> Self {
        errors.retain(|error| !error.starts_with("error: unknown argument"));
        Self(errors.join("\n"))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn errors(&self) -> impl Iterator<Item = &str> {
        self.0.lines().filter(|line| line.contains("error: "))
    }

    /// The errors, or every line where none is marked as an error.
    pub fn reasons(&self) -> Vec<&str> {
        let errors: Vec<&str> = self.errors().collect();
        if errors.is_empty() {
            return self.0.lines().filter(|line| !line.trim().is_empty()).collect();
        }
        errors
    }

    /// The first error of a driver. `-###` also prints commands, which are indented, and GCC's
    /// `Configured with:` and `COLLECT_GCC_OPTIONS=`. Any of those may have a flag such as `-Werror`.
    pub fn driver_error(&self) -> Option<&str> {
        self.0
            .lines()
            .find(|line| line.contains("error") && !line.starts_with([' ', 'C']))
    }

    pub fn kind(&self) -> ErrorKind {
        let first = self.reasons().first().copied().unwrap_or_default();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| first.contains(phrase));

        if says(MISSING_FILE) {
            ErrorKind::MissingFile
        } else if says(BAD_FLAG) {
            ErrorKind::BadFlag
        } else if self.0.contains(ERROR_DIRECTIVE) {
            // Clang shows the directive only in the source line that it quotes below the error.
            ErrorKind::ErrorDirective
        } else if says(UNKNOWN_TYPE) {
            ErrorKind::UnknownType
        } else {
            ErrorKind::Other
        }
    }

    /// Whether some warning is not among those of `before`, or comes more often.
    pub fn has_warning_beyond(&self, before: &Self) -> bool {
        let known = before.warnings();
        let mut warnings = self.warnings().into_iter();
        warnings.any(|(warning, times)| times > known.get(warning).copied().unwrap_or(0))
    }

    fn warnings(&self) -> HashMap<&str, usize> {
        let is_warning = |line: &&str| WARNING.iter().any(|mark| line.contains(mark));
        self.0.lines().filter(is_warning).counts()
    }

    pub fn has_only_error_directives(&self) -> bool {
        self.errors().all(|error| error.contains(ERROR_DIRECTIVE))
    }

    /// The line numbers of the errors in `file`, up to the first error that lies elsewhere.
    pub fn error_lines_in(&self, file: &str) -> impl Iterator<Item = usize> {
        self.errors().map_while(move |error| {
            let (line, _) = error.strip_prefix(file)?.strip_prefix(':')?.split_once(':')?;
            line.parse().ok()
        })
    }
}
