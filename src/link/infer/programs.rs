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

/// The objects, outside any archive, that define `main`.
pub(super) fn mains(index: &Index) -> HashSet<UnitId> {
    index
        .subjects()
        .filter(|&unit| index.inputs[unit].member.is_none() && defines_main(index, unit))
        .collect()
}

fn defines_main(index: &Index, unit: UnitId) -> bool {
    index.inputs[unit]
        .symbols
        .iter()
        .any(|symbol| symbol.is_strong() && Name::new(symbol.name, index.target).is_main())
}

/// A program that takes in `user` must take in `supplier` too. Both are originals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    user: UnitId,
    supplier: UnitId,
    /// The need lapses in a program whose own objects define this name, as a test does to mock a function.
    unless_defined: Option<NameId>,
}

impl Programs {
    pub fn infer(index: &Index, runtime: &Runtime, copies: &Copies, mains: &HashSet<UnitId>) -> Self {
        let inputs = index.inputs;
        let roots = roots_of_programs(index, mains);
        let needs = if roots.is_empty() {
            HashMap::default()
        } else {
            needs_by_user(index, runtime, copies, mains)
        };

        let mut of_unit: Vec<Vec<u32>> = vec![Vec::new(); inputs.units.len()];
        for (program, roots) in (0..).zip(&roots) {
            let own_names = names_defined(index, roots);
            let mut pending: Vec<UnitId> = roots.iter().map(|&unit| copies.original(unit)).collect();
            while let Some(unit) = pending.pop() {
                let is_taken_in = of_unit[unit.at()].last() == Some(&program);
                if is_taken_in {
                    continue;
                }

                of_unit[unit.at()].push(program);
                for need in needs.get(&unit).into_iter().flatten() {
                    if need.unless_defined.is_none_or(|name| !own_names.contains(&name)) {
                        pending.push(need.supplier);
                    }
                }
            }
        }

        for unit in inputs.unit_ids() {
            let original = copies.original(unit);
            if original != unit {
                of_unit[unit.at()] = of_unit[original.at()].clone();
            }
        }

        Self {
            of_unit,
            mains: mains.iter().map(|&unit| copies.original(unit)).unique().count(),
        }
    }
}

/// For each program, the objects that it starts from. The objects that the user named are one
/// program, unless several of them define `main`. Any other `main` starts a program alone.
fn roots_of_programs(index: &Index, mains: &HashSet<UnitId>) -> Vec<Vec<UnitId>> {
    let inputs = index.inputs;
    let named: Vec<UnitId> = index
        .subjects()
        .filter(|&unit| inputs[unit].member.is_none() && inputs.file_of(unit).origin == Origin::Named)
        .collect();
    let named_mains = named.iter().filter(|unit| mains.contains(unit)).count();
    let named_are_one_program = !named.is_empty() && named_mains <= 1;

    let mut roots = Vec::new();
    for &main in mains.iter().sorted() {
        if !(named_are_one_program && named.contains(&main)) {
            roots.push(vec![main]);
        }
    }
    if named_are_one_program {
        roots.push(named);
    }
    roots
}

fn names_defined(index: &Index, units: &[UnitId]) -> HashSet<NameId> {
    units
        .iter()
        .flat_map(|&unit| index.symbols(unit))
        .filter(|(_, symbol)| symbol.defined)
        .map(|(id, _)| id)
        .collect()
}

fn needs_by_user(
    index: &Index,
    runtime: &Runtime,
    copies: &Copies,
    mains: &HashSet<UnitId>,
) -> HashMap<UnitId, Vec<Need>> {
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
    by_user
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
