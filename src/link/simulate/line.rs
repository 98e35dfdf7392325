//! A link command's files, found and read, and the steps in which the linker takes them.

use foldhash::HashMap;

use crate::input::script::Statement;
use crate::link::command::{Directives, Input, Linker, Mode, Source};
use crate::model::{FileId, Format, Inputs, Target, Unit};

#[derive(Clone, Debug)]
pub(super) enum Step {
    File(FileId, Mode),
    Assign {
        name: String,
        provide: bool,
        uses: Vec<String>,
    },
    StartGroup,
    EndGroup,
}

pub(crate) struct Line<'a> {
    pub inputs: Inputs<'a>,
    pub target: Target,
    pub(super) steps: Vec<Step>,
    /// The statements of all its scripts.
    pub(super) script: Vec<Statement>,
    /// A `-T` script stands in for the linker's own.
    pub(super) has_own_script: bool,
    pub(super) missing: Vec<Input>,
    /// Libraries that units name themselves, or None for one that is not found.
    pub(super) dependencies: HashMap<String, Option<FileId>>,
    /// The word of the command that brought each file in.
    pub(super) spellings: HashMap<FileId, String>,
}

impl Line<'_> {
    pub(super) fn files(&self) -> impl Iterator<Item = (FileId, Mode)> {
        self.steps.iter().filter_map(|step| match step {
            Step::File(file, mode) => Some((*file, *mode)),
            _ => None,
        })
    }
}

/// The libraries that an object asks for by itself, each under its key in `Line::dependencies`.
pub(super) fn requested_libraries(unit: &Unit, linker: Linker) -> Vec<(String, Source)> {
    match linker.format() {
        Format::Coff if linker == Linker::MingwBfd => Vec::new(),
        Format::Coff => unit
            .directive_values("defaultlib")
            .map(Directives::library_file)
            .map(|name| (name.clone(), Source::Sought(name.into())))
            .collect(),
        Format::MachO | Format::Elf => {
            let frameworks = unit
                .directives
                .windows(2)
                .filter(|pair| pair[0] == "-framework")
                .map(|pair| (pair.join(" "), Source::Framework(pair[1].clone())));
            let libraries = unit
                .directives
                .iter()
                .filter_map(|word| Some((word.clone(), Source::Library(word.strip_prefix("-l")?.to_owned()))));
            libraries.chain(frameworks).collect()
        }
    }
}
