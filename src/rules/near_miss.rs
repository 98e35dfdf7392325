//! An unresolved name beside the definition that it just misses.

use itertools::Itertools;

use super::context::Context;
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::{Finding, Location, Name, Symbol};

pub(super) struct NearMiss<'a> {
    pub wanted: Name<'a>,
    pub offered: Name<'a>,
    pub symbol: &'a Symbol<'a>,
    /// Who wants it and who offers it, as words for a sentence.
    pub user: String,
    pub definer: String,
    references: Vec<Location>,
    definitions: Vec<Location>,
}

impl NearMiss<'_> {
    /// `label` goes on the locations of the definitions.
    pub fn finding(self, label: &'static str, message: String, help: impl Into<String>) -> Finding {
        let definitions = self.definitions.into_iter().map(|location| location.labelled(label));
        Finding::new(message, help)
            .about(self.wanted)
            .at(self.references)
            .at(definitions)
    }
}

impl Context<'_> {
    /// The definition that differs from the wanted name in one of these ways, if there is one.
    pub(super) fn near_miss<'m>(
        &self,
        missing: &'m Unresolved<'m>,
        differences: &[Difference],
    ) -> Option<NearMiss<'m>> {
        let lookalikes = missing.lookalikes.as_ref()?;
        if !differences.contains(&lookalikes.difference) {
            return None;
        }

        let &(unit, symbol) = lookalikes.definitions.first()?;
        let definitions = lookalikes
            .definitions
            .iter()
            .unique_by(|(unit, symbol)| (self.resolution.original(*unit), symbol.name))
            .map(|&(unit, symbol)| Location::definition(self.inputs, unit, symbol.name))
            .collect();

        Some(NearMiss {
            wanted: self.name(missing.name),
            offered: self.name(symbol.name),
            symbol,
            user: self.wanted_by(missing),
            definer: self.inputs.short_name(unit),
            references: self.wanted_at(missing),
            definitions,
        })
    }
}
