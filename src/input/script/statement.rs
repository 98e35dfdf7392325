//! What a linker script says.

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Statement {
    /// `INPUT`, or `GROUP` where `grouped`.
    Inputs {
        files: Vec<ScriptInput>,
        grouped: bool,
    },
    Startup(String),
    SearchDir(String),
    Include(String),
    Entry(String),
    Extern(String),
    /// `name = ...`, or `PROVIDE(name = ...)`, which acts only where the name is wanted.
    Assign {
        name: String,
        provide: bool,
        is_in_sections: bool,
        uses: Vec<String>,
    },
    /// The names in an expression that assigns none.
    Uses(Vec<String>),
    /// `SECTIONS`, whose contents follow as statements of their own.
    Layout,
    OutputSection {
        name: String,
        is_overlay: bool,
    },
    Sections(SectionRule),
    /// The text inside `VERSION { ... }`, which is a version script.
    Versions(String),
    /// The script adds to the linker's own, and does not replace it.
    Insert,
    /// `OUTPUT_FORMAT` or one of its relatives chooses the processor.
    OutputTarget,
    /// A command that can fail a link by something other than names.
    Unsupported(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ScriptInput {
    /// A path, or `-lNAME`.
    pub name: String,
    pub as_needed: bool,
}

/// `KEEP(*crt0.o(.init .init.*))`. The first rule that matches a section decides its fate.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SectionRule {
    pub file: String,
    pub excluded_files: Vec<String>,
    pub sections: Vec<String>,
    pub keep: bool,
    pub discard: bool,
}
