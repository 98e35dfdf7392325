//! A link command's files, found and read, and the steps in which the linker takes them.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use super::exports::Exports;
use crate::input::export_list::Flaw;
use crate::input::script::Statement;
use crate::link::command::{Input, LinkCommand, Mode, Source};
use crate::model::words::text;
use crate::model::{Directive, FileId, Inputs, Target, UnitId, Unreadable};

pub(crate) struct OpenedInputs {
    /// Every file that the linker opens, also those that it then passes over.
    pub files: Vec<FileId>,
    pub unreadable: Vec<Unreadable>,
    /// `--arch` has left out a part of some file.
    pub(in crate::link::simulate) is_partial: bool,
    pub target: Target,
    pub(in crate::link::simulate) steps: Vec<Step>,
    /// The statements of all its scripts.
    pub script: Vec<Statement>,
    /// A `-T` script stands in for the linker's own.
    pub(in crate::link::simulate) has_own_script: bool,
    pub(in crate::link::simulate) exports: Exports,
    /// The names that `--just-symbols` and `-b binary` define.
    pub(in crate::link::simulate) borrowed_names: Vec<String>,
    pub missing: Vec<Input>,
    /// The first version script that the linker refuses.
    pub(in crate::link::simulate) flawed_script: Option<(PathBuf, Flaw)>,
    /// The libraries that units name themselves, or None for one that is not found.
    pub(in crate::link::simulate) dependencies: HashMap<String, Option<FileId>>,
    /// The word of the command that brought each file in.
    pub(in crate::link::simulate) spellings: HashMap<FileId, String>,
    /// The files that `-l` found in one of the linker's own folders.
    pub(in crate::link::simulate) system_libraries: HashSet<FileId>,
}

#[derive(Clone, Debug)]
pub(in crate::link::simulate) enum Step {
    File(FileId, Mode),
    Assign(Assignment),
    StartGroup,
    EndGroup,
}

/// `--defsym name=...`, or `name = ...;` in a script.
#[derive(Clone, Debug)]
pub(in crate::link::simulate) struct Assignment {
    pub name: String,
    /// `PROVIDE` defines the name only if the link has met it and no object defines it.
    pub is_provide: bool,
    /// It stands inside `SECTIONS`.
    pub is_in_sections: bool,
    pub given_as: GivenAs,
    /// The names in its expression.
    pub operands: Vec<String>,
}

/// How a script came into the link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::link::simulate) enum GivenAs {
    /// `-T` or `--defsym`.
    Option,
    /// Among the objects and libraries.
    Input,
}

impl OpenedInputs {
    pub(super) fn empty(target: Target) -> Self {
        Self {
            files: Vec::new(),
            unreadable: Vec::new(),
            is_partial: false,
            target,
            steps: Vec::new(),
            script: Vec::new(),
            has_own_script: false,
            exports: Exports::default(),
            borrowed_names: Vec::new(),
            missing: Vec::new(),
            flawed_script: None,
            dependencies: HashMap::default(),
            spellings: HashMap::default(),
            system_libraries: HashSet::default(),
        }
    }

    /// Whether a script places the sections, in place of the linker.
    pub(in crate::link::simulate) fn has_own_layout(&self) -> bool {
        self.script.contains(&Statement::Layout) && !self.script.contains(&Statement::Insert)
    }

    /// Whether a script has a `/DISCARD/` that takes anything.
    pub(in crate::link::simulate) fn discards_sections(&self) -> bool {
        let mut statements = self.script.iter();
        statements.any(|statement| matches!(statement, Statement::Sections(rule) if rule.discard))
    }

    /// The word of the command that brought a file in. None for one that only a unit asks for.
    pub fn spelling(&self, file: FileId) -> Option<&str> {
        self.spellings.get(&file).map(String::as_str)
    }

    /// In the order of the command line. A file that is named twice comes twice.
    pub(in crate::link::simulate) fn on_line(&self) -> impl Iterator<Item = (FileId, Mode)> {
        self.steps.iter().filter_map(|step| match step {
            Step::File(file, mode) => Some((*file, *mode)),
            _ => None,
        })
    }

    pub(in crate::link::simulate) fn assignments(&self) -> impl DoubleEndedIterator<Item = &Assignment> {
        self.steps.iter().filter_map(|step| match step {
            Step::Assign(assignment) => Some(assignment),
            _ => None,
        })
    }

    /// Those of the shared libraries called `names` that were found.
    pub(in crate::link::simulate) fn shared_libraries(&self, inputs: &Inputs, names: &[&[u8]]) -> Vec<UnitId> {
        let mut libraries = Vec::new();
        for name in names {
            if let Some(&Some(file)) = self.dependencies.get(&text(name)) {
                libraries.extend(inputs[file].unit_ids());
            }
        }
        libraries
    }
}

/// A library that an object asks for by itself, as `#pragma comment(lib, "ws2_32")` does.
pub(in crate::link::simulate) struct RequestedLibrary {
    /// Its key in [`OpenedInputs::dependencies`].
    pub name: String,
    /// What it may mean, in the order of search.
    pub sources: Vec<Source>,
    /// The link fails without it. Apple's linkers do without.
    pub is_required: bool,
}

pub(in crate::link::simulate) fn requested_libraries(
    directives: &[Directive],
    command: &LinkCommand,
) -> Vec<RequestedLibrary> {
    let reads_default_libraries = command.linker.coff().is_some_and(|coff| coff.reads_default_libraries);
    let reads_dependent_libraries = command.linker.elf().is_some_and(|elf| elf.reads_dependent_libraries)
        && !command.switches.no_dependent_libraries
        && command.makes_an_image();

    let mut libraries = Vec::new();
    for directive in directives {
        let (name, sources, is_required) = match directive {
            Directive::DefaultLibrary(file) if reads_default_libraries => {
                (file.clone(), vec![Source::Sought(file.into())], true)
            }
            Directive::DependentLibrary(name) if reads_dependent_libraries => {
                // Unlike `-l:libf.a`, an entry that starts with a colon is only a file of that name.
                let library = (!name.starts_with(':')).then(|| Source::Library(name.clone()));
                let sources = library.into_iter().chain([Source::Sought(name.into())]);
                (name.clone(), sources.collect(), true)
            }
            Directive::Library(name) => (format!("-l{name}"), vec![Source::Library(name.clone())], false),
            Directive::Framework(name) => (
                format!("-framework {name}"),
                vec![Source::Framework(name.clone())],
                false,
            ),
            _ => continue,
        };
        libraries.push(RequestedLibrary {
            name,
            sources,
            is_required,
        });
    }
    libraries
}
