//! What a cause is, and what it may look at.

use crate::link::{Link, Unresolved};
use crate::model::{Finding, UnitId};
use crate::rules::context::Context;
use crate::rules::undefined_reference;

pub(super) enum Cause {
    Each(fn(&Scene, &Unresolved) -> Option<Finding>),
    /// For one that must search the inputs, which it then does once. It answers for each name in
    /// order, or returns nothing if it knows none.
    Together(fn(&Scene, &[&Unresolved]) -> Vec<Option<Finding>>),
}

pub(super) struct Scene<'a> {
    pub context: &'a Context<'a>,
    /// None where there is no link command.
    pub link: Option<&'a Link>,
}

impl Scene<'_> {
    /// A finding about the name, at the places that want it. It has no rule yet.
    pub fn finding(&self, missing: &Unresolved, message: impl Into<String>, help: impl Into<String>) -> Finding {
        Finding::new(message, help)
            .about(self.context.name(missing.name))
            .at(self.context.wanted_at(missing))
    }

    /// As [`Self::finding`], under `undefined-reference`.
    pub fn undefined(&self, missing: &Unresolved, message: impl Into<String>, help: impl Into<String>) -> Finding {
        undefined_reference::RULE.sign(self.finding(missing, message, help))
    }

    /// The units that are not the toolchain's.
    pub fn own_units(&self) -> Vec<UnitId> {
        let Context {
            inputs, index, runtime, ..
        } = self.context;
        let files = index.files().filter(|file| !runtime.owns(file));
        let units = files.flat_map(|file| file.unit_ids());
        units
            .filter(|&unit| index.target.accepts(inputs[unit].target))
            .collect()
    }
}
