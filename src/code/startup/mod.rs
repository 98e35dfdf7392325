//! What the code that runs before `main` does to globals.
//!
//! `tables` finds each unit's start-up functions. `walk` follows them, along only those instructions that are
//! sure to run, and leaves a `trace` of the globals that they touch. `early_use` compares the traces.

mod callee;
mod early_use;
mod machine;
mod tables;
mod trace;
mod walk;

pub(crate) use early_use::{EarlyUse, early_uses};
pub(crate) use tables::Order;
