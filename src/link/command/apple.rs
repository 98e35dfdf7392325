//! The command line of Apple's ld and of ld64.lld.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use foldhash::HashSet;

use super::options::{Given, add_unlisted};
use super::words::{Words, text};
use super::{Input, Item, LinkCommand, Mode, Product, Root, Source};
use crate::input::text::{path_from_bytes, read_bytes};
use crate::link::linkers::{Linker, OptionTable, Platform, Spelled};
use crate::model::{ApplePlatform, Arch, Deployment, OsVersion, Result};

struct Parser<'a> {
    command: &'a mut LinkCommand,
    mode: Mode,
    loads_all: bool,
    /// The value of the last `-undefined`.
    undefined: Option<String>,
}

pub(super) fn parse(command: &mut LinkCommand, arguments: &[OsString]) -> Result<()> {
    let table = command.linker.options.table();
    let mut parser = Parser {
        command,
        mode: Mode::default(),
        loads_all: false,
        undefined: None,
    };

    let mut words = Words::new(arguments);
    while let Some(word) = words.next() {
        let spelling = text(word);
        if !spelling.starts_with('-') {
            parser.add_path(word, false);
        } else if let Some(spelled) = find(&table, &spelling) {
            parser.option(&Given::read(&spelled, word, 0, &mut words))?;
        } else {
            add_unlisted(parser.command, word, &mut words);
        }
    }
    parser.finish();
    Ok(())
}

/// Only lld's own options, which have two dashes, take a value after `=`. So `-rpath=DIR` is refused.
fn find(table: &OptionTable, word: &str) -> Option<Spelled> {
    let named = table.find(word, '=');
    named
        .filter(|spelled| spelled.joined_at.is_none() || word.starts_with("--"))
        .or_else(|| table.find_prefix(word))
}

impl Parser<'_> {
    fn option(&mut self, given: &Given) -> Result<()> {
        if !given.needs_parser(self.command) {
            return Ok(());
        }
        if given.name() == "-filelist" {
            return self.add_listed(&given.text());
        }
        if !self.input(given) && !self.switch(given.name()) && !self.with_value(given) {
            self.command.add_unknown_option(&given.spelling);
        }
        Ok(())
    }

    fn finish(self) {
        for input in self.command.inputs_mut() {
            input.mode.whole |= self.loads_all;
        }
        if self.command.product == Product::Shared {
            self.command.entry = None;
        }
        // `-U` forgives the name that `-u` asks for, too.
        let forgiven: HashSet<&String> = self.command.tolerance.undefined_names.iter().collect();
        for root in &mut self.command.roots {
            root.required &= !forgiven.contains(&root.name);
        }

        let Some(treatment) = self.undefined else { return };
        self.command.tolerance.undefined = Some(treatment != "error");

        // The others stop most versions of these linkers, unless the namespace is flat.
        let suits_any_namespace = treatment == "error" || treatment == "dynamic_lookup";
        if !suits_any_namespace && !self.command.switches.has_flat_namespace {
            self.command.add_unknown_option(&format!("-undefined {treatment}"));
        }
        self.command.warnings.of_an_option |= treatment == "warning";
    }

    fn add_path(&mut self, word: &OsStr, whole: bool) {
        let source = Source::Path(self.command.folder.join(word));
        self.command.add_input(source, text(word), Mode { whole, ..self.mode });
    }

    /// `-filelist FILE[,FOLDER]`.
    fn add_listed(&mut self, value: &str) -> Result<()> {
        let (list, folder) = value.split_once(',').unwrap_or((value, ""));
        let lines = read_bytes(&self.command.folder.join(list))?;
        for line in lines.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()) {
            self.add_path(Path::new(folder).join(path_from_bytes(line)).as_ref(), false);
        }
        Ok(())
    }

    /// `-weak_framework`, `-needed-l` and their like differ from the plain ones only in how the image loads.
    fn input(&mut self, given: &Given) -> bool {
        let (name, value) = (given.name(), given.text());
        if name == "-force_load" || name == "-load_hidden" || name.ends_with("_library") {
            self.add_path(given.value(), name == "-force_load");
        } else if name.ends_with("framework") {
            let spelling = format!("{name} {value}");
            // `-framework Foo,_debug` prefers `Foo_debug`, a variant with the same names.
            let framework = value.split(',').next().unwrap_or_default().to_owned();
            self.command
                .add_input(Source::Framework(framework), spelling, Mode::default());
        } else if name.ends_with("-l") {
            // `-lcrt1.o` names its file in full.
            let value = if value.ends_with(".o") {
                format!(":{value}")
            } else if value.starts_with(':') {
                // GNU ld's `-l:libz.a` is unknown here, so the colon is part of the library's name.
                format!(":lib{value}.a")
            } else {
                value
            };
            self.command
                .add_input(Source::Library(value), given.spelling.clone(), Mode::default());
        } else if name == "-bundle_loader" {
            let input = Input::new(Source::Path(self.command.folder.join(given.value())), value, self.mode);
            self.command.items.push(Item::Host(input));
        } else {
            return false;
        }
        true
    }

    fn switch(&mut self, name: &str) -> bool {
        let command = &mut *self.command;
        match name {
            "-all_load" | "-noall_load" => self.loads_all = name == "-all_load",
            "--start-lib" | "--end-lib" => self.mode.lazy = name == "--start-lib",
            "-execute" => command.product = Product::Program,
            "-dylib" | "-bundle" => command.product = Product::Shared,
            "-r" => command.product = Product::Relocatable,
            "-dead_strip" => command.switches.collects_garbage = true,
            "-export_dynamic" => command.switches.exports_all = true,
            "-no_exported_symbols" => command.hidden_names.patterns.push("*".to_owned()),
            "-ObjC" => command.switches.loads_objc = true,
            "-fixup_chains" | "-no_fixup_chains" => command.switches.binds_at_load = name == "-fixup_chains",
            "-flat_namespace" | "-twolevel_namespace" => {
                command.switches.has_flat_namespace = name == "-flat_namespace"
            }
            "-fatal_warnings" => command.tolerance.fatal_warnings = true,
            "-Z" => command.search.no_defaults = true,
            _ => return false,
        }
        true
    }

    fn with_value(&mut self, given: &Given) -> bool {
        let command = &mut *self.command;
        let (value, path) = (given.text(), command.folder.join(given.value()));
        match given.name() {
            "-o" => command.output = path,
            "-arch" => {
                command.arch = Some(Arch::named(&value));
                command.cpu_subtype = cpu_subtype(&value, command.linker);
            }
            "-e" => command.entry = Some(value),
            "-u" | "-init" => command.roots.push(Root::required(value)),
            "-U" => command.tolerance.undefined_names.push(value),
            "-undefined" => self.undefined = Some(value),
            "-exported_symbols_list" => command.export_lists.push(path),
            "-exported_symbol" => command.exported_names.push(value),
            "-unexported_symbols_list" => command.hidden_names.files.push(path),
            "-unexported_symbol" => command.hidden_names.patterns.push(value),
            "-L" => command.search.libraries.push(path),
            "-F" => command.search.frameworks.push(path),
            "-syslibroot" => {
                let earlier = command.search.sysroot.replace(path);
                command.search.earlier_sysroots.extend(earlier);
            }
            "-rpath" => command.search.needed.push(path),
            "-alias" => {
                let alias = given.text_at(1);
                command
                    .items
                    .push(Item::Assignment(format!("\"{alias}\" = \"{value}\"")));
            }
            "-platform_version" => {
                command.switches.binds_at_load |= has_chained_fixups(&value, &given.text_at(1));
                command
                    .deployments
                    .extend(ApplePlatform::named(&value).map(|platform| Deployment {
                        platform,
                        oldest: OsVersion::parse(&given.text_at(1)),
                    }));
            }
            _ => return false,
        }
        true
    }
}

/// The numbers are those of `<mach/machine.h>`.
fn cpu_subtype(arch: &str, linker: &Linker) -> Option<u32> {
    let takes_haswell_slice = matches!(&linker.platform, Platform::MachO(facts) if facts.takes_haswell_slice);
    match arch {
        "x86_64h" if takes_haswell_slice => Some(8),
        "x86_64" | "x86_64h" => Some(3),
        "armv6" => Some(6),
        "armv7" => Some(9),
        "armv7s" => Some(11),
        "armv7k" => Some(12),
        "armv6m" => Some(14),
        "armv7m" => Some(15),
        "armv7em" => Some(16),
        _ => None,
    }
}

/// From these versions on, images have chained fix-ups and no lazy binder.
fn has_chained_fixups(platform: &str, oldest: &str) -> bool {
    let major: Option<u32> = oldest.split('.').next().and_then(|major| major.parse().ok());
    let first = if platform == "macos" || platform == "1" { 13 } else { 16 };
    major.is_some_and(|major| major >= first)
}
