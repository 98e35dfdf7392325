//! The questions that every linker must answer.
//!
//! No struct here has a default, so the compiler asks each question of a new linker. `Case:` names
//! the file in `testdata/cases/linkers` in which the real linkers give their answers.

mod coff;
mod elf;
mod extraction;
mod inputs;
mod linker;
mod mach_o;
mod symbols;

pub(crate) use coff::*;
pub(crate) use elf::*;
pub(crate) use extraction::*;
pub(crate) use inputs::*;
pub(crate) use linker::*;
pub(crate) use mach_o::*;
pub(crate) use symbols::*;
