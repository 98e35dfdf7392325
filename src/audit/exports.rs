//! The export lists of a link command, in the terms that resolving it needs.

use crate::link::Exports;
use crate::link::command::LinkCommand;
use crate::model::{Result, Target};

pub(super) fn read(_command: &LinkCommand, _target: Target) -> Result<Exports> {
    Ok(Exports::default())
}
