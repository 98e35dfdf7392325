//! What is loaded and who wins: for a link command, or as far as `check` can infer it.

pub(crate) mod command;
pub(crate) mod dependencies;
mod diagnosis;
pub(crate) mod infer;
mod lacking_flag;
pub(crate) mod linkers;
pub(crate) mod loader;
pub(crate) mod mend;
mod resolution;
mod sameness;
mod simulate;

pub(crate) use diagnosis::Diagnosis;
pub(crate) use lacking_flag::find_lacking_flags;
pub(crate) use resolution::{Clash, Conflict, Resolution, Unresolved, is_needed_besides};
pub(crate) use sameness::are_identical;
pub(crate) use simulate::{
    Cause, DiscardedUse, Fault, Link, Load, MissingVersion, NonPic, OpenedInputs, Setting, Stack, UnreadableLto,
    simulate,
};
