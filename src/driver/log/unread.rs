//! The links of a log that cannot be audited, and must not pass in silence.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use crate::build::command::Command;
use crate::build::kinds::is_object;
use crate::build::log::Contents;
use crate::input::folder::has_extension;
use crate::link::command::is_link_command;
use crate::model::words::{base_name, listed, text};

/// These may name objects beside a `-o`, and link nothing.
const OTHER_TOOLS: &str =
    "echo printf test [ find grep sort for lib llvm-lib lipo dsymutil strip llvm-strip dwp llvm-dwp";
/// With one of these a compiler stops before the link.
const STOPS_EARLY: &str = "-c /c -S -E /E /EP /P -M -MM -fsyntax-only";
const NOT_IMAGES: [&str; 10] = ["o", "obj", "a", "lib", "bc", "c", "h", "s", "def", "pdb"];
/// How many words of a strange command are quoted.
const WORDS_SHOWN: usize = 6;

/// The commands that look like links, by a program that is not known. One that has the output of
/// a known link is a wrapper, which printed its real command.
pub(crate) fn strange_links<'c>(commands: &'c [Command], links: &[Command]) -> Vec<&'c Command> {
    let known: HashSet<PathBuf> = links.iter().flat_map(Command::products).collect();
    commands
        .iter()
        .filter(|command| looks_like_link(command) && !is_link_command(&command.words))
        .filter(|command| !command.products().iter().any(|product| known.contains(product)))
        .unique()
        .collect()
}

pub(super) fn reason(command: &Command) -> String {
    let mut start = command.words.iter().take(WORDS_SHOWN).map(|word| word.display());
    let rest = if command.words.len() > WORDS_SHOWN { " ..." } else { "" };
    format!(
        "`{}{rest}` looks like a link, but is no command of a compiler or linker that ldlint can ask",
        start.join(" ")
    )
}

fn looks_like_link(command: &Command) -> bool {
    let program = command.program();
    let arguments = command.arguments();
    let stops_early = arguments
        .iter()
        .any(|word| listed(STOPS_EARLY, &word.to_string_lossy()));
    if stops_early || listed(OTHER_TOOLS, &program) || is_for_libtool(command) {
        return false;
    }

    let output = command.products().into_iter().next();
    if output.as_ref().is_some_and(|output| has_extension(output, &NOT_IMAGES)) {
        return false;
    }
    let inputs = command.sources_and_objects();
    if inputs.is_empty() {
        return false;
    }

    // As `tcc`, `nvc++` and `zig cc` are.
    let is_named_like_compiler = [&program, &*arguments[0].to_string_lossy()]
        .iter()
        .any(|name| name.ends_with("cc") || name.ends_with("c++"));
    let links_objects = inputs.iter().any(|input| is_object(input));
    program == "cl" || (output.is_some() && (links_objects || is_named_like_compiler))
}

fn is_for_libtool(command: &Command) -> bool {
    command.words.iter().any(|word| word == "--mode=link")
}

/// The names of the files that the build links without showing how. A quiet build prints only `CCLD app`,
/// and libtool prints its real command only when it runs and is not silenced.
pub(crate) fn hidden_links<'c>(contents: &Contents, shown: impl Iterator<Item = &'c Command>) -> Vec<String> {
    let (for_libtool, others): (Vec<&Command>, Vec<&Command>) =
        contents.commands.iter().partition(|command| is_for_libtool(command));
    let linked = families(shown.flat_map(Command::products));
    let products = others.into_iter().flat_map(Command::products);
    let archived = families(products.filter(|path| has_extension(path, &["a"])));

    let asked_of_libtool = for_libtool.into_iter().flat_map(Command::products);
    let mut names = contents.announced_links.clone();
    names.extend(asked_of_libtool.map(|path| file_name(&path)));
    names.retain(|name| {
        // A `.la` file may stand for an archive alone.
        let is_archived = has_extension(name.as_ref(), &["la"]) && archived.contains(&family(name));
        !is_archived && !has_extension(name.as_ref(), &NOT_IMAGES) && !linked.contains(&family(name))
    });
    names.into_iter().unique().collect()
}

fn families(paths: impl Iterator<Item = PathBuf>) -> HashSet<String> {
    paths.map(|path| family(&file_name(&path))).collect()
}

fn file_name(path: &Path) -> String {
    text(base_name(path.as_os_str().as_encoded_bytes()))
}

/// CMake announces `libz.so`, and links `libz.so.1.3` or `libz.1.3.dylib`.
fn family(name: &str) -> String {
    name.split('.').next().unwrap_or(name).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn looks(line: &str) -> bool {
        looks_like_link(&Command::new(line.split(' ').map(Into::into).collect(), None))
    }

    #[test]
    fn strange_links_are_told_from_other_tools() {
        for line in [
            "zig cc a.c -o a",
            "mylink a.o -o a",
            "cl.exe a.obj b.obj",
            "wrap gcc a.o -o a.so",
        ] {
            assert!(looks(line), "{line}");
        }
        for line in [
            "zig cc -c a.c -o a.o",
            "moc a.cpp -o a.moc",
            "nasm a.asm -o a.o",
            "echo cc a.o -o a",
            "libtool -static a.o -o liba.a",
            "CL.exe /c a.c",
            "rm -f a.o",
        ] {
            assert!(!looks(line), "{line}");
        }
    }
}
