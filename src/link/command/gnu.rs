//! The options of GNU ld, gold, lld and mold.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use super::gnu_harmless::{self, Harmless};
use super::words::{Words, tail, text};
use super::{Item, LinkCommand, Mode, Product, Root, Source};
use crate::input::folder::has_extension;
use crate::link::linkers::GnuOptions;
use crate::model::words::listed;
use crate::model::{Arch, Directive};

/// Their value may follow the letter directly.
const SHORT_WITH_VALUE: &str = "lLoTuezmRhOyG";
/// Each emulation's prefix, the longest first, with its processor.
const EMULATIONS: [(&str, &str); 12] = [
    ("elf_x86_64", "x86_64"),
    ("elf32_x86_64", "x32"),
    ("elf_i386", "i686"),
    ("i386pep", "x86_64"),
    ("i386pe", "i686"),
    ("arm64pe", "aarch64"),
    ("aarch64linuxb", "aarch64_be"),
    ("aarch64", "aarch64"),
    ("armelfb", "armeb"),
    ("armelf", "arm"),
    ("elf64lriscv", "riscv64"),
    ("elf32lriscv", "riscv32"),
];

struct Parser<'a> {
    command: &'a mut LinkCommand,
    options: &'a GnuOptions,
    words: Words<'a>,
    /// The value that was joined to the present option.
    joined: Option<OsString>,
    mode: Mode,
    pushed: Vec<Mode>,
}

pub(super) fn parse(command: &mut LinkCommand, options: &GnuOptions, arguments: &[OsString]) {
    if command.linker.is_mingw() {
        command.output = command.folder.join("a.exe");
    }
    // The sysroot counts for the whole line.
    command.search.sysroot = arguments
        .iter()
        .rev()
        .find_map(|word| Some(command.folder.join(text(word).strip_prefix("--sysroot=")?)));
    let mut parser = Parser {
        command,
        options,
        words: Words::new(arguments),
        joined: None,
        mode: Mode::default(),
        pushed: Vec::new(),
    };
    while let Some(word) = parser.words.next() {
        if !word.as_encoded_bytes().starts_with(b"-") {
            parser.file(word);
        } else if !parser.long_option(word) && !parser.short_option(word) {
            parser.command.add_unknown_option(&text(word));
        }
    }
    if command.switches.exports_some && (command.switches.collects_garbage || command.product == Product::Shared) {
        command.unknowns.push(
            "`--dynamic-list` and `--export-dynamic-symbol` are understood only for a program without --gc-sections"
                .to_owned(),
        );
    }
}

impl Parser<'_> {
    fn file(&mut self, word: &OsStr) {
        let path = self.command.folder.join(word);
        if self.command.linker.is_mingw() && has_extension(&path, &["def"]) {
            self.command.export_lists.push(path);
        } else {
            self.command.add_input(Source::Path(path), text(word), self.mode);
        }
    }

    fn long_option(&mut self, word: &OsStr) -> bool {
        let spelled = text(word);
        let (option, _) = spelled.split_once('=').unwrap_or((&spelled, ""));
        self.joined = (option.len() < spelled.len()).then(|| tail(word, option.len() + 1));
        // With one dash, `-omagic` names the output `magic`.
        let is_output = option.len() > 2 && option.starts_with("-o");
        let is_letter_and_value = option.len() == 2 && self.joined.is_some();
        let is_short = !option.starts_with("--") && (is_output || is_letter_and_value);
        !is_short && self.option(option.trim_start_matches('-'))
    }

    fn short_option(&mut self, word: &OsStr) -> bool {
        let letter = text(word)
            .chars()
            .nth(1)
            .filter(|&letter| SHORT_WITH_VALUE.contains(letter));
        // These start like a short option with its value, but GNU ld reads them as long ones.
        let is_long = listed(
            "-export-* -exclude-* -enable-* -emit-* -error-* -unresolved-* -undefined* -major-* -hash-*",
            &text(word),
        );
        self.joined = Some(tail(word, 2));
        letter.is_some_and(|letter| !is_long && self.option(&letter.to_string()))
    }

    fn value(&mut self) -> OsString {
        self.joined.take().unwrap_or_else(|| self.words.value())
    }

    fn text(&mut self) -> String {
        text(&self.value())
    }

    fn path(&mut self) -> PathBuf {
        let value = self.value();
        let spelled = text(&value);
        match spelled.strip_prefix('=').or(spelled.strip_prefix("$SYSROOT")) {
            Some(rest) => {
                let sysroot = self.command.search.sysroot.clone().unwrap_or("/".into());
                sysroot.join(rest.trim_start_matches('/'))
            }
            None => self.command.folder.join(value),
        }
    }

    fn option(&mut self, name: &str) -> bool {
        if let Some(harmless) = gnu_harmless::find(name, self.command.linker, self.options) {
            if let Harmless::WithValue = harmless {
                self.value();
            }
            return true;
        }
        self.positional(name) || self.switch(name) || self.with_path(name) || self.with_word(name)
    }

    fn positional(&mut self, name: &str) -> bool {
        match name {
            "whole-archive" | "no-whole-archive" => self.mode.whole = name == "whole-archive",
            "as-needed" | "no-as-needed" => self.mode.as_needed = name == "as-needed",
            "Bstatic" | "static" | "dn" | "non_shared" => self.mode.static_only = true,
            "Bdynamic" | "dy" | "call_shared" => self.mode.static_only = false,
            "copy-dt-needed-entries" | "add-needed" if self.options.can_copy_needed_entries => {
                self.mode.lends_needed = true
            }
            "no-copy-dt-needed-entries" | "no-add-needed" => self.mode.lends_needed = false,
            "push-state" => self.pushed.push(self.mode),
            "pop-state" => match self.pushed.pop() {
                Some(mode) => self.mode = mode,
                None => return false,
            },
            "(" | "start-group" => self.command.items.push(Item::StartGroup),
            ")" | "end-group" => self.command.items.push(Item::EndGroup),
            "start-lib" | "end-lib" if self.options.has_newer_options => {
                self.mode.lazy = name == "start-lib";
                self.command.items.push(if self.mode.lazy {
                    Item::StartGroup
                } else {
                    Item::EndGroup
                });
            }
            "l" | "library" => {
                let library = self.text();
                self.command
                    .add_input(Source::Library(library.clone()), format!("-l{library}"), self.mode);
            }
            _ => return false,
        }
        true
    }

    fn switch(&mut self, name: &str) -> bool {
        let LinkCommand {
            product,
            tolerance,
            switches,
            search,
            ..
        } = &mut *self.command;
        match name {
            "shared" | "Bshareable" | "dll" => *product = Product::Shared,
            "pie" | "pic-executable" => *product = Product::Pie,
            "no-pie" => {
                *product = if *product == Product::Pie {
                    Product::Program
                } else {
                    *product
                }
            }
            "r" | "i" | "Ur" | "relocatable" => *product = Product::Relocatable,
            "gc-sections" | "no-gc-sections" => switches.collects_garbage = name == "gc-sections",
            "E" | "export-dynamic" | "export-all-symbols" => switches.exports_all = true,
            "Bsymbolic" => switches.symbolic = true,
            "Bsymbolic-functions" => switches.symbolic_functions = true,
            "enable-auto-import" | "disable-auto-import" => switches.no_auto_import = name.starts_with("disable"),
            "enable-stdcall-fixup" | "disable-stdcall-fixup" => switches.no_stdcall_fixup = name.starts_with("disable"),
            "no-undefined" => tolerance.undefined = Some(false),
            "warn-unresolved-symbols" => {
                (tolerance.undefined, tolerance.undefined_in_libraries) = (Some(true), Some(true))
            }
            "allow-shlib-undefined" | "no-allow-shlib-undefined" => {
                tolerance.undefined_in_libraries = Some(name.starts_with("allow"))
            }
            "undefined-version" | "no-undefined-version" => {
                tolerance.undefined_exports = Some(name == "undefined-version")
            }
            "allow-multiple-definition" => tolerance.duplicates = true,
            "no-warn-mismatch" => tolerance.other_float_abi = true,
            "fatal-warnings" => tolerance.no_warnings = true,
            "warn-common" | "warn-backrefs" => return !tolerance.no_warnings,
            "nostdlib" => search.no_defaults = true,
            _ => return false,
        }
        true
    }

    fn with_path(&mut self, name: &str) -> bool {
        let store: fn(&mut LinkCommand, PathBuf) = match name {
            "o" | "output" => |command, path| command.output = path,
            "L" | "library-path" => |command, path| command.search.libraries.push(path),
            "T" | "script" | "dT" | "default-script" => |command, path| command.items.push(Item::Script(path)),
            "version-script" => |command, path| command.export_lists.push(path),
            "sysroot" => |command, path| command.search.sysroot = Some(path),
            "plugin" => |command, _| command.switches.has_lto_plugin = true,
            _ => return false,
        };
        let path = self.path();
        store(self.command, path);
        true
    }

    fn with_word(&mut self, name: &str) -> bool {
        let store: fn(&mut LinkCommand, String) = match name {
            "e" | "entry" => |command, name| command.entry = Some(name),
            "u" | "undefined" => |command, name| command.roots.push(Root::optional(name)),
            "require-defined" => |command, name| command.roots.push(Root::required(name)),
            "wrap" => |command, name| command.wraps.push(name),
            "defsym" => |command, assignment| command.items.push(Item::Assignment(assignment)),
            "ignore-unresolved-symbol" => |command, name| command.tolerance.undefined_names.push(name),
            "exclude-libs" => |command, libraries| command.switches.excludes_archives |= libraries == "ALL",
            "subsystem" => |command, subsystem| command.directives.push(Directive::subsystem(&subsystem)),
            "m" => |command, emulation| {
                command.arch = EMULATIONS
                    .iter()
                    .find(|(prefix, _)| emulation.starts_with(prefix))
                    .map(|(_, arch)| Arch::named(arch))
            },
            "rpath" | "rpath-link" | "R" => run_path,
            "unresolved-symbols" => unresolved_symbols,
            "z" => keyword,
            "dynamic-list" | "export-dynamic-symbol" => |command, _| command.switches.exports_some = true,
            "flavor" => |_, _| {},
            _ => return false,
        };
        let word = self.text();
        store(self.command, word);
        true
    }
}

fn run_path(command: &mut LinkCommand, list: String) {
    if command.folder.join(&list).is_file() {
        command.add_unknown_option(&format!("-R {list}"));
    }
    command
        .search
        .needed
        .extend(list.split(':').map(|folder| command.folder.join(folder)));
}

fn unresolved_symbols(command: &mut LinkCommand, method: String) {
    let (objects, libraries) = match method.as_str() {
        "ignore-all" => (true, true),
        "report-all" => (false, false),
        "ignore-in-object-files" => (true, false),
        "ignore-in-shared-libs" => (false, true),
        _ => return command.add_unknown_option(&format!("--unresolved-symbols={method}")),
    };
    (command.tolerance.undefined, command.tolerance.undefined_in_libraries) = (Some(objects), Some(libraries));
}

fn keyword(command: &mut LinkCommand, keyword: String) {
    match keyword.as_str() {
        "defs" | "undefs" => command.tolerance.undefined = Some(keyword == "undefs"),
        "muldefs" => command.tolerance.duplicates = true,
        "text" | "notext" | "textoff" => command.tolerance.text_relocations = Some(keyword != "text"),
        "execstack" | "noexecstack" => command.switches.sets_stack = true,
        "start-stop-gc" | "nostart-stop-gc" => command.switches.bounds_keep_sections = Some(keyword.starts_with("no")),
        _ if listed(gnu_harmless::KEYWORDS, &keyword) => {}
        _ => command.add_unknown_option(&format!("-z {keyword}")),
    }
}
