//! Reads a linker's own command line, in that linker's syntax.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::link_command::LinkCommand;
use super::program::{cross_prefix, quoting_of};
use super::{apple, gnu, microsoft};
use crate::input::response;
use crate::link::linkers::{self, Linker, Syntax};
use crate::model::Result;
use crate::toolchain::names;

/// `by_name` is None for a plain `ld`, which may be any linker. `settings` are the words before the program.
pub(super) fn parse(
    by_name: Option<&'static Linker>,
    program: &Path,
    arguments: &[OsString],
    settings: &[OsString],
    folder: &Path,
) -> Result<LinkCommand> {
    let installed = installed_file(program, folder);
    let installed_as = || linkers::named(&names::stem(installed.as_ref()?.as_os_str()));
    let linker = linkers::identify(by_name, installed_as, program, arguments, folder);

    let arguments = match arguments {
        [option, _flavour, rest @ ..] if option == "-flavor" => rest,
        all => all,
    };
    let arguments = match linker.syntax {
        Syntax::Microsoft => &microsoft::with_variables(arguments, settings),
        Syntax::Gnu(_) | Syntax::Apple => arguments,
    };
    let arguments = response::expand_command(arguments, folder, quoting_of(linker))?;

    let mut command = LinkCommand::new(linker, folder);
    command.search.cross_prefix = cross_prefix(program);
    match &linker.syntax {
        Syntax::Gnu(facts) => gnu::parse(&mut command, facts, installed.as_deref(), &arguments),
        Syntax::Microsoft => microsoft::parse(&mut command, &arguments),
        Syntax::Apple => apple::parse(&mut command, &arguments)?,
    }
    command.program = installed;
    Ok(command)
}

/// `ld` is often a symbolic link, as to `x86_64-linux-gnu-ld.bfd`.
fn installed_file(program: &Path, folder: &Path) -> Option<PathBuf> {
    let found = which::which_in(program, std::env::var_os("PATH"), folder.join(".")).ok()?;
    dunce::canonicalize(found).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::linkers::Effect;

    #[test]
    fn the_parsers_know_every_option_that_a_table_calls_modelled() {
        let linkers = [
            "ld.bfd",
            "ld.bfd -m i386pep",
            "ld.gold",
            "ld.lld",
            "ld.lld -m i386pep",
            "mold",
            "lld-link -lldmingw",
            "link",
            "ld64",
            "ld64.lld",
        ];
        for start in linkers {
            let unknowns = |option: &str| {
                let line = format!("{start} {option}");
                let words: Vec<OsString> = line.split_whitespace().map(OsString::from).collect();
                let by_name = linkers::named(&words[0].to_string_lossy());
                parse(by_name, words[0].as_ref(), &words[1..], &[], Path::new(""))
            };
            let linker = unknowns("").unwrap().linker;

            for option in linker.options.table().options() {
                let (word, values) = match (&linker.syntax, option.name.strip_prefix("z:")) {
                    (Syntax::Microsoft, _) if option.values > 0 => (format!("/{}:a=b", option.name), 0),
                    (Syntax::Microsoft, _) => (format!("/{}", option.name), 0),
                    (_, Some(keyword)) => (format!("-z {keyword}"), 0),
                    _ if option.name.starts_with('-') => (option.name.to_owned(), option.values),
                    _ => (format!("-{}", option.name), option.values),
                };
                // `-filelist` finds no such file.
                if option.effect == Effect::Modelled
                    && let Ok(command) = unknowns(&format!("{word}{}", " value".repeat(values)))
                {
                    let quoted = format!("`{word}` is not");
                    let is_known = !command.unknowns.iter().any(|unknown| unknown.contains(&quoted));
                    let is_listed = command.doubtful_options.iter().all(|option| option.is_harmless);
                    assert!(is_known && is_listed, "{start} {word}");
                }
            }
        }
    }
}
