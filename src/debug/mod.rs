//! Source lines and types, from debug information.

use crate::index::Index;
use crate::link::Resolution;
use crate::model::{Finding, Inputs, UnitId};

/// Fills in the file and line of each location.
pub(crate) fn locate(_inputs: &Inputs, _findings: &mut [Finding]) {}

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
