//! Link commands: from the words of a compiler driver or linker to what they ask for.

mod apple;
mod driver;
mod gnu;
mod gnu_harmless;
mod microsoft;
mod program;
mod words;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(crate) use microsoft::Directives;
pub(crate) use program::{Linker, is_link_command};
pub(crate) use words::listed;

use crate::input::response::{self, Quoting};
use crate::model::{Arch, Error, Format, Result};
use crate::toolchain::flags;
use program::Program;

#[derive(Clone, Debug, Default)]
pub(crate) struct LinkCommand {
    pub linker: Linker,
    /// The compiler that would call the linker.
    pub driver: Option<String>,
    /// Where it runs. Every path here is already joined to it.
    pub folder: PathBuf,
    pub output: PathBuf,
    pub product: Product,
    pub arch: Option<Arch>,
    pub items: Vec<Item>,
    pub search: SearchPaths,
    pub entry: Option<String>,
    /// Names that the command itself asks for.
    pub roots: Vec<Root>,
    pub wraps: Vec<String>,
    pub tolerance: Tolerance,
    pub switches: Switches,
    pub directives: Directives,
    /// Version scripts and other lists of what is exported.
    pub export_lists: Vec<PathBuf>,
    /// Objects compiled from the command's sources, each with its source's name.
    pub compiled: Vec<(PathBuf, PathBuf)>,
    /// What could change the outcome and is not understood, a phrase each.
    pub unknowns: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Product {
    #[default]
    Program,
    Pie,
    Shared,
    Relocatable,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Input(Input),
    StartGroup,
    EndGroup,
    /// `-T`.
    Script(PathBuf),
    /// `--defsym`, as the text of a script.
    Assignment(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub source: Source,
    /// As the command spells it.
    pub spelling: String,
    pub mode: Mode,
    /// The compiler driver added it.
    pub implied: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Path(PathBuf),
    /// `-lNAME`.
    Library(String),
    Framework(String),
    /// A file that is sought in the working folder and then along the library path.
    Sought(PathBuf),
}

/// The switches that hold at one place on the line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mode {
    pub whole: bool,
    pub as_needed: bool,
    pub static_only: bool,
    /// An object that counts as an archive's member.
    pub lazy: bool,
    /// The libraries that a shared library needs may supply the link too.
    pub lends_needed: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SearchPaths {
    pub libraries: Vec<PathBuf>,
    /// Those of `libraries` that the compiler driver added.
    pub implied: Vec<PathBuf>,
    pub frameworks: Vec<PathBuf>,
    /// For the libraries that shared libraries need.
    pub needed: Vec<PathBuf>,
    pub sysroot: Option<PathBuf>,
    /// The linker's own folders are not searched.
    pub no_defaults: bool,
    /// The `arm-none-eabi` of `arm-none-eabi-ld`.
    pub cross_prefix: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub name: String,
    /// The link fails without it.
    pub required: bool,
}

/// Faults that the command forgives, or insists on. None leaves it to the linker's habit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tolerance {
    pub undefined: Option<bool>,
    pub undefined_in_libraries: Option<bool>,
    pub undefined_names: Vec<String>,
    pub undefined_exports: Option<bool>,
    pub duplicates: bool,
    pub text_relocations: Option<bool>,
    pub other_float_abi: bool,
    pub no_warnings: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    pub collects_garbage: bool,
    pub exports_all: bool,
    pub exports_some: bool,
    /// A shared library's references bind to its own definitions.
    pub symbolic: bool,
    pub symbolic_functions: bool,
    pub excludes_archives: bool,
    /// `-z execstack` or `-z noexecstack` overrules what the objects say.
    pub sets_stack: bool,
    /// Whether a reference to `__start_S` keeps the sections `S`.
    pub bounds_keep_sections: Option<bool>,
    pub has_lto_plugin: bool,
    pub no_auto_import: bool,
    pub no_stdcall_fixup: bool,
    pub loads_objc: bool,
    pub binds_at_load: bool,
}

impl LinkCommand {
    /// Sources on the line are compiled into `scratch`. The linker is never run.
    pub fn parse(words: &[OsString], folder: &Path, scratch: &Path) -> Result<Self> {
        let not_a_link = || {
            Error::Usage("the command is no link: give a compiler or linker with its inputs, as in `ldlint link -- cc main.o -lfoo`".into())
        };
        let (program, name, arguments) = Program::split(words).ok_or_else(not_a_link)?;
        let arguments = response::expand_command(arguments, folder, program.quoting(name))?;
        match program {
            Program::Driver if !flags::links(&arguments) => Err(not_a_link()),
            Program::Driver => driver::expand(name, &arguments, folder, scratch),
            Program::Linker(linker) => Self::of_linker(linker, Path::new(name), &arguments, folder),
        }
    }

    fn of_linker(named: Option<Linker>, program: &Path, arguments: &[OsString], folder: &Path) -> Result<Self> {
        let linker = Linker::identify(named, program, arguments, folder);
        let mut command = Self {
            linker,
            folder: folder.to_owned(),
            output: folder.join("a.out"),
            ..Self::default()
        };
        let arguments = &response::expand_command(
            arguments,
            folder,
            if linker.is_microsoft_style() {
                Quoting::Windows
            } else {
                Quoting::Gnu
            },
        )?;
        match linker.format() {
            _ if linker.is_microsoft_style() => microsoft::parse(&mut command, arguments),
            Format::MachO => apple::parse(&mut command, arguments)?,
            Format::Elf | Format::Coff => gnu::parse(&mut command, arguments),
        }
        command.search.cross_prefix = program::cross_prefix(program);
        Ok(command)
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.items.iter().filter_map(|item| match item {
            Item::Input(input) => Some(input),
            _ => None,
        })
    }

    pub fn is_program(&self) -> bool {
        matches!(self.product, Product::Program | Product::Pie)
    }

    /// A linker's option, as this command would have to spell it.
    pub fn spell_option(&self, option: &str) -> String {
        if self.driver.is_some() {
            through_driver(option)
        } else {
            option.to_owned()
        }
    }

    fn add_input(&mut self, source: Source, spelling: String, mode: Mode) {
        self.items.push(Item::Input(Input {
            source,
            spelling,
            mode,
            implied: false,
        }));
    }

    fn add_root(&mut self, name: impl Into<String>, required: bool) {
        self.roots.push(Root {
            name: name.into(),
            required,
        });
    }

    fn misses_option(&mut self, option: &str) {
        self.unknowns.push(format!("the option `{option}` is not understood"));
    }
}

/// `-Wl,-u,main` for `-u main`.
pub(crate) fn through_driver(option: &str) -> String {
    format!("-Wl,{}", option.replacen(' ', ",", 1))
}
