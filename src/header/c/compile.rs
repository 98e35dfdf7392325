//! Gives a piece of source to the user's compiler.

use std::ffi::OsString;
use std::path::Path;
use std::process::Output;

use crate::header::failure::HeaderError;
use crate::header::sources::Sources;
use crate::toolchain::{Compiler, Diagnostics};

/// Writes `source` to `path` and compiles that. The compiler may write only beside it.
/// A failure to compile is in the output's status.
pub(in crate::header) fn run(
    compiler: &Compiler,
    flags: &[OsString],
    path: &Path,
    source: &[u8],
) -> Result<Output, HeaderError> {
    std::fs::write(path, source).map_err(HeaderError::scratch)?;

    let mut words = flags.to_vec();
    words.extend(["-w".into(), "-fdiagnostics-color=never".into(), path.into()]);
    compiler
        .run_with_scratch(words, &path.with_file_name(""))
        .map_err(|error| HeaderError::new(error, "name a working compiler with --cc"))
}

pub(super) fn error_of(compiler: &Compiler, output: &Output, sources: &Sources) -> HeaderError {
    HeaderError::of_compiler(&compiler.name(), &Diagnostics::new(&output.stderr), sources)
}
