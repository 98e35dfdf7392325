//! The outcome of resolving names, in the terms that the rules read.

use std::path::PathBuf;

use std::cell::LazyCell;

use crate::format;
use crate::index::{Entry, Index, Lookalikes, NameId};
use crate::model::{Inputs, Location, Name, Symbol, UnitId};
use crate::toolchain::Supplier;

pub(crate) struct Resolution<'a> {
    /// The compiled units under audit: all that were asked about, or all that a link loads.
    pub units: Vec<UnitId>,
    pub unresolved: Vec<Unresolved<'a>>,
    pub clashes: Vec<Clash>,
    /// For each unit, the one that stands for all its copies.
    pub originals: Vec<UnitId>,
    /// For each unit, the programs that take it in, in ascending order.
    pub programs: Vec<Vec<u32>>,
    pub audited: Vec<bool>,
}

impl<'a> Resolution<'a> {
    /// For a real link, which has no copies and takes all its units into one image.
    pub(super) fn of_one_program(
        inputs: &Inputs,
        units: Vec<UnitId>,
        unresolved: Vec<Unresolved<'a>>,
        clashes: Vec<Clash>,
    ) -> Self {
        let (mut audited, mut programs) = (vec![false; inputs.units.len()], vec![Vec::new(); inputs.units.len()]);
        for unit in &units {
            (audited[unit.at()], programs[unit.at()]) = (true, vec![0]);
        }
        Self {
            units,
            unresolved,
            clashes,
            originals: inputs.unit_ids().collect(),
            programs,
            audited,
        }
    }

    pub fn is_audited(&self, unit: UnitId) -> bool {
        self.audited[unit.at()]
    }

    pub fn original(&self, unit: UnitId) -> UnitId {
        self.originals[unit.at()]
    }

    /// Whether one program takes in both.
    pub fn share_a_program(&self, a: UnitId, b: UnitId) -> bool {
        let theirs = &self.programs[b.at()];
        self.programs[a.at()]
            .iter()
            .any(|program| theirs.binary_search(program).is_ok())
    }
}

/// A name that is wanted and that neither the inputs nor the runtime supply.
#[derive(Debug, Default)]
pub(crate) struct Unresolved<'a> {
    pub name: &'a [u8],
    pub users: Vec<UnitId>,
    /// Where a header, or the link command, asks for it.
    pub promise: Option<Location>,
    /// Why it may be resolved all the same.
    pub doubt: Option<&'static str>,
    /// A linked program shows that something supplied it.
    pub vouched: bool,
    pub lookalikes: Option<Lookalikes<'a>>,
    pub supplier: Option<Supplier>,
    pub close_spelling: Option<(UnitId, &'a Symbol<'a>)>,
    /// A definition that is built for another target.
    pub foreign: Option<(UnitId, &'a Symbol<'a>)>,
    /// An archive that has it, beside those that were named.
    pub neighbour: Option<PathBuf>,
}

/// Strong definitions of one name in several units.
#[derive(Debug)]
pub(crate) struct Clash {
    pub name: NameId,
    pub conflict: Conflict,
    /// At least two. In a link, the winner comes first.
    pub definitions: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conflict {
    /// They meet in one link.
    Certain,
    /// They lie beside a folder's only program.
    Likely,
    /// A linker takes the first that it finds, and says nothing.
    Shadowed,
    /// As above, between units that do the same or are not known to meet.
    Harmless,
}

/// Why a name that no unit shows may be there all the same.
pub(super) fn assembly_doubt(index: &Index) -> impl Fn(&[u8]) -> Option<&'static str> {
    let is_hidden = LazyCell::new(|| {
        index
            .units
            .iter()
            .any(|&unit| format::hides_assembly(&index.inputs[unit]))
    });
    move |name| {
        (!Name::new(name, index.target).is_mangled() && *is_hidden)
            .then_some("an object built with GCC's -flto has top-level `asm`, which may define it")
    }
}
