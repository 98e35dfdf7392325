//! What a symbol table records of names and of units.

use super::rank::Rank;
use crate::index::{Entry, NameId};
use crate::model::UnitId;

/// A unit that the link takes, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    pub unit: UnitId,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    Named,
    /// All its archive was asked for.
    Whole,
    /// It defines a name that a unit wanted, or with None the command itself.
    Name(NameId, Option<UnitId>),
}

/// The strongest reference to a name so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::link::simulate) enum Demand {
    #[default]
    None,
    Weak,
    Strong,
}

#[derive(Clone, Copy)]
pub(in crate::link::simulate) struct Definition {
    pub rank: Rank,
    pub entry: Entry,
}

#[derive(Clone, Copy, Default)]
pub(in crate::link::simulate) struct NameState {
    pub definition: Option<Definition>,
    pub by_objects: Demand,
    pub by_libraries: Demand,
    /// The command or a script asks for it.
    pub is_requested: bool,
    /// The first unit that could not do without it.
    pub first_user: Option<UnitId>,
    /// A script or `--defsym` gives it a value.
    pub is_assigned: bool,
    /// Some object hides it, so no shared library can supply or use it.
    pub is_hidden: bool,
    /// Some object protects it, so it must be defined in this image, and stays bound there.
    pub is_protected: bool,
    /// A loaded shared library defines it, whether or not that definition counts.
    pub is_in_library: bool,
    /// The first reference of all was a shared library's, and not weak.
    pub library_asked_first: bool,
}

impl NameState {
    pub fn is_undefined(&self) -> bool {
        self.definition.is_none() && !self.is_assigned
    }

    /// From objects and shared libraries together.
    pub fn demand(&self) -> Demand {
        self.by_objects.max(self.by_libraries)
    }

    /// Of the definition that wins so far.
    pub fn rank(&self) -> Option<Rank> {
        Some(self.definition?.rank)
    }
}

#[derive(Clone, Copy)]
pub(in crate::link::simulate) struct Duplicate {
    pub name: NameId,
    pub first: Entry,
    pub second: Entry,
}
