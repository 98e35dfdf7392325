//! The programs among the inputs, and the units that each must take in.

use foldhash::HashSet;
use itertools::Itertools;

use super::copies::Copies;
use super::needs::Needs;
use crate::index::{Index, NameId};
use crate::model::{Name, Origin, UnitId};
use crate::toolchain::Runtime;

pub(super) struct Programs {
    /// For each unit, the programs that take it or a copy of it in, in ascending order.
    pub of_unit: Vec<Vec<u32>>,
    /// How many objects define `main`.
    pub mains: usize,
    /// For each program, its object with `main`. The objects that the user named may have none.
    pub main_of: Vec<Option<UnitId>>,
    /// Empty where there is no program.
    pub needs: Needs,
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

impl Programs {
    pub fn infer(index: &Index, runtime: &Runtime, copies: &Copies, mains: &HashSet<UnitId>) -> Self {
        let inputs = index.inputs;
        let roots = roots_of_programs(index, mains);
        let needs = if roots.is_empty() {
            Needs::default()
        } else {
            Needs::find(index, runtime, copies, mains)
        };

        let mut of_unit: Vec<Vec<u32>> = vec![Vec::new(); inputs.units.len()];
        for (program, roots) in (0..).zip(&roots) {
            let own_names = names_defined(index, roots);
            let originals = roots.iter().map(|&unit| copies.original(unit)).collect();
            for unit in needs.closure(originals, |name| own_names.contains(&name)) {
                of_unit[unit.at()].push(program);
            }
        }

        for &unit in &index.units {
            let original = copies.original(unit);
            if original != unit {
                of_unit[unit.at()] = of_unit[original.at()].clone();
            }
        }

        Self {
            of_unit,
            mains: mains.iter().map(|&unit| copies.original(unit)).unique().count(),
            main_of: roots
                .iter()
                .map(|roots| roots.iter().copied().find(|root| mains.contains(root)))
                .collect(),
            needs,
        }
    }

    /// Whether a program that has a `main` must take the unit in.
    pub fn has_main_for(&self, unit: UnitId) -> bool {
        let mut programs = self.of_unit[unit.at()].iter();
        programs.any(|&program| self.main_of[program as usize].is_some())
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
