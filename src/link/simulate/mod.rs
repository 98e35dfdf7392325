//! A real link command, resolved as its linker would resolve it.

mod demands;
mod faults;
mod gather;
mod inspection;
mod libraries;
mod line;
mod liveness;
mod locate;
mod order;
mod outcome;
mod provided;
mod reach;
mod resolver;
mod table;
mod unresolved;

use foldhash::HashMap;

pub(crate) use demands::Exports;
pub(crate) use inspection::{NonPic, Stack};
pub(crate) use line::Line;
pub(crate) use outcome::resolve;
pub(crate) use table::{Cause, Load};

use super::command::{Input, LinkCommand};
use crate::index::{Entry, NameId};
use crate::model::{FileId, UnitId};

/// What a link does, beyond what a [`super::Resolution`] says.
pub(crate) struct Link {
    pub command: LinkCommand,
    /// In the order of loading.
    pub loads: Vec<Load>,
    /// The archives that it searches.
    pub archives: Vec<FileId>,
    /// The libraries that units name, and that are not found.
    pub unfound: Vec<String>,
    /// The names that make it fail.
    pub undefined: Vec<Vec<u8>>,
    pub duplicates: Vec<NameId>,
    /// Undefined names for which the linker takes a near miss.
    pub patched: Vec<NameId>,
    pub faults: Faults,
    pub stacks: Vec<(UnitId, Stack)>,
    /// Names whose supplier stands too early for GNU ld, each with its user and that supplier.
    pub misordered: HashMap<NameId, (UnitId, Entry)>,
    /// The user's libraries in an order that works.
    pub mended_order: String,
    /// Why the verdict cannot be known, whatever else is found.
    pub unknowns: Vec<String>,
    /// Why a link without faults may still fail.
    pub doubts: Vec<String>,
}

/// What fails a link besides its names.
#[derive(Default)]
pub(crate) struct Faults {
    pub missing: Vec<Input>,
    pub unindexed: Vec<FileId>,
    pub foreign: Vec<Load>,
    /// Two units that pass floating-point arguments differently.
    pub float_abi: Option<[UnitId; 2]>,
    pub non_pic: Vec<NonPic>,
    /// Rules that serve `check` too report these: settings that may not mix, and thread-locality.
    pub other: bool,
}

impl Link {
    pub fn fails_on(&self, name: &[u8]) -> bool {
        self.undefined
            .binary_search_by(|undefined| undefined.as_slice().cmp(name))
            .is_ok()
    }

    /// None where it cannot be known.
    pub fn succeeds(&self) -> Option<bool> {
        let Faults {
            missing,
            unindexed,
            foreign,
            float_abi,
            non_pic,
            other,
        } = &self.faults;
        let sound =
            self.undefined.is_empty() && self.duplicates.is_empty() && missing.is_empty() && unindexed.is_empty();
        let sound = sound && foreign.is_empty() && float_abi.is_none() && non_pic.is_empty() && !other;
        (self.unknowns.is_empty() && (!sound || self.doubts.is_empty())).then_some(sound)
    }
}
