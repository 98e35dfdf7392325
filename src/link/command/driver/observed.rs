//! A link that was seen as it ran, so that the compiler need not be asked.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::implied;
use crate::input::response;
use crate::link::command::words::text;
use crate::link::command::{LinkCommand, Source};
use crate::model::Result;
use crate::toolchain::flags::{self, Argument, Dialect};
use crate::toolchain::names;

/// Tells the linker's `command` about the compiler's `words` that led to it.
pub(in crate::link::command) fn attribute(command: &mut LinkCommand, words: &[OsString]) -> Result<()> {
    let Some((program, arguments)) = words.split_first() else {
        return Ok(());
    };
    let arguments = response::expand_command(arguments, &command.folder, names::driver_quoting(program))?;

    command.driver = Some(text(program));
    command.compiled = temporaries(command, &arguments);
    implied::mark(command, &arguments);
    Ok(())
}

/// `cc a.c b.c` hands the linker an object for each source, in their order, under names such as `/tmp/ccX3f9.o`.
fn temporaries(command: &LinkCommand, arguments: &[OsString]) -> Vec<(PathBuf, PathBuf)> {
    let parsed = flags::parse(arguments, Dialect::Gnu);
    let sources = parsed.iter().filter_map(Argument::source);
    let is_named = |spelling: &str| arguments.iter().any(|word| text(word).contains(spelling));

    let objects = command.inputs().filter_map(|input| match &input.source {
        Source::Path(path) if is_temporary(path) && !is_named(&input.spelling) => Some(path.clone()),
        _ => None,
    });
    objects
        .zip(sources.map(|source| command.folder.join(&source.path)))
        .collect()
}

fn is_temporary(object: &Path) -> bool {
    let mut folders = ["TMPDIR", "TMP", "TEMP"].into_iter().filter_map(std::env::var_os);
    let folder = object.parent().unwrap_or(object);
    folder == Path::new("/tmp") || folders.any(|temporary| folder == Path::new(&temporary))
}
