//! Units that count once: an object and its archive member, or two builds of one source.

use foldhash::{HashMap, HashSet};

use crate::index::{Index, NameId};
use crate::model::words::base_name;
use crate::model::{Inputs, Origin, UnitId};

/// Bounds the work in a folder with thousands of unrelated sources of one name.
const MOST_COMPARED: usize = 64;

pub(super) struct Copies {
    /// For each unit, the first of its copies.
    pub originals: Vec<UnitId>,
    /// For each original, how many units it stands for.
    pub counts: Vec<u32>,
}

impl Copies {
    pub fn find(index: &Index, units: &[UnitId], mains: &HashSet<UnitId>) -> Self {
        let inputs = index.inputs;
        let mut copies = Self {
            originals: inputs.unit_ids().collect(),
            counts: vec![1; inputs.units.len()],
        };
        let mut by_source: HashMap<String, Vec<UnitId>> = HashMap::default();
        for &unit in units {
            let namesakes = by_source.entry(source_stem(inputs, unit)).or_default();
            // Every program has its own main.c, so only identical ones are the same.
            let is_twin =
                |other: UnitId| !mains.contains(&unit) && !mains.contains(&other) && are_twins(index, unit, other);
            let is_copy = |&&other: &&UnitId| {
                may_be_copies(inputs, unit, other) && (are_identical(inputs, unit, other) || is_twin(other))
            };
            match namesakes.iter().rev().take(MOST_COMPARED).find(is_copy) {
                Some(&original) => {
                    copies.originals[unit.at()] = original;
                    copies.counts[original.at()] += 1;
                }
                None => namesakes.push(unit),
            }
        }
        copies
    }

    pub fn original(&self, unit: UnitId) -> UnitId {
        self.originals[unit.at()]
    }
}

/// `ring` for `src/ring.c`. Without a recorded source, also for `ring.c.o` and `libring_la-ring.o`.
fn source_stem(inputs: &Inputs, unit: UnitId) -> String {
    let name = match inputs[unit].source {
        Some(source) => String::from_utf8_lossy(base_name(source)).into_owned(),
        None => inputs
            .short_name(unit)
            .rsplit('-')
            .next()
            .unwrap_or_default()
            .to_owned(),
    };
    name.split('.').next().unwrap_or_default().to_owned()
}

/// A linker takes both members of one archive, and both of two objects that are named to it.
fn may_be_copies(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    let is_named_object = |unit: UnitId| inputs[unit].member.is_none() && inputs.file_of(unit).origin == Origin::Named;
    inputs[a].file != inputs[b].file && !(is_named_object(a) && is_named_object(b))
}

pub(crate) fn are_identical(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    // Darwin's archives pad their members.
    inputs[a].bytes.trim_ascii_end() == inputs[b].bytes.trim_ascii_end()
}

/// Flags may add or remove some of a source's definitions, but hardly most of them.
fn are_twins(index: &Index, a: UnitId, b: UnitId) -> bool {
    if [a, b]
        .iter()
        .all(|&unit| index.inputs.file_of(unit).origin == Origin::Named)
    {
        return false;
    }
    let strong = |unit: UnitId| {
        index
            .symbols(unit)
            .filter(|(_, symbol)| symbol.defined && !symbol.merged)
            .map(|(id, _)| id)
    };
    let (ours, theirs): (HashSet<NameId>, HashSet<NameId>) = (strong(a).collect(), strong(b).collect());
    let shared = ours.intersection(&theirs).count();
    shared * 2 > ours.len().min(theirs.len())
}
