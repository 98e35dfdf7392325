//! Two releases of a library, side by side.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::change::Change;
use super::release::{Release, Versioned};
use crate::contract::Global;
use crate::header::Promises;

use crate::link::Unresolved;
use crate::model::spelling;
use crate::model::words::text;
use crate::model::{Binding, Name, UnitId};

/// Bounds the work for a function with thousands of overloads.
const MOST_COMPARED: usize = 64;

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
        let mut comparison = Self {
            old,
            new,
            removed: Vec::new(),
            changed: Vec::new(),
            added: Vec::new(),
            lost_versions: Vec::new(),
            needs: Vec::new(),
            loads: Vec::new(),
        };
        if comparison.has_both_sides() {
            comparison.compare_names();
        }
        comparison
    }

    /// False for a target that was dropped or added. That is one change, and not one for each name.
    pub fn has_both_sides(&self) -> bool {
        !self.old.units.is_empty() && !self.new.units.is_empty()
    }

    fn compare_names(&mut self) {
        let (old, new) = (self.old, self.new);
        for (name, &before) in &old.exports {
            if let Some(&after) = new.exports.get(name) {
                self.changed.extend(Change::of_definition(before, after));
            }
        }

        self.removed = old.beyond(new);
        self.added = new.beyond(old);
        self.pair_respellings();
        self.lost_versions = lost_versions(old, new);

        if !old.has_opaque_units() {
            self.needs = new_needs(old, new);
        }
        let loaded_before = old.loaded();
        self.loads = Vec::from_iter(new.loaded());
        self.loads.retain(|(library, _)| !loaded_before.contains_key(library));
    }

    /// Where `f(int)` was removed and `f(long)` added, that is one change.
    fn pair_respellings(&mut self) {
        let mut added: HashMap<String, Vec<Global>> = HashMap::default();
        for global in self.added.drain(..) {
            added.entry(plain_name(global.name)).or_default().push(global);
        }

        for old in std::mem::take(&mut self.removed) {
            let plain = plain_name(old.name);
            let Some(overloads) = added.get_mut(&plain) else {
                self.removed.push(old);
                continue;
            };
            if overloads.len() > MOST_COMPARED {
                self.new.inputs.gaps.add(format!(
                "`{plain}` has more than {MOST_COMPARED} new overloads, so an old one may be paired with the wrong one"
            ));
            }

            let source = old.name.source();
            let candidates = overloads.iter().take(MOST_COMPARED);
            match candidates.position_min_by_key(|new| spelling::edits(&source, &new.name.source())) {
                Some(at) => self.changed.push(Change::of_spelling(old, overloads.remove(at))),
                None => self.removed.push(old),
            }
        }

        self.added = added.into_values().flatten().collect();
        self.added.sort_by_key(|global| global.name.link);
    }

    fn breaks(&self) -> usize {
        self.removed.len() + self.changed.len() + self.lost_versions.len()
    }

    /// Leaves out what the headers do not declare, and returns how many of the breaks that were.
    pub fn keep_public(&mut self, promises: &Promises) -> usize {
        let before = self.breaks();
        self.removed.retain(|global| promises.declares(global.name.link));
        self.changed
            .retain(|change| promises.declares(change.old.name.link) || promises.declares(change.new.name.link));
        self.added.retain(|global| promises.declares(global.name.link));
        self.lost_versions.retain(|lost| promises.declares(lost.name.link));
        before - self.breaks()
    }
}

/// Without parameters, decoration and the marks of a standard library.
fn plain_name(name: Name) -> String {
    name.cpp()
        .map_or_else(|| text(name.bare), |cpp| cpp.without_abi().qualified())
}

fn lost_versions<'a>(old: &Release<'a>, new: &Release<'a>) -> Vec<Versioned<'a>> {
    // Only a linked library has versions.
    if new.units.iter().all(|&unit| new.inputs[unit].form.is_compiled()) {
        return Vec::new();
    }

    let kept: HashSet<(&[u8], &[u8])> = new
        .versions()
        .iter()
        .map(|kept| (kept.name.link, kept.version))
        .collect();
    let mut lost = Vec::new();
    for versioned in old.versions() {
        let name = versioned.name;
        let export = old.exports.get(name.link);
        let is_inline = export.is_some_and(Global::is_merged);
        let is_removed_altogether = export.is_some() && !new.exports.contains_key(name.link);
        let is_tool_made = name.is_compiler_made() || name.is_linker_made();
        if !kept.contains(&(name.link, versioned.version)) && !is_inline && !is_removed_altogether && !is_tool_made {
            lost.push(versioned);
        }
    }
    lost.into_iter().unique_by(|lost| lost.name.link).collect()
}

fn new_needs<'a>(old: &Release<'a>, new: &Release<'a>) -> Vec<Unresolved<'a>> {
    let mut needs = Vec::new();
    for (&name, references) in &new.needs {
        if old.needs.contains_key(name) {
            continue;
        }
        let users: Vec<UnitId> = references
            .iter()
            .filter(|user| user.symbol.binding != Binding::Weak && !user.name.is_compiler_helper())
            .map(|user| user.unit)
            .collect();
        if !users.is_empty() {
            needs.push(Unresolved {
                name,
                users,
                ..Unresolved::default()
            });
        }
    }
    needs
}
