//! One object, archive member or linked image.

use std::sync::OnceLock;

use super::{Deployment, Directive, FileId, Outline, Symbol, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Relocatable machine code.
    Object,
    /// Compiler IR, with a symbol table but no machine code.
    Lto,
    /// Compiler IR whose symbols cannot be read.
    Opaque,
    /// A member of an import library, which stands for a DLL's export.
    Import,
    /// A shared library, or a stub of one.
    Shared,
    Program,
}

impl Form {
    /// Compiled, and not linked yet: what an audit is about.
    pub fn is_compiled(self) -> bool {
        matches!(self, Self::Object | Self::Lto | Self::Opaque)
    }
}

/// Whose intermediate code an LTO unit holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ir {
    Gcc,
    Llvm,
    Msvc,
}

/// A compiler, as far as it matters to the writing and reading of LTO code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LtoCompiler {
    pub ir: Ir,
    /// The major version, where it shows.
    pub release: Option<u32>,
}

impl std::fmt::Display for LtoCompiler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.ir {
            Ir::Gcc => "GCC",
            Ir::Llvm => "LLVM",
            Ir::Msvc => "MSVC",
        })?;
        self.release.map_or(Ok(()), |release| write!(f, " {release}"))
    }
}

#[derive(Debug)]
pub(crate) struct Unit<'a> {
    pub file: FileId,
    /// Its name in an archive.
    pub member: Option<&'a [u8]>,
    pub bytes: &'a [u8],
    pub target: Target,
    /// On Mach-O, where the unit says. A library for both macOS and Mac Catalyst has two.
    pub deployments: Vec<Deployment>,
    pub form: Form,
    /// None for machine code.
    pub lto_compiler: Option<LtoCompiler>,
    /// Every definition and reference that other units can see.
    pub symbols: Vec<Symbol<'a>>,
    /// Its static functions and variables.
    pub locals: Vec<Symbol<'a>>,
    pub has_dwarf: bool,
    /// The source file that the compiler recorded.
    pub source: Option<&'a [u8]>,
    /// Linker options that the unit carries.
    pub directives: Vec<Directive>,
    pub image: Image<'a>,
    /// Filled by `format::outline`.
    pub outline: OnceLock<Option<Box<Outline>>>,
}

impl<'a> Unit<'a> {
    /// False only where both name Apple's platforms, and have none in common.
    pub fn shares_a_platform(&self, other: &Unit) -> bool {
        let is_shared = |ours: &Deployment| other.deployments.iter().any(|theirs| theirs.platform == ours.platform);
        self.deployments.is_empty() || other.deployments.is_empty() || self.deployments.iter().any(is_shared)
    }

    /// An empty unit. Loading gives it its file and member name.
    pub fn new(bytes: &'a [u8], target: Target, form: Form) -> Self {
        Self {
            file: FileId(0),
            member: None,
            bytes,
            target,
            deployments: Vec::new(),
            form,
            lto_compiler: None,
            symbols: Vec::new(),
            locals: Vec::new(),
            has_dwarf: false,
            source: None,
            directives: Vec::new(),
            image: Image::default(),
            outline: OnceLock::new(),
        }
    }
}

/// What only a linked image has.
#[derive(Debug, Default)]
pub(crate) struct Image<'a> {
    /// The name that programs record for it: `DT_SONAME`, or the install name.
    pub name: Option<&'a [u8]>,
    /// The shared libraries that it loads.
    pub needed: Vec<&'a [u8]>,
    /// The libraries whose exports it passes on as its own.
    pub reexported: Vec<&'a [u8]>,
    /// Where it looks for them.
    pub run_paths: Vec<&'a [u8]>,
    /// Each versioned export as (name, version), with the old versions that `symbols` leaves out.
    pub versions: Vec<(&'a [u8], &'a [u8])>,
    /// Each import that asks for one version, as (name, version).
    pub wanted_versions: Vec<(&'a [u8], &'a [u8])>,
    /// Each import that names the library to take it from, as (name, library). ELF has none.
    pub bound_imports: Vec<(&'a [u8], &'a [u8])>,
    /// Its uses of its own exports were bound by the linker, so no other image can take them.
    pub binds_own_names: bool,
    /// How many of a program's `symbols`, at their end, the loader cannot see.
    pub unexported: usize,
}
