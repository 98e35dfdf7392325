//! What a link has once it has loaded all that it will.

use crate::index::NameId;
use crate::link::command::Root;
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{FileId, UnitId};

pub(in crate::link::simulate) struct Extracted<'a> {
    pub table: SymbolTable<'a>,
    /// Found on the way: the entry point that the objects imply, and their `/INCLUDE`.
    pub roots: Vec<Root>,
    pub alternates: Vec<Alternate>,
    /// The libraries that directives asked for.
    pub default_libraries: Vec<DefaultLibrary>,
    /// The shared libraries that are read only because a loaded one needs them.
    pub indirect_libraries: Vec<UnitId>,
}

/// If `name` stays undefined, `fallback` stands for it.
#[derive(Clone, Copy)]
pub(in crate::link::simulate) struct Alternate {
    pub name: NameId,
    pub fallback: NameId,
}

pub(in crate::link::simulate) struct DefaultLibrary {
    pub name: String,
    /// None if it is not found.
    pub file: Option<FileId>,
}

impl<'a> From<SymbolTable<'a>> for Extracted<'a> {
    fn from(table: SymbolTable<'a>) -> Self {
        Self {
            table,
            roots: Vec::new(),
            alternates: Vec::new(),
            default_libraries: Vec::new(),
            indirect_libraries: Vec::new(),
        }
    }
}
