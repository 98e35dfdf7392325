//! Objects that hold compiler IR for link-time optimisation, one module a compiler.

mod bitstream;
pub(super) mod gcc;
pub(super) mod gcc_assembly;
pub(super) mod llvm;
mod llvm_module;
pub(super) mod msvc;
