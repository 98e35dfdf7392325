//! Which units cannot be linked without which.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::copies::Copies;
use crate::index::{Index, NameId};
use crate::model::UnitId;
use crate::toolchain::Runtime;

/// By user.
#[derive(Default)]
pub(super) struct Needs(HashMap<UnitId, Vec<Need>>);

/// A program that takes in `user` must take in `supplier` too. Both are originals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    user: UnitId,
    supplier: UnitId,
    /// The need lapses in a program whose own objects define this name, as a test does to mock a function.
    unless_defined: Option<NameId>,
}

impl Needs {
    pub fn find(index: &Index, runtime: &Runtime, copies: &Copies, mains: &HashSet<UnitId>) -> Self {
        let ids: Vec<NameId> = index.ids().collect();
        let mut needs: Vec<Need> = ids
            .into_par_iter()
            .flat_map_iter(|id| needs_for_name(index, runtime, copies, mains, id))
            .collect();
        needs.par_sort_unstable();
        needs.dedup();

        let mut by_user: HashMap<UnitId, Vec<Need>> = HashMap::default();
        for need in needs {
            by_user.entry(need.user).or_default().push(need);
        }
        Self(by_user)
    }

    /// The originals that a link of `roots` must take in, with those. `is_mocked` says which names the program defines itself.
    pub fn closure(&self, roots: Vec<UnitId>, is_mocked: impl Fn(NameId) -> bool) -> HashSet<UnitId> {
        let mut taken = HashSet::default();
        let mut pending = roots;
        while let Some(unit) = pending.pop() {
            if !taken.insert(unit) {
                continue;
            }
            for need in self.0.get(&unit).into_iter().flatten() {
                if !need.unless_defined.is_some_and(&is_mocked) {
                    pending.push(need.supplier);
                }
            }
        }
        taken
    }
}

/// Only what is certain counts: one source alone defines the name, and every build of the user needs it.
fn needs_for_name(index: &Index, runtime: &Runtime, copies: &Copies, mains: &HashSet<UnitId>, id: NameId) -> Vec<Need> {
    let definitions = index.definitions(id);
    let references = index.references(id);
    let mut suppliers = definitions
        .iter()
        .filter(|entry| !mains.contains(&entry.unit))
        .map(|entry| copies.original(entry.unit));
    let Ok(supplier) = suppliers.all_equal_value() else {
        return Vec::new();
    };
    // An object that defines `malloc` is not needed by everyone who calls it: the C library has one too.
    if !index.inputs.is_subject(supplier) || references.is_empty() || runtime.supplies(index.link_name(id)) {
        return Vec::new();
    }

    let is_defined_by_a_main = definitions.iter().any(|entry| mains.contains(&entry.unit));
    let unless_defined = is_defined_by_a_main.then_some(id);
    let users = references
        .iter()
        .filter(|&&entry| index.symbol(entry).is_needed())
        .map(|entry| copies.original(entry.unit));

    let mut needs = Vec::new();
    for (builds, user) in users.sorted().dedup_with_count() {
        if builds >= copies.counts[user.at()] as usize {
            needs.push(Need {
                user,
                supplier,
                unless_defined,
            });
        }
    }
    needs
}
