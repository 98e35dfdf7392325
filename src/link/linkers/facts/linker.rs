//! One linker's answers, in the order of a link's phases.

use super::{
    Coff, Definitions, Elf, Extraction, Gc, InputRules, MachO, Options, Provided, Scripts, Syntax, Toolset,
    UndefinedRules, Wrap,
};
use crate::model::Format;

#[derive(Debug)]
pub(crate) struct Linker {
    /// As reports show it.
    pub name: &'static str,
    pub syntax: Syntax,
    pub options: Options,
    pub inputs: InputRules,
    pub extraction: Extraction,
    /// A linker that takes the same command line but minds its order. A line that only that one would
    /// fail gets a note. Case: `archive-order`.
    pub stricter_linker: Option<&'static Linker>,
    pub definitions: Definitions,
    /// Case: `wrap`.
    pub wrap: Wrap,
    pub gc: Gc,
    pub undefined: UndefinedRules,
    /// Case: `provided-names`.
    pub provides: &'static [Provided],
    pub platform: Platform,
}

/// The object format that a linker writes, with the facts that only this format has.
#[derive(Debug)]
pub(crate) enum Platform {
    Elf(Elf),
    Coff(Coff),
    MachO(MachO),
}

impl Linker {
    pub fn format(&self) -> Format {
        match self.platform {
            Platform::Elf(_) => Format::Elf,
            Platform::Coff(_) => Format::Coff,
            Platform::MachO(_) => Format::MachO,
        }
    }

    /// Whether it links for Windows in GNU's way.
    pub fn is_mingw(&self) -> bool {
        self.coff().is_some_and(|coff| coff.toolset == Toolset::Mingw)
    }

    /// Whether it reads the libraries that shared libraries name in `DT_NEEDED`.
    pub fn opens_needed_libraries(&self) -> bool {
        let imports = self.elf().and_then(|elf| elf.library_imports.as_ref());
        imports.is_some_and(|imports| imports.opens_needed_libraries)
    }

    pub fn scripts(&self) -> Option<&Scripts> {
        Some(&self.elf()?.scripts)
    }

    pub fn elf(&self) -> Option<&Elf> {
        match &self.platform {
            Platform::Elf(elf) => Some(elf),
            Platform::Coff(_) | Platform::MachO(_) => None,
        }
    }

    pub fn coff(&self) -> Option<&Coff> {
        match &self.platform {
            Platform::Coff(coff) => Some(coff),
            Platform::Elf(_) | Platform::MachO(_) => None,
        }
    }
}
