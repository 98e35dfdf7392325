//! The options of link.exe and lld-link, on the line and in objects.

use std::ffi::OsString;
use std::path::Path;

use super::words::{Words, listed, tail, text};
use super::{LinkCommand, Mode, Product, Source};
use crate::input::folder::has_extension;
use crate::input::response::local_spelling;
use crate::model::Arch;

/// `/OPT:REF` is among them: these linkers resolve every name before they drop any code.
const HARMLESS: &str = "nologo debug debugtype pdb pdbaltpath pdbstripped pdbsourcepath incremental opt manifest* implib noimplib map mapinfo \
    dynamicbase nxcompat highentropyva largeaddressaware fixed base align filealign stack heap version osversion release tlbid errorreport \
    ignore verbose time timestamp brepro ltcg ltcgout merge section natvis cetcompat guard tsaware allowbind allowisolation appcontainer \
    integritycheck functionpadmin profile ilk pgd threads errorlimit color-diagnostics demangle mllvm lldmap lldltocache* order stub \
    safeseh swaprun delay dependentloadflag editandcontinue guardsym throwingnew inferasanlibs aligncomm exclude-symbols";

/// What the line says, of the options that objects may carry too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Directives {
    pub default_libraries: Vec<String>,
    /// Left out by `/NODEFAULTLIB:name`, in lower case and with their extension.
    pub refused_libraries: Vec<String>,
    pub refuses_all: bool,
    /// From `/INCLUDE` and `/EXPORT`.
    pub required: Vec<String>,
    pub exports: Vec<String>,
    /// A name, and the one to use if it stays undefined.
    pub alternates: Vec<(String, String)>,
    /// From `/FAILIFMISMATCH`.
    pub settings: Vec<(String, String)>,
    pub entry: Option<String>,
    pub subsystem: Option<String>,
    pub no_entry: bool,
}

impl Directives {
    pub fn of_unit(words: &[String]) -> Self {
        let mut directives = Self::default();
        for (name, value) in words.iter().filter_map(|word| split_option(word)) {
            directives.take(&name, value);
        }
        directives
    }

    /// `libcmt.lib` for `LIBCMT`.
    pub fn library_file(name: &str) -> String {
        if Path::new(name).extension().is_some() {
            name.to_owned()
        } else {
            format!("{name}.lib")
        }
    }

    pub fn refuses(&self, library: &str) -> bool {
        self.refuses_all || self.refused_libraries.contains(&library.to_lowercase())
    }

    fn take(&mut self, name: &str, value: &str) -> bool {
        let pair = || {
            value
                .split_once('=')
                .map(|(left, right)| (left.to_owned(), right.to_owned()))
        };
        match name {
            "defaultlib" => self.default_libraries.push(Self::library_file(value)),
            "nodefaultlib" | "nod" if value.is_empty() => self.refuses_all = true,
            "nodefaultlib" | "nod" | "disallowlib" => {
                self.refused_libraries.push(Self::library_file(value).to_lowercase())
            }
            "include" => self.required.push(value.to_owned()),
            // `outer=inner,@ordinal,DATA`; a dot forwards the export to another DLL.
            "export" => self.exports.extend(
                value
                    .split(',')
                    .next()
                    .and_then(|names| names.rsplit('=').next())
                    .filter(|name| !name.contains('.'))
                    .map(str::to_owned),
            ),
            "alternatename" => self.alternates.extend(pair()),
            "failifmismatch" => self.settings.extend(pair()),
            "entry" => self.entry = Some(value.to_owned()),
            "subsystem" => self.subsystem = Some(value.to_lowercase()),
            "noentry" => self.no_entry = true,
            _ => return false,
        }
        true
    }
}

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
            "force" => {
                command.tolerance.duplicates |= !value.eq_ignore_ascii_case("unresolved");
                command.tolerance.undefined =
                    Some(command.tolerance.undefined == Some(true) || !value.eq_ignore_ascii_case("multiple"));
            }
            _ if command.directives.take(&name, value) || listed(HARMLESS, &name) => {}
            _ => command.misses_option(&spelled),
        }
        if name == "wholearchive" && !value.is_empty() {
            add_file(command, &tail(word, name.len() + 2), true);
        }
    }
    finish(command, &whole);
}

fn add_file(command: &mut LinkCommand, word: &OsString, is_library: bool) {
    let spelling = if is_library {
        Directives::library_file(&text(word))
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
    let base_name =
        |path: &str| Directives::library_file(path.rsplit(['/', '\\']).next().unwrap_or(path)).to_lowercase();
    for item in &mut command.items {
        if let super::Item::Input(input) = item {
            input.mode.whole = whole
                .iter()
                .any(|name| name.is_empty() || base_name(name) == base_name(&input.spelling));
        }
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
