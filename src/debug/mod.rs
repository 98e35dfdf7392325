//! Source lines and types, from debug information.

mod codeview;
mod dwarf;
mod lines;
mod locate;
mod source;

pub(crate) use locate::locate;

use crate::index::Index;
use crate::link::Resolution;
use crate::model::{Inputs, UnitId};

/// What `--deep` compares.
pub(crate) struct Types {}

impl Types {
    pub fn read(_index: &Index, _resolution: &Resolution) -> Self {
        Self {}
    }
}

/// The summary's line about `--deep`, given all the units that were audited.
pub(crate) fn remark(_inputs: &Inputs, _units: &[UnitId], _deep: bool) -> Option<String> {
    None
}
