//! Reads a linker's own command line, in that linker's syntax.

use std::ffi::OsString;
use std::path::Path;

use super::link_command::LinkCommand;
use super::program::{cross_prefix, quoting_of};
use super::{apple, gnu, microsoft};
use crate::input::response;
use crate::link::linkers::{self, Linker, Syntax};
use crate::model::Result;
use crate::toolchain::names;

/// `by_name` is None for a plain `ld`, which may be any linker.
pub(super) fn parse(
    by_name: Option<&'static Linker>,
    program: &Path,
    arguments: &[OsString],
    folder: &Path,
) -> Result<LinkCommand> {
    let linker = linkers::identify(by_name, || installed_as(program, folder), program, arguments, folder);
    let arguments = response::expand_command(arguments, folder, quoting_of(linker))?;

    let mut command = LinkCommand::new(linker, folder);
    command.search.cross_prefix = cross_prefix(program);
    match &linker.syntax {
        Syntax::Gnu(options) => gnu::parse(&mut command, options, &arguments),
        Syntax::Microsoft => microsoft::parse(&mut command, &arguments),
        Syntax::Apple => apple::parse(&mut command, &arguments)?,
    }
    Ok(command)
}

/// `ld` is often a symbolic link, as to `x86_64-linux-gnu-ld.bfd`.
fn installed_as(program: &Path, folder: &Path) -> Option<&'static Linker> {
    let found = which::which_in(program, std::env::var_os("PATH"), folder.join(".")).ok()?;
    linkers::named(&names::stem(dunce::canonicalize(found).ok()?.as_os_str()))
}
