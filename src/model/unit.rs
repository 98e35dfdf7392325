//! One object, archive member or linked image.

use super::{Deployment, Directive, FileId, Symbol, Target};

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
    /// Every definition and reference that other units can see.
    pub symbols: Vec<Symbol<'a>>,
    /// Its static functions and variables.
    pub locals: Vec<Symbol<'a>>,
    /// The source file that the compiler recorded.
    pub source: Option<&'a [u8]>,
    /// Linker options that the unit carries.
    pub directives: Vec<Directive>,
    pub image: Image<'a>,
}

impl<'a> Unit<'a> {
    /// An empty unit. Loading gives it its file and member name.
    pub fn new(bytes: &'a [u8], target: Target, form: Form) -> Self {
        Self {
            file: FileId(0),
            member: None,
            bytes,
            target,
            deployments: Vec::new(),
            form,
            symbols: Vec::new(),
            locals: Vec::new(),
            source: None,
            directives: Vec::new(),
            image: Image::default(),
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
}
