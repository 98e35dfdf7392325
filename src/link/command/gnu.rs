//! The command line of GNU ld, gold, lld and mold.

mod emulation;
mod refusals;
mod switches;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::link_command::DoubtfulOption;
use super::options::{Given, add_unlisted};
use super::words::{Words, text};
use super::{Input, Item, LinkCommand, Mode, Product, Root, Source, microsoft};
use crate::input::folder::has_extension;
use crate::link::linkers::{GnuOptions, OptionTable, Spelled};
use crate::model::Directive;
use crate::model::words::listed;

/// With any of these, the command chooses its target in a way that is not followed.
const TARGET_OPTIONS: &str = "oformat b format A architecture EB EL";

struct Parser<'a> {
    command: &'a mut LinkCommand,
    facts: &'a GnuOptions,
    table: Arc<OptionTable>,
    mode: Mode,
    pushed: Vec<Mode>,
    /// After `-b binary`, files are plain data.
    takes_data: bool,
    chooses_target: bool,
    output: Option<PathBuf>,
    /// The words that it reads as `-f` or `-F`.
    filters: Vec<String>,
    late: switches::Late,
}

pub(super) fn parse(command: &mut LinkCommand, facts: &GnuOptions, program: Option<&Path>, arguments: &[OsString]) {
    // The sysroot counts for the whole line.
    command.search.sysroot = arguments
        .iter()
        .rev()
        .find_map(|word| Some(command.folder.join(text(word).strip_prefix("--sysroot=")?)));
    let mut parser = Parser {
        table: command.linker.options.table(),
        command,
        facts,
        mode: Mode::default(),
        pushed: Vec::new(),
        takes_data: false,
        chooses_target: false,
        output: None,
        filters: Vec::new(),
        late: switches::Late::default(),
    };

    let mut words = Words::new(arguments);
    while let Some(word) = words.next() {
        if !word.as_encoded_bytes().starts_with(b"-") {
            parser.file(word);
        } else if let Some((spelled, dashes)) = parser.find(&text(word)) {
            parser.option(&Given::read(&spelled, word, dashes, &mut words));
        } else {
            add_unlisted(parser.command, word, &mut words);
        }
    }

    parser.late.apply(parser.command);
    refusals::add(parser.command, facts, parser.filters);
    let default_output = match parser.command.product {
        Product::Shared => facts.default_library,
        Product::Program | Product::Pie | Product::Relocatable => facts.default_program,
    };
    parser.command.output = parser.output.unwrap_or(parser.command.folder.join(default_output));

    if facts.has_default_target && !parser.chooses_target && parser.command.emulation.is_none() {
        let format = parser.command.linker.format();
        parser.command.default_arch = program.and_then(|program| emulation::default_arch(program, format));
    }
}

impl Parser<'_> {
    /// A long name comes before a letter with its value: `-entry` is not `-e ntry`. Also returns how many
    /// of the word's dashes the table's entry lacks.
    fn find(&self, word: &str) -> Option<(Spelled, usize)> {
        let dashes = if word.starts_with("--") { 2 } else { 1 };
        let name = &word[dashes..];
        let whole = |spelled: Option<Spelled>| Some((spelled?, 0));
        let bare = |spelled: Option<Spelled>| Some((spelled?, dashes));

        // GNU ld reads any word with `-l` as a library, before it looks at the options.
        let may_abbreviate = self.facts.takes_abbreviations && name.len() > 1 && !word.starts_with("-l");
        let is_short = |spelled: &Spelled| spelled.option.name.len() == 1;
        whole(self.table.find(word, '='))
            .or_else(|| bare(self.table.find(name, '=')))
            .or_else(|| bare(may_abbreviate.then(|| self.table.find_abbreviated(name))?))
            .or_else(|| whole(self.table.find_prefix(word)))
            .or_else(|| {
                bare(
                    self.table
                        .find_prefix(name)
                        .filter(|found| dashes == 1 || !is_short(found)),
                )
            })
    }

    fn file(&mut self, word: &OsStr) {
        let path = self.command.folder.join(word);
        if self.takes_data {
            let input = Input::new(Source::Path(path), text(word), self.mode);
            self.command.items.push(Item::Data(input, data_names(word)));
        } else if self.command.linker.is_mingw() && has_extension(&path, &["def"]) {
            self.command.export_lists.push(path);
        } else {
            self.command.add_input(Source::Path(path), text(word), self.mode);
        }
    }

    fn path(&self, given: &Given) -> PathBuf {
        let spelled = given.text();
        let in_sysroot = spelled.strip_prefix('=').or(spelled.strip_prefix("$SYSROOT"));
        match (in_sysroot, &self.command.search.sysroot) {
            (Some(rest), Some(sysroot)) => sysroot.join(rest.trim_start_matches('/')),
            // Without a sysroot the mark is just dropped, so `-L=lib` works as `-Llib`. Case: `sysroot-mark`.
            (Some(rest), None) => self.command.folder.join(rest),
            (None, _) => self.command.folder.join(given.value()),
        }
    }

    fn option(&mut self, given: &Given) {
        let name = given.name().trim_start_matches('-');
        self.chooses_target |= listed(TARGET_OPTIONS, name);
        if !given.needs_parser(self.command) {
            return;
        }
        let is_understood = self.positional(name, given)
            || switches::set(self.command, &mut self.late, name)
            || self.with_path(name, given)
            || self.with_word(name, given);
        if !is_understood {
            self.command.add_unknown_option(&given.spelling);
        }
    }

    fn add_unknown_value(&mut self, name: &str, value: &str) {
        let dashes = if name.len() == 1 { "-" } else { "--" };
        self.command.add_unknown_option(&format!("{dashes}{name} {value}"));
    }

    fn positional(&mut self, name: &str, given: &Given) -> bool {
        match name {
            "whole-archive" | "no-whole-archive" => self.mode.whole = name == "whole-archive",
            "as-needed" | "no-as-needed" => self.mode.as_needed = name == "as-needed",
            "Bstatic" | "static" | "dn" | "non_shared" => {
                self.mode.static_only = true;
                self.command.switches.is_static |= name == "static";
            }
            "Bdynamic" | "dy" | "call_shared" => self.mode.static_only = false,
            "copy-dt-needed-entries" | "add-needed" => self.mode.lends_needed = true,
            "no-copy-dt-needed-entries" | "no-add-needed" => self.mode.lends_needed = false,
            "push-state" => self.pushed.push(self.mode),
            "pop-state" => match self.pushed.pop() {
                Some(mode) => self.mode = mode,
                None => self
                    .command
                    .unknowns
                    .push("`--pop-state` has no `--push-state`".to_owned()),
            },
            "(" | "start-group" => self.command.items.push(Item::StartGroup),
            ")" | "end-group" => self.command.items.push(Item::EndGroup),
            "start-lib" => {
                self.mode.lazy = true;
                self.command.items.push(Item::StartGroup);
            }
            "end-lib" => {
                self.mode.lazy = false;
                self.command.items.push(Item::EndGroup);
            }
            "b" | "format" => match given.text().as_str() {
                "binary" => self.takes_data = true,
                format if listed("default elf* pe-* pei-*", format) => self.takes_data = false,
                format => self.add_unknown_value(name, format),
            },
            "l" | "library" => {
                let spelling = format!("-l{}", given.text());
                if self.takes_data {
                    self.add_unknown_value("b", &format!("binary {spelling}"));
                }
                self.command
                    .add_input(Source::Library(given.text()), spelling, self.mode);
            }
            _ => return false,
        }
        true
    }

    fn with_path(&mut self, name: &str, given: &Given) -> bool {
        let path = self.path(given);
        let command = &mut *self.command;
        match name {
            "o" | "output" => self.output = Some(path),
            "L" | "library-path" => command.search.libraries.push(path),
            "T" | "script" => {
                self.late.has_script = true;
                command.items.push(Item::Script(path));
            }
            "dT" | "default-script" => self.late.default_script = Some(path),
            "version-script" => command.export_lists.push(path),
            "dynamic-list" => {
                command.switches.binds_unlisted |= self.facts.dynamic_list_binds_the_rest;
                command.dynamic_names.files.push(path);
            }
            "export-dynamic-symbol-list" => command.dynamic_names.files.push(path),
            "sysroot" => command.search.sysroot = Some(path),
            "plugin" => command.plugins.push(path),
            // With a folder, `-R` is `-rpath`.
            "just-symbols" | "R" if name != "R" || path.is_file() => {
                let input = Input::new(Source::Path(path), given.text(), Mode::default());
                command.items.push(Item::JustSymbols(input));
            }
            _ => return false,
        }
        true
    }

    fn with_word(&mut self, name: &str, given: &Given) -> bool {
        let word = given.text();
        let command = &mut *self.command;
        match name {
            "e" | "entry" => command.entry = Some(word),
            "init" => command.switches.init = Some(word),
            "fini" => command.switches.fini = Some(word),
            "u" | "undefined" => command.roots.push(Root::optional(word)),
            "require-defined" => command.roots.push(Root::required(word)),
            "wrap" => command.wraps.push(word),
            "defsym" => command.items.push(Item::Assignment(word)),
            "ignore-unresolved-symbol" => command.tolerance.undefined_names.push(word),
            "exclude-libs" if word == "ALL" => command.switches.excludes_archives = true,
            "exclude-libs" => command
                .switches
                .excluded_archives
                .extend(word.split([',', ':']).map(str::to_owned)),
            "export-dynamic-symbol" => command.dynamic_names.patterns.push(word),
            "f" | "auxiliary" | "F" | "filter" => self.filters.push(given.spelling.clone()),
            "subsystem" => command.directives.push(Directive::subsystem(&word)),
            "delayload" => command.switches.delayed_libraries.push(word),
            "Xlink" => microsoft::parse_passed_on(command, given.value()),
            "m" => {
                command.arch = emulation::arch(&word);
                // A compiler's `-m32` reads as an emulation too. Case: `foreign-options`.
                if command.arch.is_none() {
                    command.doubtful_options.push(DoubtfulOption {
                        spelling: format!("-m{word}"),
                        is_harmless: true,
                    });
                }
                command.emulation = Some(word);
            }
            "rpath" | "rpath-link" | "R" => {
                let folders = word.split(':').map(|folder| command.folder.join(folder));
                command.search.needed.extend(folders);
            }
            "unresolved-symbols" => {
                if !switches::set_unresolved(command, &mut self.late, &word) {
                    self.add_unknown_value(name, &word);
                }
            }
            // With a number it sizes the small data, and without one it is `-shared`.
            "G" if word.parse::<u64>().is_ok() => {}
            "G" => self.add_unknown_value(name, &word),
            "z" => self.keyword(&word),
            _ => return false,
        }
        true
    }

    /// Most linkers only warn of a keyword that they lack, so the installed one is not asked.
    fn keyword(&mut self, keyword: &str) {
        let entry = format!("z:{keyword}");
        let Some(spelled) = self.table.find(&entry, '=') else {
            return self.add_unknown_value("z", keyword);
        };
        let mut given = Given::read(&spelled, entry.as_ref(), 0, &mut Words::new(&[]));
        given.spelling = format!("-z {keyword}");
        self.option(&given);
    }
}

/// `_binary_img_logo_png_start` and its like, for `img/logo.png`.
fn data_names(file: &OsStr) -> Vec<String> {
    let stem: String = file
        .as_encoded_bytes()
        .iter()
        .map(|&byte| {
            if byte.is_ascii_alphanumeric() {
                char::from(byte)
            } else {
                '_'
            }
        })
        .collect();
    ["start", "end", "size"]
        .map(|part| format!("_binary_{stem}_{part}"))
        .into()
}
