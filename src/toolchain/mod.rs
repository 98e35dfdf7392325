//! The compiler, its runtime and the system's libraries. Only this module starts a program.

mod compiler;
mod installation;
mod known;
mod runtime;
mod system;

pub(crate) use compiler::{Compiler, CompilerOptions};
pub(crate) use runtime::Runtime;
pub(crate) use system::{Supplier, find_suppliers, neighbours};
