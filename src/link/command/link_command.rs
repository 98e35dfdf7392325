//! What a link command asks for, whichever linker's syntax it came in.

use std::path::{Path, PathBuf};

use super::input::{Input, Item, Mode, Source};
use super::settings::{NameList, SearchPaths, Switches, Tolerance, Warnings};
use crate::link::linkers::{GroupFault, Linker, Syntax};
use crate::model::{Arch, Deployment, Directive, Format, Target};

#[derive(Clone, Debug)]
pub(crate) struct LinkCommand {
    pub linker: &'static Linker,
    /// The compiler that would call the linker.
    pub driver: Option<String>,
    /// The linker's own file, where it is installed.
    pub program: Option<PathBuf>,
    /// From `-plugin`.
    pub plugins: Vec<PathBuf>,
    /// Where it runs. Every path here is already joined to it.
    pub folder: PathBuf,
    pub output: PathBuf,
    pub product: Product,
    pub arch: Option<Arch>,
    /// Which slice of a universal file Apple's `-arch` means, where one processor has several.
    pub cpu_subtype: Option<u32>,
    /// The processor that the linker insists on, unless a script chooses another.
    pub default_arch: Option<Arch>,
    /// Apple's `-platform_version`. A library for both macOS and Mac Catalyst has two.
    pub deployments: Vec<Deployment>,
    /// The value of `-m`.
    pub(super) emulation: Option<String>,
    pub items: Vec<Item>,
    pub search: SearchPaths,
    pub entry: Option<String>,
    /// Names that the command itself asks for.
    pub roots: Vec<Root>,
    pub wraps: Vec<String>,
    pub tolerance: Tolerance,
    pub warnings: Warnings,
    pub switches: Switches,
    /// Those of its options that objects may carry too.
    pub directives: Vec<Directive>,
    /// Version scripts and other lists of what is exported.
    pub export_lists: Vec<PathBuf>,
    /// More entries for those lists, from `-exported_symbol`.
    pub exported_names: Vec<String>,
    /// `-unexported_symbol` and its relatives.
    pub hidden_names: NameList,
    /// `--dynamic-list` and its relatives: what a program exports, or a shared library leaves preemptible.
    pub dynamic_names: NameList,
    /// Objects compiled from the command's sources, each with its source's name.
    pub compiled: Vec<(PathBuf, PathBuf)>,
    /// What could change the outcome and is not understood, a phrase each.
    pub unknowns: Vec<String>,
    /// The options at which the linker stops.
    pub refused_options: Vec<Refusal>,
    /// Empty once the linker has been asked about them.
    pub(super) doubtful_options: Vec<DoubtfulOption>,
}

/// Why the linker stops before it reads any file. An option is given as the command spells it.
#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    /// The installed linker has said that it has no such option.
    Lacking(String),
    /// `-f` or `-F` in the link of anything but a shared library.
    Filter(String),
    Group(GroupFault),
}

/// An option that the installed linker may or may not have.
#[derive(Clone, Debug)]
pub(super) struct DoubtfulOption {
    pub spelling: String,
    /// If the linker has it.
    pub is_harmless: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    Program,
    Pie,
    Shared,
    Relocatable,
}

#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub name: String,
    /// The link fails without it.
    pub required: bool,
}

impl Root {
    pub fn required(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            required: true,
        }
    }

    pub fn optional(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            required: false,
        }
    }
}

/// The link names that `--wrap=f` is about.
pub(crate) struct WrappedName {
    pub plain: String,
    pub wrapper: String,
    pub real: String,
}

impl WrappedName {
    pub fn new(name: &str, target: Target) -> Self {
        Self {
            plain: target.link_name(name),
            wrapper: target.link_name(&format!("__wrap_{name}")),
            real: target.link_name(&format!("__real_{name}")),
        }
    }
}

impl LinkCommand {
    pub(super) fn new(linker: &'static Linker, folder: &Path) -> Self {
        Self {
            linker,
            driver: None,
            program: None,
            plugins: Vec::new(),
            folder: folder.to_owned(),
            output: folder.join("a.out"),
            product: Product::Program,
            arch: None,
            cpu_subtype: None,
            default_arch: None,
            deployments: Vec::new(),
            emulation: None,
            items: Vec::new(),
            search: SearchPaths::default(),
            entry: None,
            roots: Vec::new(),
            wraps: Vec::new(),
            tolerance: Tolerance::default(),
            warnings: Warnings::default(),
            switches: Switches::default(),
            directives: Vec::new(),
            export_lists: Vec::new(),
            exported_names: Vec::new(),
            hidden_names: NameList::default(),
            dynamic_names: NameList::default(),
            compiled: Vec::new(),
            unknowns: Vec::new(),
            refused_options: Vec::new(),
            doubtful_options: Vec::new(),
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.items.iter().filter_map(|item| match item {
            Item::Input(input) => Some(input),
            _ => None,
        })
    }

    pub(super) fn inputs_mut(&mut self) -> impl Iterator<Item = &mut Input> {
        self.items.iter_mut().filter_map(|item| match item {
            Item::Input(input) => Some(input),
            _ => None,
        })
    }

    /// The switches that the user's words leave on for the files that the compiler adds after them.
    pub fn mode_left_on(&self) -> Mode {
        match self.inputs().last() {
            Some(input) if input.implied => input.mode,
            Some(_) | None => Mode::default(),
        }
    }

    pub fn is_program(&self) -> bool {
        matches!(self.product, Product::Program | Product::Pie)
    }

    /// As opposed to an object that another link will take.
    pub fn makes_an_image(&self) -> bool {
        self.product != Product::Relocatable
    }

    /// `lld-link /def:f.def /out:f.lib`, with no object.
    pub fn makes_only_import_library(&self) -> bool {
        let is_microsofts = matches!(self.linker.syntax, Syntax::Microsoft);
        is_microsofts && !self.export_lists.is_empty() && self.items.is_empty()
    }

    /// None where the command names no subsystem.
    pub fn is_windowed(&self) -> Option<bool> {
        self.directives.iter().rev().find_map(|directive| match directive {
            Directive::Subsystem { is_windowed } => Some(*is_windowed),
            _ => None,
        })
    }

    /// Whether an object's undefined name fails the link.
    pub fn minds_undefined(&self) -> bool {
        let is_forgiven_by_default = match self.linker.format() {
            // The program that loads the library may have the name.
            Format::Elf => self.product == Product::Shared,
            Format::Coff | Format::MachO => false,
        };
        !self.tolerance.undefined.unwrap_or(is_forgiven_by_default)
    }

    /// Whether a shared library's undefined name does.
    pub fn minds_undefined_in_libraries(&self) -> bool {
        !self.tolerance.undefined_in_libraries.unwrap_or(!self.is_program())
    }

    /// Whether an option lets this one name stay undefined.
    pub fn forgives(&self, link_name: &[u8]) -> bool {
        self.tolerance
            .undefined_names
            .iter()
            .any(|name| name.as_bytes() == link_name)
    }

    /// Whether a DLL's variable can be used without `dllimport`.
    pub fn auto_imports(&self) -> bool {
        self.linker.is_mingw() && !self.switches.no_auto_import
    }

    /// The `-m` with which a linker for x86-64, that was left to its default, would link 32-bit code.
    pub fn emulation_for(&self, target: Target) -> Option<&'static str> {
        if self.default_arch != Some(Arch::X86_64) || target.arch != Arch::X86 {
            return None;
        }
        match target.format {
            Format::Elf => Some("elf_i386"),
            Format::Coff => Some("i386pe"),
            Format::MachO => None,
        }
    }

    /// A linker's option, as this command would have to spell it.
    pub fn spell_option(&self, option: &str) -> String {
        if self.driver.is_some() {
            through_driver(option)
        } else {
            option.to_owned()
        }
    }

    pub(super) fn add_input(&mut self, source: Source, spelling: String, mode: Mode) {
        self.items.push(Item::Input(Input::new(source, spelling, mode)));
    }

    pub(super) fn add_unknown_option(&mut self, option: &str) {
        self.unknowns.push(format!("the option `{option}` is not understood"));
    }
}

/// `-Wl,-u,main` for `-u main`.
pub(crate) fn through_driver(option: &str) -> String {
    format!("-Wl,{}", option.replacen(' ', ",", 1))
}
