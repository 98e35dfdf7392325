//! A link command, carried out as its linker would, but with names only.
//!
//! [`simulate`] lists the phases. Each asks the command's [`Linker`](super::linkers::Linker) wherever
//! linkers differ.

mod extract;
mod gc;
mod inputs;
mod job;
mod relocations;
mod symbol_table;
mod undefined;
mod verdict;

pub(crate) use gc::DiscardedUse;
pub(crate) use inputs::OpenedInputs;
pub(crate) use relocations::{NonPic, Stack};
pub(crate) use symbol_table::{Cause, Load};
pub(crate) use undefined::MissingVersion;
pub(crate) use verdict::{Fault, Link, Setting, UnreadableLto};

use super::Resolution;
use super::command::LinkCommand;
use crate::format;
use crate::index::Index;
use gc::Liveness;
use job::Job;

/// `opened` comes from the first phase, [`OpenedInputs::open`], and `index` has all its names.
pub(crate) fn simulate<'a>(
    index: &'a Index<'a>,
    opened: &'a OpenedInputs,
    command: &'a LinkCommand,
) -> (Resolution<'a>, Link) {
    let job = Job::new(index, opened, command);
    let extracted = format::outline_during(&index.inputs.units, || extract::extract(&job));
    let relocations = relocations::scan(&job, &extracted.table);
    let liveness = Liveness::on_demand(&job, &extracted.table, &relocations);
    let undefined = undefined::find(&job, &extracted, &relocations, &liveness);
    verdict::conclude(&job, &extracted, &relocations, &liveness, undefined)
}
