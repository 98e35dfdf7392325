//! A linker's symbol table: for each name, who wants it and which definition has won so far.

mod rank;
mod state;
mod table;

pub(super) use rank::Rank;
pub(crate) use state::{Cause, Load};
pub(super) use state::{Demand, NameState};
pub(super) use table::SymbolTable;
