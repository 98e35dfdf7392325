//! Objects that hold compiler IR for link-time optimisation, one module a compiler.

mod bitstream;
pub(super) mod gcc;
pub(super) mod llvm;
pub(super) mod msvc;
