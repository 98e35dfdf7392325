//! The programs among the inputs, and the units that each must take in.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::copies::Copies;
use crate::index::{Index, NameId};
use crate::model::{Name, Origin, UnitId};
use crate::toolchain::Runtime;

pub(super) struct Programs {
    /// For each unit, the programs that take it or a copy of it in, in ascending order.
    pub of_unit: Vec<Vec<u32>>,
    /// How many objects define `main`.
    pub mains: usize,
}

/// The loose objects that define `main`.
pub(super) fn mains(index: &Index) -> HashSet<UnitId> {
    let is_main = |unit: UnitId| {
        index.inputs[unit]
            .symbols
            .iter()
            .any(|symbol| symbol.is_strong() && Name::new(symbol.name, index.target).is_main())
    };
    index
        .subjects()
        .filter(|&unit| index.inputs[unit].member.is_none() && is_main(unit))
        .collect()
}

/// A unit that another cannot do without, unless the program's own object defines the name.
type Need = (UnitId, Option<NameId>);

impl Programs {
    pub fn infer(index: &Index, runtime: &Runtime, copies: &Copies, mains: &HashSet<UnitId>) -> Self {
        let inputs = index.inputs;
        let named: Vec<UnitId> = index
            .subjects()
            .filter(|&unit| inputs[unit].member.is_none() && inputs.file_of(unit).origin == Origin::Named)
            .collect();
        let go_together = !named.is_empty() && named.iter().filter(|unit| mains.contains(unit)).count() <= 1;
        let alone = mains
            .iter()
            .filter(|unit| !(go_together && named.contains(unit)))
            .sorted()
            .map(|&main| vec![main]);
        let seeds: Vec<Vec<UnitId>> = alone.chain(go_together.then(|| named.clone())).collect();

        let mut of_unit: Vec<Vec<u32>> = vec![Vec::new(); inputs.units.len()];
        let needs = if seeds.is_empty() {
            HashMap::default()
        } else {
            needs(index, runtime, copies, mains)
        };
        for (program, seeds) in (0..).zip(&seeds) {
            let own: HashSet<NameId> = seeds
                .iter()
                .flat_map(|&unit| index.symbols(unit))
                .filter(|(_, symbol)| symbol.defined)
                .map(|(id, _)| id)
                .collect();
            let mut pending: Vec<UnitId> = seeds.iter().map(|&unit| copies.original(unit)).collect();
            while let Some(unit) = pending.pop() {
                if of_unit[unit.at()].last() != Some(&program) {
                    of_unit[unit.at()].push(program);
                    let unmet = needs
                        .get(&unit)
                        .into_iter()
                        .flatten()
                        .filter(|(_, name)| name.is_none_or(|name| !own.contains(&name)));
                    pending.extend(unmet.map(|&(supplier, _)| supplier));
                }
            }
        }
        for unit in inputs.unit_ids().filter(|&unit| copies.original(unit) != unit) {
            of_unit[unit.at()] = of_unit[copies.original(unit).at()].clone();
        }
        Self {
            of_unit,
            mains: mains.iter().map(|&unit| copies.original(unit)).unique().count(),
        }
    }
}

/// For each original, the units that alone supply a name which all its copies need.
fn needs(index: &Index, runtime: &Runtime, copies: &Copies, mains: &HashSet<UnitId>) -> HashMap<UnitId, Vec<Need>> {
    let needs_of_name = |id: NameId| -> Vec<(UnitId, Need)> {
        let definers = index.definitions(id).iter().map(|entry| entry.unit);
        let sole = definers
            .clone()
            .filter(|unit| !mains.contains(unit))
            .map(|unit| copies.original(unit))
            .all_equal_value()
            .ok();
        // An object that defines `malloc` is not needed by everyone who calls it.
        let is_needed = |&unit: &UnitId| {
            index.inputs.is_subject(unit) && !index.references(id).is_empty() && !runtime.supplies(index.link_name(id))
        };
        let Some(supplier) = sole.filter(is_needed) else {
            return Vec::new();
        };
        let condition = definers.clone().any(|unit| mains.contains(&unit)).then_some(id);
        let users = index
            .references(id)
            .iter()
            .filter(|&&entry| index.symbol(entry).is_needed())
            .map(|entry| copies.original(entry.unit));
        let unanimous = users
            .sorted()
            .dedup_with_count()
            .filter(|&(count, user)| count >= copies.counts[user.at()] as usize);
        unanimous.map(|(_, user)| (user, (supplier, condition))).collect()
    };
    let ids: Vec<NameId> = index.ids().collect();
    let mut edges: Vec<(UnitId, Need)> = ids.into_par_iter().flat_map_iter(needs_of_name).collect();
    edges.par_sort_unstable();
    edges
        .into_iter()
        .dedup()
        .fold(HashMap::default(), |mut needs, (user, need)| {
            needs.entry(user).or_insert_with(Vec::new).push(need);
            needs
        })
}
