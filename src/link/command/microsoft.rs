//! The command line of link.exe and lld-link.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashSet;

use super::options::Given;
use super::words::{Words, text};
use super::{Input, Item, LinkCommand, Mode, Product, Root, Source};
use crate::input::folder::has_extension;
use crate::input::response::{self, Quoting, local_spelling};
use crate::link::linkers::{self, OptionTable, Wrap};
use crate::model::{Arch, Directive, library_file};

struct Parser<'a> {
    command: &'a mut LinkCommand,
    table: Arc<OptionTable>,
    /// The values of `/WHOLEARCHIVE`, in lower case. An empty one means every library.
    whole: Vec<String>,
    mode: Mode,
}

/// The words of the variable `LINK` come before the arguments, and those of `_LINK_` after them.
/// `settings` are the command's own, as in `LINK=/debug link a.obj`.
pub(super) fn with_variables(arguments: &[OsString], settings: &[OsString]) -> Vec<OsString> {
    let ignores_them = |word: &OsString| text(word).to_lowercase().get(1..) == Some("lldignoreenv");
    if arguments.iter().any(ignores_them) {
        return arguments.to_vec();
    }
    [
        words_of("LINK", settings),
        arguments.to_vec(),
        words_of("_LINK_", settings),
    ]
    .concat()
}

fn words_of(variable: &str, settings: &[OsString]) -> Vec<OsString> {
    let start = format!("{variable}=");
    let inherited = std::env::var_os(variable).unwrap_or_default();
    let mut set = settings.iter().rev().map(|word| word.as_encoded_bytes());
    let line = set
        .find_map(|word| word.strip_prefix(start.as_bytes()))
        .unwrap_or(inherited.as_encoded_bytes());
    response::split_words(line, Quoting::Windows)
}

pub(super) fn parse(command: &mut LinkCommand, arguments: &[OsString]) {
    command.output.clear();
    let table = command.linker.options.table();
    let whole = Parser::read(command, table, arguments);
    finish(command, &whole);
}

/// One word that lld for MinGW passes on to `lld-link`, from `--Xlink`.
pub(super) fn parse_passed_on(command: &mut LinkCommand, word: &OsStr) {
    let whole = Parser::read(command, linkers::lld_link_options(), &[word.to_owned()]);
    if !whole.is_empty() {
        command.add_unknown_option(&format!("--Xlink={}", text(word)));
    }
}

impl<'a> Parser<'a> {
    /// Returns the values of `/WHOLEARCHIVE`.
    fn read(command: &'a mut LinkCommand, table: Arc<OptionTable>, arguments: &[OsString]) -> Vec<String> {
        let mut parser = Self {
            command,
            table,
            whole: Vec::new(),
            mode: Mode::default(),
        };
        for word in arguments {
            parser.word(word);
        }
        parser.whole
    }

    fn word(&mut self, word: &OsStr) {
        let lower_case = text(word).to_ascii_lowercase();
        // On other hosts than Windows, a path may start with a slash too.
        let is_option = |option: &&str| !option.split(':').next().unwrap_or_default().contains(['/', '.']);
        let Some(option) = lower_case.strip_prefix(['/', '-']).filter(is_option) else {
            return self.file(word);
        };

        let (found, prefix) = if lower_case.starts_with("--") {
            // lld has a few in GNU's style, as `--color-diagnostics=never`.
            (self.table.find(&lower_case, '='), 0)
        } else {
            (self.table.find(option, ':'), 1)
        };
        let Some(spelled) = found else {
            return self.command.add_unknown_option(&text(word));
        };
        // No value stands in a word of its own.
        let given = Given::read(&spelled, word, prefix, &mut Words::new(&[]));
        if given.needs_parser(self.command) && !self.with_path(&given) && !self.option(&given) {
            match Directive::of_microsoft_word(&given.spelling) {
                Some(directive) => self.command.directives.push(directive),
                None => self.command.add_unknown_option(&given.spelling),
            }
        }
    }

    fn file(&mut self, word: &OsStr) {
        // Resources hold no symbols, but must be there.
        if has_extension(word.as_ref(), &["res"]) {
            let input = Input::new(Source::Sought(word.into()), text(word), self.mode);
            self.command.items.push(Item::Data(input, Vec::new()));
        } else if !has_extension(word.as_ref(), &["manifest", "natvis"]) {
            self.command
                .add_input(Source::Sought(word.into()), text(word), self.mode);
        }
    }

    fn with_path(&mut self, given: &Given) -> bool {
        let command = &mut *self.command;
        let path: PathBuf = command.folder.join(local_spelling(given.value().as_encoded_bytes()));
        match given.name() {
            "out" => command.output = path,
            "libpath" => command.search.libraries.push(path),
            "def" => command.export_lists.push(path),
            "winsysroot" => command.search.windows.root = Some(path),
            "vctoolsdir" => command.search.windows.tools = Some(path),
            "winsdkdir" => command.search.windows.sdk = Some(path),
            _ => return false,
        }
        true
    }

    fn option(&mut self, given: &Given) -> bool {
        let command = &mut *self.command;
        let value = given.text();
        let is_on = !value.eq_ignore_ascii_case("no");
        match given.name() {
            "dll" => command.product = Product::Shared,
            "machine" => command.arch = Some(Arch::named(&value)),
            "lldignoreenv" => command.search.no_defaults = true,
            "vctoolsversion" => command.search.windows.tools_version = Some(value),
            "winsdkversion" => command.search.windows.sdk_version = Some(value),
            "wx" => command.tolerance.fatal_warnings = is_on,
            "safeseh" => command.switches.safe_seh = Some(is_on),
            "force" => force(command, &value),
            "delayload" => command.switches.delayed_libraries.push(value),
            "includeoptional" => command.roots.push(Root::optional(value)),
            "export-all-symbols" => command.switches.exports_all = true,
            "start-lib" | "end-lib" => self.mode.lazy = given.name() == "start-lib",
            "wrap" if command.linker.wrap != Wrap::Unsupported => command.wraps.push(value),
            "auto-import" if command.linker.is_mingw() || !is_on => command.switches.no_auto_import = !is_on,
            "stdcall-fixup" if command.linker.is_mingw() || !is_on => command.switches.no_stdcall_fixup = !is_on,
            // It has chosen the linker already.
            "lldmingw" => {}
            "wholearchive" => {
                self.whole.push(value.to_lowercase());
                if !value.is_empty() {
                    self.file(library_file(&value).as_ref());
                }
            }
            _ => return false,
        }
        true
    }
}

/// `/FORCE` forgives duplicate and undefined names, and `/FORCE:MULTIPLE` or `/FORCE:UNRESOLVED` one kind.
fn force(command: &mut LinkCommand, kind: &str) {
    if kind.is_empty() || kind.eq_ignore_ascii_case("multiple") {
        command.tolerance.duplicates = true;
    }
    if kind.is_empty() || kind.eq_ignore_ascii_case("unresolved") {
        command.tolerance.undefined = Some(true);
    }
}

fn finish(command: &mut LinkCommand, whole: &[String]) {
    let base_name = |path: &str| library_file(path.rsplit(['/', '\\']).next().unwrap_or(path)).to_lowercase();
    let loads_all = whole.iter().any(String::is_empty);
    let whole: HashSet<String> = whole.iter().map(|name| base_name(name)).collect();
    for input in command.inputs_mut() {
        input.mode.whole = loads_all || whole.contains(&base_name(&input.spelling));
    }

    // `lld-link -lldmingw` starts a DLL where Microsoft's linker does.
    let chooses_entry = |directive: &Directive| matches!(directive, Directive::Entry(_) | Directive::NoEntry);
    if command.linker.is_mingw() && command.product == Product::Shared && !command.directives.iter().any(chooses_entry)
    {
        command
            .directives
            .push(Directive::Entry("_DllMainCRTStartup".to_owned()));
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
