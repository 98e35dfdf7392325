//! Turns a function's instructions into a few kinds of step, which are the same for every processor.

mod aarch64;
mod builder;
mod convention;
mod flow;
mod program;
mod step;
mod symbols;
mod x86;

pub(super) use convention::Convention;
pub(super) use flow::Function;
pub(super) use program::Program;
pub(super) use step::{Operand, Operation, Pointer, Register, Step, Value};
pub(super) use symbols::Resolver;
