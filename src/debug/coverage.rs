//! Which units have types to compare, and what the summary says of the others.

use itertools::Itertools;
use rayon::prelude::*;

use super::dwarf::{Dwarf, Node, Tree};
use crate::format::debug_sections::{self, DebugSections};
use crate::model::words::{count, number};
use crate::model::{Form, Inputs, Name, Unit, UnitId};

/// How many units of each file are looked at to tell whether it has debug information.
const SAMPLE: usize = 3;

/// Why a unit's types cannot be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Obstacle {
    Absent,
    LinesOnly,
    Split,
    CodeView,
    Lto,
    Language,
    Damaged,
}

impl Obstacle {
    fn reason(self) -> &'static str {
        match self {
            Self::Absent => "with no debug information (compile with -g)",
            Self::LinesOnly => "with lines but no types (compile with plain -g)",
            Self::Split => "with split debug information (leave out -gsplit-dwarf)",
            Self::CodeView => "with CodeView types (only DWARF is compared)",
            Self::Lto => "with no machine code (leave out -flto, or add -ffat-lto-objects)",
            Self::Language => "in assembly or another language",
            Self::Damaged => "with damaged debug information",
        }
    }
}

/// Runs `work` on the unit's entries, if they describe C or C++ types.
pub(super) fn with_types<T>(unit: &Unit, work: impl FnOnce(&DebugSections, &Tree) -> T) -> Result<T, Obstacle> {
    if unit.form != Form::Object {
        return Err(Obstacle::Lto);
    }
    if !unit.has_dwarf {
        return Err(if debug_sections::has_codeview(unit) {
            Obstacle::CodeView
        } else {
            Obstacle::Absent
        });
    }

    let sections = DebugSections::read(unit).ok_or(Obstacle::Damaged)?;
    let dwarf = Dwarf::read(&sections).map_err(|_| Obstacle::Damaged)?;
    if dwarf.is_split() {
        return Err(Obstacle::Split);
    }

    let tree = Tree::read(&dwarf).map_err(|_| Obstacle::Damaged)?;
    if !tree.nodes().any(|node| node.compilation().is_c_family()) {
        return Err(Obstacle::Language);
    }
    if !unit.symbols.is_empty() && !tree.nodes().any(shows_types) {
        return Err(Obstacle::LinesOnly);
    }
    Ok(work(&sections, &tree))
}

fn shows_types(node: Node) -> bool {
    // `void f()` has no type to show, so there the compiler's flags must tell.
    node.has_type() || node.is_prototyped || (node.is_external && !node.compilation().may_omit_types())
}

/// The summary's line about `--deep`, given all the units that were examined.
pub(crate) fn remark(inputs: &Inputs, units: &[UnitId], deep: bool) -> Option<String> {
    if deep {
        return shortfall(inputs, units);
    }
    let files = units.chunk_by(|&a, &b| inputs[a].file == inputs[b].file);
    let sample = files
        .flat_map(|units| units.iter().step_by(units.len().div_ceil(SAMPLE)))
        .collect_vec();
    let is_worth_it = sample.iter().any(|&&unit| inputs[unit].has_dwarf);
    is_worth_it.then(|| "the inputs have debug information: --deep also compares their types".to_owned())
}

fn shortfall(inputs: &Inputs, units: &[UnitId]) -> Option<String> {
    let outcomes: Vec<Result<bool, Obstacle>> = units
        .par_iter()
        .map(|&unit| with_types(&inputs[unit], |_, tree| omits_declarations(&inputs[unit], tree)))
        .collect();
    let mut clauses = Vec::new();

    let obstacles = outcomes
        .iter()
        .filter_map(|outcome| outcome.err())
        .sorted()
        .collect_vec();
    if !obstacles.is_empty() {
        let reasons = obstacles
            .iter()
            .dedup_with_count()
            .map(|(total, obstacle)| format!("{} {}", number(total), obstacle.reason()))
            .join(", ");
        clauses.push(format!(
            "could not compare {} of {}: {reasons}",
            number(obstacles.len()),
            count(units.len(), "object")
        ));
    }

    let without_declarations = outcomes.iter().filter(|&&outcome| outcome == Ok(true)).count();
    if without_declarations > 0 {
        clauses.push(format!(
            "found no declarations in {} (Clang records those of functions only when it optimises)",
            count(without_declarations, "object")
        ));
    }

    if clauses.is_empty() {
        return None;
    }
    Some(format!("--deep {}", clauses.join("; it ")))
}

/// Whether the unit uses names, and does not say what it takes any of them to be.
fn omits_declarations(unit: &Unit, tree: &Tree) -> bool {
    if !tree.nodes().next().is_some_and(|node| node.compilation().is_clang()) {
        return false;
    }
    let (symbols, wanted) = (tree.symbols(), unit.symbols.iter().filter(|symbol| symbol.is_needed()));
    let names = wanted
        .map(|symbol| Name::new(symbol.name, unit.target))
        .filter(|name| !name.is_compiler_made());
    names
        .map(|name| symbols.get(name).is_some())
        .all_equal_value()
        .is_ok_and(|is_described| !is_described)
}
