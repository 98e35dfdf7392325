//! DWARF, versions 2 to 5: its line tables, and its tree of declarations.

mod compilation;
mod entry;
mod node;
mod reader;
mod symbols;
mod tree;

pub(super) use node::Node;
pub(super) use reader::Dwarf;
pub(super) use symbols::Symbols;
pub(super) use tree::Tree;
