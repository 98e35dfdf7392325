//! What a rule may look at, and the phrases and locations that rules share.

use itertools::Itertools;

use crate::contract::{Contract, Surface};
use crate::debug::Types;
use crate::header::Promises;
use crate::index::{Difference, Entry, Index, NameId};
use crate::link::command::through_driver;
use crate::link::{Link, Resolution, Unresolved};
use crate::model::words::{list, quoted};
use crate::model::{Binding, Environment, FileId, Finding, Inputs, Location, Name, Origin, Symbol, UnitId};
use crate::toolchain::Runtime;

/// One target of a `check`, or one link.
pub(crate) struct Context<'a> {
    pub inputs: &'a Inputs<'a>,
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub resolution: &'a Resolution<'a>,
    /// None in a `check`.
    pub link: Option<&'a Link>,
    /// None without `--header`.
    pub promises: Option<&'a Promises>,
    /// None without `--deep`.
    pub types: Option<&'a Types>,
    pub contract: &'a Contract,
}

/// An unresolved name beside the definition that it just misses.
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
    pub fn finding(self, label: &'static str, message: String, help: impl Into<String>) -> Finding {
        let definitions = self.definitions.into_iter().map(|location| location.labelled(label));
        Finding::new(message, help)
            .about(self.wanted)
            .at(self.references)
            .at(definitions)
    }
}

impl<'a> Context<'a> {
    pub(super) fn name<'n>(&self, link_name: &'n [u8]) -> Name<'n> {
        Name::new(link_name, self.index.target)
    }

    /// Each audited unit, with its copies left out.
    pub(super) fn originals(&self) -> impl Iterator<Item = UnitId> {
        self.resolution
            .units
            .iter()
            .copied()
            .filter(|&unit| self.resolution.original(unit) == unit)
    }

    /// The entries of audited units, one for all copies.
    pub(super) fn audited(&self, entries: &[Entry]) -> Vec<Entry> {
        let audited = entries.iter().filter(|entry| self.resolution.is_audited(entry.unit));
        audited
            .unique_by(|entry| self.resolution.original(entry.unit))
            .copied()
            .collect()
    }

    /// For each name with a weak default or a weak reference among the audited units, the first of those.
    pub(super) fn weak_entries(&self) -> impl Iterator<Item = (Entry, NameId)> {
        let index = self.index;
        let is_weak = move |&&entry: &&Entry| {
            self.resolution.is_audited(entry.unit)
                && index.symbol(entry).binding == Binding::Weak
                && !index.symbol(entry).merged
        };
        let first = move |name: NameId| {
            Some((
                *index
                    .definitions(name)
                    .iter()
                    .chain(index.references(name))
                    .find(is_weak)?,
                name,
            ))
        };
        index.ids_where(|traits| traits.weak).filter_map(first)
    }

    /// Whether two units can be expected in one link.
    pub(super) fn meet(&self, a: UnitId, b: UnitId) -> bool {
        let is_free = |unit: UnitId| {
            self.inputs.file_of(unit).origin == Origin::Named && self.inputs[unit].member.is_some()
                || self.resolution.programs[unit.at()].is_empty()
        };
        self.inputs[a].file == self.inputs[b].file
            || self.resolution.share_a_program(a, b)
            || (is_free(a) || is_free(b)) && self.are_named(a, b)
    }

    /// Whether two units meet, or one needs a name that only the other defines.
    pub(super) fn are_linked(&self, a: UnitId, b: UnitId) -> bool {
        let needs = |user: UnitId, supplier: UnitId| {
            let is_supplier =
                |entry: &Entry| self.resolution.original(entry.unit) == self.resolution.original(supplier);
            let wanted = self.index.symbols(user).filter(|(_, symbol)| symbol.is_needed());
            wanted
                .map(|(id, _)| (id, self.index.definitions(id)))
                .any(|(id, definitions)| {
                    !definitions.is_empty()
                        && definitions.iter().all(is_supplier)
                        && !self.runtime.supplies(self.index.link_name(id))
                })
        };
        // Programs have been followed already.
        let is_loose = |unit: UnitId| self.resolution.programs[unit.at()].is_empty();
        self.meet(a, b) || is_loose(a) && needs(a, b) || is_loose(b) && needs(b, a)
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

    /// The units that a policy binds. A link's shared libraries are no part of its output.
    pub(super) fn surface(&self) -> Surface<'a> {
        let compiled = Surface::compiled(self.index, self.resolution);
        if self.link.is_some() {
            compiled
        } else {
            compiled.with_images()
        }
    }

    fn are_named(&self, a: UnitId, b: UnitId) -> bool {
        [a, b]
            .iter()
            .all(|&unit| self.inputs.file_of(unit).origin != Origin::Found)
    }

    pub(super) fn definition(&self, entry: Entry) -> Location {
        Location::definition(self.inputs, entry.unit, self.index.symbol(entry).name)
    }

    pub(super) fn reference(&self, entry: Entry) -> Location {
        Location::reference(self.inputs, entry.unit, self.index.symbol(entry).name)
    }

    /// `a.o and b.o`, or their whole paths where the short names are the same.
    pub(super) fn unit_names(&self, units: impl IntoIterator<Item = UnitId>) -> String {
        let units: Vec<UnitId> = units
            .into_iter()
            .unique_by(|&unit| self.resolution.original(unit))
            .collect();
        let distinct = units.iter().map(|&unit| self.inputs.short_name(unit)).all_unique();
        list(units.iter().map(|&unit| {
            if distinct {
                self.inputs.short_name(unit)
            } else {
                self.inputs.describe(unit)
            }
        }))
    }

    pub(super) fn wanted_at(&self, missing: &Unresolved) -> Vec<Location> {
        let users = missing.users.iter().unique_by(|&&unit| self.resolution.original(unit));
        missing
            .promise
            .iter()
            .cloned()
            .chain(users.map(|&unit| Location::reference(self.inputs, unit, missing.name)))
            .collect()
    }

    /// The first of those that want the name, as a word for a sentence.
    pub(super) fn wanted_by(&self, missing: &Unresolved) -> String {
        match (missing.users.first(), &missing.promise) {
            (Some(&unit), _) => self.inputs.short_name(unit),
            (None, promise) => promise
                .as_ref()
                .map(|location| location.path.clone())
                .unwrap_or_default(),
        }
    }

    pub(super) fn near_miss<'m>(
        &self,
        missing: &'m Unresolved<'m>,
        differences: &[Difference],
    ) -> Option<NearMiss<'m>> {
        let lookalikes = missing
            .lookalikes
            .as_ref()
            .filter(|found| differences.contains(&found.difference))?;
        let &(unit, symbol) = lookalikes.definitions.first()?;
        let distinct = lookalikes
            .definitions
            .iter()
            .unique_by(|(unit, symbol)| (self.resolution.original(*unit), symbol.name));
        Some(NearMiss {
            wanted: self.name(missing.name),
            offered: self.name(symbol.name),
            symbol,
            user: self.wanted_by(missing),
            definer: self.inputs.short_name(unit),
            references: self.wanted_at(missing),
            definitions: distinct
                .map(|&(unit, symbol)| Location::definition(self.inputs, unit, symbol.name))
                .collect(),
        })
    }

    /// A linker's option, as the link's command or else a compiler driver takes it.
    pub(super) fn spell_option(&self, option: &str) -> String {
        self.link
            .map_or_else(|| through_driver(option), |link| link.command.spell_option(option))
    }

    /// The flags that load every member of an archive.
    pub(super) fn whole_archive_flags(&self, file: FileId) -> String {
        let archive = quoted(&self.inputs[file].path.to_string_lossy());
        let spell = |option: &str| self.spell_option(option);
        match self.runtime.environment {
            Some(Environment::Msvc) => format!("/WHOLEARCHIVE:{archive}"),
            Some(Environment::Apple) => format!("{} {archive}", spell("-force_load")),
            _ => format!("{} {archive} {}", spell("--whole-archive"), spell("--no-whole-archive")),
        }
    }

    /// Whether a unit of the toolchain takes part, which the user could not mend.
    pub(super) fn concerns_toolchain(&self, finding: &Finding) -> bool {
        let files = finding
            .locations
            .iter()
            .filter_map(|location| Some(self.inputs[location.unit?].file));
        files.dedup().any(|file| self.runtime.owns(&self.inputs[file]))
    }
}
