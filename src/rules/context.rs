//! What a rule may look at, and the questions about units that rules share.

use std::sync::OnceLock;

use itertools::Itertools;

use crate::contract::{Contract, Surface};
use crate::debug::Types;
use crate::header::Promises;
use crate::index::{Entry, Index, NameId};
use crate::link::Resolution;
use crate::link::loader::Loader;
use crate::model::{Binding, Finding, Inputs, Name, Origin, UnitId};
use crate::toolchain::Runtime;

/// One target of a `check`, or one link.
pub(crate) struct Context<'a> {
    pub inputs: &'a Inputs<'a>,
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub resolution: &'a Resolution<'a>,
    /// What happens to the linked images once they are loaded.
    pub loader: &'a Loader<'a>,
    /// None without `--header`.
    pub promises: Option<&'a Promises>,
    /// None without `--deep`.
    pub types: Option<&'a Types>,
    /// With `--deep`.
    pub reads_code: bool,
    pub contract: &'a Contract,
    /// Whether the contract binds shared libraries and programs too. A link's are no part of its output.
    pub contract_binds_images: bool,
    /// Writes a linker's option as the user would have to type it.
    pub option_speller: &'a (dyn Fn(&str) -> String + Sync),
    /// Starts empty, and keeps what several rules ask for.
    pub weak_entries: OnceLock<Vec<(Entry, NameId)>>,
}

impl<'a> Context<'a> {
    pub(super) fn name<'n>(&self, link_name: &'n [u8]) -> Name<'n> {
        Name::new(link_name, self.index.target)
    }

    /// The resolution's units, with their copies left out.
    pub(super) fn originals(&self) -> impl Iterator<Item = UnitId> {
        let units = self.resolution.units.iter().copied();
        units.filter(|&unit| self.resolution.original(unit) == unit)
    }

    /// The entries that are in the resolution's units, one for all copies of a unit.
    pub(super) fn examined(&self, entries: &[Entry]) -> Vec<Entry> {
        entries
            .iter()
            .filter(|entry| self.resolution.is_examined(entry.unit))
            .unique_by(|entry| self.resolution.original(entry.unit))
            .copied()
            .collect()
    }

    /// The first weak default, or else weak reference, of each name that has one in the resolution's units.
    pub(super) fn weak_entries(&self) -> impl Iterator<Item = (Entry, NameId)> {
        let entries = self.weak_entries.get_or_init(|| {
            let names = self.index.ids_where(|traits| traits.weak);
            names
                .filter_map(|name| Some((self.first_weak_entry(name)?, name)))
                .collect()
        });
        entries.iter().copied()
    }

    fn first_weak_entry(&self, name: NameId) -> Option<Entry> {
        let entries = self.index.definitions(name).iter().chain(self.index.references(name));
        entries.copied().find(|&entry| {
            let symbol = self.index.symbol(entry);
            self.resolution.is_examined(entry.unit) && symbol.binding == Binding::Weak && !symbol.merged
        })
    }

    /// The resolution's candidates for a reference, without those that are too unlikely to base a finding on.
    pub(super) fn likely_definitions(&self, name: NameId, user: UnitId) -> Vec<Entry> {
        let mut candidates = self.resolution.candidates(self.index, name, Some(user));
        if !self.resolution.knows_winners() {
            candidates.retain(|entry| self.meet(user, entry.unit) || self.may_serve_strangers(name, entry.unit));
            self.drop_linked_twins(&mut candidates);
        }
        candidates
    }

    /// A library that is built both static and shared has each definition twice, and only the objects have its types.
    fn drop_linked_twins(&self, definitions: &mut Vec<Entry>) {
        let inputs = self.inputs;
        if definitions.iter().any(|entry| inputs.is_subject(entry.unit)) {
            definitions.retain(|entry| inputs.is_subject(entry.unit) || !inputs.file_of(entry.unit).is_subject());
        }
    }

    /// An object with `main` serves no other program, and a unit that defines `malloc` does not serve all who call it.
    fn may_serve_strangers(&self, name: NameId, definer: UnitId) -> bool {
        let mains = self.index.definitions_of(&self.index.target.spell("main"));
        let has_main = mains.binary_search_by_key(&definer, |entry| entry.unit).is_ok();
        !has_main && !self.runtime.supplies(self.index.link_name(name))
    }

    /// Whether two units can be expected in one link.
    pub(super) fn meet(&self, a: UnitId, b: UnitId) -> bool {
        if self.inputs[a].file == self.inputs[b].file || self.resolution.share_a_program(a, b) {
            return true;
        }

        let both_were_named = [a, b]
            .iter()
            .all(|&unit| self.inputs.file_of(unit).origin != Origin::Found);
        both_were_named && (self.may_join_any_program(a) || self.may_join_any_program(b))
    }

    fn may_join_any_program(&self, unit: UnitId) -> bool {
        let is_in_named_archive =
            self.inputs.file_of(unit).origin == Origin::Named && self.inputs[unit].member.is_some();
        is_in_named_archive || !self.resolution.is_in_a_program(unit)
    }

    /// Whether two units meet, or one needs a name that only the other defines.
    pub(super) fn are_linked(&self, a: UnitId, b: UnitId) -> bool {
        // What a unit of a program depends on is in that program too, so `meet` has covered it.
        self.meet(a, b)
            || (!self.resolution.is_in_a_program(a) && self.depends_on(a, b))
            || (!self.resolution.is_in_a_program(b) && self.depends_on(b, a))
    }

    /// Whether `user` needs a name that only `supplier` and its copies define.
    fn depends_on(&self, user: UnitId, supplier: UnitId) -> bool {
        let supplier = self.resolution.original(supplier);
        let mut needs = self.index.symbols(user).filter(|(_, symbol)| symbol.is_needed());

        needs.any(|(name, _)| {
            let mut definitions = self.index.definitions(name).to_vec();
            self.drop_linked_twins(&mut definitions);
            !definitions.is_empty()
                && definitions
                    .iter()
                    .all(|entry| self.resolution.original(entry.unit) == supplier)
                && !self.runtime.supplies(self.index.link_name(name))
        })
    }

    /// The units that the contract binds.
    pub(super) fn surface(&self) -> Surface<'a> {
        let compiled = Surface::compiled(self.index, self.resolution);
        if self.contract_binds_images {
            compiled.with_images()
        } else {
            compiled
        }
    }

    /// Whether a unit of the toolchain takes part, which the user could not mend.
    pub(super) fn concerns_toolchain(&self, finding: &Finding) -> bool {
        let units = finding.locations.iter().filter_map(|location| location.unit);
        let mut files = units.map(|unit| self.inputs[unit].file).dedup();
        files.any(|file| self.runtime.owns(&self.inputs[file]))
    }
}
