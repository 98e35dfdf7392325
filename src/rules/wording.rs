//! The phrases and locations that the findings of several rules share.

use itertools::Itertools;

use super::context::Context;
use crate::index::Entry;
use crate::link::Unresolved;
use crate::link::loader::Image;
use crate::model::words::{list, quoted};
use crate::model::{Environment, FileId, Location, UnitId};

impl Context<'_> {
    pub(super) fn definition(&self, entry: Entry) -> Location {
        Location::definition(self.inputs, entry.unit, self.index.symbol(entry).name)
    }

    pub(super) fn reference(&self, entry: Entry) -> Location {
        Location::reference(self.inputs, entry.unit, self.index.symbol(entry).name)
    }

    /// `a.o` and `b.o`, or their whole paths where the short names are the same.
    pub(super) fn both_names(&self, a: UnitId, b: UnitId) -> [String; 2] {
        let short = [a, b].map(|unit| self.inputs.short_name(unit));
        if short[0] == short[1] {
            [a, b].map(|unit| self.inputs.describe(unit))
        } else {
            short
        }
    }

    /// `a.o and b.o`, or their whole paths where the short names are the same.
    pub(super) fn unit_names(&self, units: impl IntoIterator<Item = UnitId>) -> String {
        let units = units
            .into_iter()
            .unique_by(|&unit| self.resolution.original(unit))
            .collect_vec();
        let short_names = units.iter().map(|&unit| self.inputs.short_name(unit)).collect_vec();

        if short_names.iter().all_unique() {
            list(short_names)
        } else {
            list(units.iter().map(|&unit| self.inputs.describe(unit)))
        }
    }

    /// Each place that asks for the name.
    pub(super) fn wanted_at(&self, missing: &Unresolved) -> Vec<Location> {
        let users = missing.users.iter().unique_by(|&&unit| self.resolution.original(unit));
        let references = users.map(|&unit| Location::reference(self.inputs, unit, missing.name));
        missing.promise.iter().cloned().chain(references).collect()
    }

    /// The first of those that want the name, as a word for a sentence.
    pub(super) fn wanted_by(&self, missing: &Unresolved) -> String {
        match (missing.users.first(), &missing.promise) {
            (Some(&unit), _) => self.inputs.short_name(unit),
            (None, Some(promise)) => promise.path.clone(),
            (None, None) => String::new(),
        }
    }

    /// A linker's option, as the link's command or else a compiler driver takes it.
    pub(super) fn spell_option(&self, option: &str) -> String {
        (self.option_speller)(option)
    }

    /// Where an image defines a name: in an object that it is linked from, where that is known.
    pub(super) fn definition_in(&self, image: &Image, name: &[u8]) -> Location {
        match self.loader.source_of(image, name).or(image.unit) {
            Some(unit) => Location::definition(self.inputs, unit, name),
            None => Location::of_path(&image.path).labelled("defined in"),
        }
    }

    /// The flags that load every member of an archive.
    pub(super) fn whole_archive_flags(&self, file: FileId) -> String {
        let archive = quoted(&self.inputs[file].path.to_string_lossy());
        match self.runtime.environment {
            Some(Environment::Msvc) => format!("/WHOLEARCHIVE:{archive}"),
            Some(Environment::Apple) => format!("{} {archive}", self.spell_option("-force_load")),
            _ => {
                let start = self.spell_option("--whole-archive");
                let end = self.spell_option("--no-whole-archive");
                format!("{start} {archive} {end}")
            }
        }
    }
}
