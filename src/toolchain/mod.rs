//! The compiler, its runtime and the system's libraries. Only this module starts a compiler.

mod compiler;
mod diagnostics;
mod environment;
pub(crate) mod flags;
mod installation;
mod known;
pub(crate) mod names;
mod package;
mod replay;
mod runtime;
mod runtime_flags;
mod sandbox;
mod system;
mod trial;
mod usual;

pub(crate) use compiler::{Compiler, CompilerOptions};
pub(crate) use diagnostics::{Diagnostics, ErrorKind};
#[cfg(feature = "fuzzing")]
pub(crate) use package::PackageFile;
pub(crate) use package::{Package, package_cflags};
pub(crate) use replay::{Replay, compile_sources};
pub(crate) use runtime::Runtime;
pub(crate) use runtime_flags::{RuntimeFlag, UNICODE_FLAG};
pub(crate) use system::{
    Supplier, absent_needs, find_suppliers, needed_flags, neighbours, packages_of, supplied_by_package,
};
pub(crate) use trial::{Compiled, TrialCompiler};
pub(crate) use usual::HeaderCompilers;
