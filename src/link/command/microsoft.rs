//! The options of link.exe and lld-link, on the line and in objects.

use std::ffi::OsString;

use super::words::{Words, tail, text};
use super::{LinkCommand, Mode, Product, Source};

use crate::input::folder::has_extension;
use crate::input::response::local_spelling;
use crate::model::words::listed;
use crate::model::{Arch, Directive, library_file};

/// `/OPT:REF` is among them: these linkers resolve every name before they drop any code.
const HARMLESS: &str = "nologo debug debugtype pdb pdbaltpath pdbstripped pdbsourcepath incremental opt manifest* implib noimplib map mapinfo \
    dynamicbase nxcompat highentropyva largeaddressaware fixed base align filealign stack heap version osversion release tlbid errorreport \
    ignore verbose time timestamp brepro ltcg ltcgout merge section natvis cetcompat guard tsaware allowbind allowisolation appcontainer \
    integritycheck functionpadmin profile ilk pgd threads errorlimit color-diagnostics demangle mllvm lldmap lldltocache* order stub \
    safeseh swaprun delay dependentloadflag editandcontinue guardsym throwingnew inferasanlibs aligncomm exclude-symbols";

fn split_option(word: &str) -> Option<(String, &str)> {
    let option = word.strip_prefix(['/', '-'])?;
    let (name, value) = option.split_once(':').unwrap_or((option, ""));
    Some((name.to_lowercase(), value))
}

pub(super) fn parse(command: &mut LinkCommand, arguments: &[OsString]) {
    let skipped = if arguments.first().is_some_and(|word| word == "-flavor") {
        2
    } else {
        0
    };
    let mut whole: Vec<String> = Vec::new();
    command.output.clear();
    for word in Words::new(arguments).skip(skipped) {
        let spelled = text(word);
        // On other hosts than Windows, a path may start with a slash too.
        let option = split_option(&spelled).filter(|(name, _)| !name.contains(['/', '.']));
        let Some((name, value)) = option else {
            add_file(command, word, false);
            continue;
        };
        let path = || {
            command
                .folder
                .join(local_spelling(tail(word, name.len() + 2).as_encoded_bytes()))
        };
        match name.as_str() {
            "out" => command.output = path(),
            "libpath" => command.search.libraries.push(path()),
            "def" => command.export_lists.push(path()),
            "dll" => command.product = Product::Shared,
            "machine" => command.arch = Some(Arch::named(value)),
            "lldignoreenv" => command.search.no_defaults = true,
            "wx" => command.tolerance.no_warnings = value.is_empty(),
            "wholearchive" => whole.push(value.to_lowercase()),
            "force" => force(command, value),
            _ if listed(HARMLESS, &name) => {}
            _ => match Directive::of_microsoft_word(&spelled) {
                Some(directive) => command.directives.push(directive),
                None => command.add_unknown_option(&spelled),
            },
        }
        if name == "wholearchive" && !value.is_empty() {
            add_file(command, &tail(word, name.len() + 2), true);
        }
    }
    finish(command, &whole);
}

/// `/FORCE` forgives duplicate and undefined names, and `/FORCE:MULTIPLE` or `/FORCE:UNRESOLVED` one kind.
fn force(command: &mut LinkCommand, kind: &str) {
    if !kind.eq_ignore_ascii_case("unresolved") {
        command.tolerance.duplicates = true;
    }
    if !kind.eq_ignore_ascii_case("multiple") {
        command.tolerance.undefined = Some(true);
    }
}

fn add_file(command: &mut LinkCommand, word: &OsString, is_library: bool) {
    let spelling = if is_library {
        library_file(&text(word))
    } else {
        text(word)
    };
    // Resources hold no symbols.
    if !has_extension(word.as_ref(), &["res", "manifest", "natvis"]) {
        command.add_input(
            Source::Sought(if is_library {
                spelling.clone().into()
            } else {
                word.into()
            }),
            spelling,
            Mode::default(),
        );
    }
}

fn finish(command: &mut LinkCommand, whole: &[String]) {
    let base_name = |path: &str| library_file(path.rsplit(['/', '\\']).next().unwrap_or(path)).to_lowercase();
    for input in command.inputs_mut() {
        input.mode.whole = whole
            .iter()
            .any(|name| name.is_empty() || base_name(name) == base_name(&input.spelling));
    }
    if command.output.as_os_str().is_empty() {
        let first = command.inputs().next().map_or("a", |input| &input.spelling);
        command.output = command
            .folder
            .join(first)
            .with_extension(if command.product == Product::Shared {
                "dll"
            } else {
                "exe"
            });
    }
}
