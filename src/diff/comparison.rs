//! Two releases of a library, side by side.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::Change;
use crate::contract::{Global, Surface};
use crate::header::Promises;
use crate::index::Index;
use crate::link::Unresolved;
use crate::model::spelling;
use crate::model::words::text;
use crate::model::{Binding, Inputs, Name, Target, UnitId};

/// Bounds the work for a function with thousands of overloads.
const MOST_COMPARED: usize = 64;

/// One target of one release.
pub(crate) struct Release<'a> {
    pub inputs: &'a Inputs<'a>,
    pub units: Vec<UnitId>,
    target: Target,
    exports: BTreeMap<&'a [u8], Global<'a>>,
    needs: BTreeMap<&'a [u8], Vec<Global<'a>>>,
}

/// An export of a shared library, under one ELF version.
#[derive(Clone, Copy)]
pub(crate) struct Versioned<'a> {
    pub unit: UnitId,
    pub name: Name<'a>,
    pub version: &'a [u8],
}

impl<'a> Release<'a> {
    pub fn of(index: &'a Index<'a>) -> Self {
        let surface = Surface::whole(index).libraries();
        // Of several definitions, the one that a link takes, whatever the members' order.
        let best = |same: Vec<Global<'a>>| {
            let rank = |global: &Global| {
                (
                    !global.symbol.is_strong(),
                    global.symbol.hidden,
                    u32::MAX - global.symbol.size,
                )
            };
            same.into_iter()
                .min_by_key(rank)
                .filter(|global| !global.is_tool_made() && !global.name.is_main())
        };
        let exports = surface
            .definitions()
            .into_iter()
            .filter_map(|(name, same)| Some((name, best(same)?)))
            .collect();
        Self {
            inputs: index.inputs,
            target: index.target,
            exports,
            needs: surface.needs(),
            units: surface.units,
        }
    }

    pub fn name<'n>(&self, link_name: &'n [u8]) -> Name<'n> {
        Name::new(link_name, self.target)
    }

    /// The exports that `other` lacks. Merged ones come and go with the optimiser, so they do not count.
    fn beyond(&self, other: &Self) -> Vec<Global<'a>> {
        self.exports
            .values()
            .filter(|global| !other.exports.contains_key(global.name.link) && !global.is_merged())
            .copied()
            .collect()
    }

    pub fn versions(&self) -> impl Iterator<Item = Versioned<'a>> {
        self.units.iter().flat_map(move |&unit| {
            let versions = self.inputs[unit]
                .image
                .versions
                .iter()
                .filter(|(name, version)| name != version);
            versions.map(move |&(name, version)| Versioned {
                unit,
                name: self.name(name),
                version,
            })
        })
    }

    /// The shared libraries that it loads, each with the first unit that does.
    fn loaded(&self) -> BTreeMap<&'a [u8], UnitId> {
        let needed = |&unit: &UnitId| {
            self.inputs[unit]
                .image
                .needed
                .iter()
                .map(move |&library| (library, unit))
        };
        self.units.iter().rev().flat_map(needed).collect()
    }
}

pub(crate) struct Comparison<'a> {
    pub old: &'a Release<'a>,
    pub new: &'a Release<'a>,
    pub removed: Vec<Global<'a>>,
    pub changed: Vec<Change<'a>>,
    pub added: Vec<Global<'a>>,
    /// The versions that old programs ask for in vain, of names that are otherwise untouched.
    pub lost_versions: Vec<Versioned<'a>>,
    /// The names from outside that only the new release needs.
    pub needs: Vec<Unresolved<'a>>,
    /// The shared libraries that only the new release loads.
    pub loads: Vec<(&'a [u8], UnitId)>,
}

impl<'a> Comparison<'a> {
    pub fn between(old: &'a Release<'a>, new: &'a Release<'a>) -> Self {
        let both = old
            .exports
            .iter()
            .filter_map(|(name, &before)| Some((before, *new.exports.get(name)?)));
        let loaded_before = old.loaded();
        let mut comparison = Self {
            old,
            new,
            removed: old.beyond(new),
            changed: both
                .filter_map(|(before, after)| Change::of_definition(before, after))
                .collect(),
            added: new.beyond(old),
            lost_versions: lost_versions(old, new),
            needs: new_needs(old, new),
            loads: new
                .loaded()
                .into_iter()
                .filter(|(library, _)| !loaded_before.contains_key(library))
                .collect(),
        };
        comparison.pair_respellings();
        comparison
    }

    /// A removed name and an added one that the source calls the same are one change.
    fn pair_respellings(&mut self) {
        let mut added: HashMap<String, Vec<Global>> = HashMap::default();
        self.added
            .drain(..)
            .for_each(|global| added.entry(plain_name(global.name)).or_default().push(global));
        for old in std::mem::take(&mut self.removed) {
            let overloads = added.entry(plain_name(old.name)).or_default();
            let source = old.name.source();
            let distance = |new: &Global| spelling::edits(&source, &new.name.source());
            match overloads.iter().take(MOST_COMPARED).position_min_by_key(distance) {
                Some(at) => self.changed.push(Change::of_spelling(old, overloads.remove(at))),
                None => self.removed.push(old),
            }
        }
        self.added = added
            .into_values()
            .flatten()
            .sorted_by_key(|global| global.name.link)
            .collect();
    }

    /// Leaves out what the headers do not declare, and returns how many of the breaks that were.
    pub fn keep_public(&mut self, promises: &Promises) -> usize {
        let breaks = |this: &Self| this.removed.len() + this.changed.len() + this.lost_versions.len();
        let before = breaks(self);
        self.removed.retain(|global| promises.declares(global.name.link));
        self.changed
            .retain(|change| promises.declares(change.old.name.link) || promises.declares(change.new.name.link));
        self.added.retain(|global| promises.declares(global.name.link));
        self.lost_versions.retain(|lost| promises.declares(lost.name.link));
        before - breaks(self)
    }
}

/// Without parameters, decoration and the marks of a standard library.
fn plain_name(name: Name) -> String {
    name.cpp()
        .map_or_else(|| text(name.bare), |cpp| cpp.without_abi().qualified())
}

fn lost_versions<'a>(old: &Release<'a>, new: &Release<'a>) -> Vec<Versioned<'a>> {
    if new.units.iter().all(|&unit| new.inputs[unit].form.is_compiled()) {
        return Vec::new();
    }
    let kept: HashSet<(&[u8], &[u8])> = new.versions().map(|kept| (kept.name.link, kept.version)).collect();
    let is_lost = |old_one: &Versioned| {
        let name = old_one.name.link;
        let is_told_otherwise = old
            .exports
            .get(name)
            .is_some_and(|global| global.is_merged() || !new.exports.contains_key(name));
        !kept.contains(&(name, old_one.version))
            && !is_told_otherwise
            && !old_one.name.is_compiler_made()
            && !old_one.name.is_linker_made()
    };
    old.versions()
        .filter(is_lost)
        .unique_by(|lost| lost.name.link)
        .collect()
}

fn new_needs<'a>(old: &Release<'a>, new: &Release<'a>) -> Vec<Unresolved<'a>> {
    let need = |(&name, users): (&&'a [u8], &Vec<Global>)| {
        let users = users
            .iter()
            .filter(|user| user.symbol.binding != Binding::Weak && !user.name.is_compiler_helper());
        let users = users.map(|user| user.unit).collect_vec();
        (!users.is_empty() && !old.needs.contains_key(name)).then(|| Unresolved {
            name,
            users,
            ..Unresolved::default()
        })
    };
    new.needs.iter().filter_map(need).collect()
}
