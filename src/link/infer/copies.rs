//! Units that count once: an object and its archive member, or two builds of one source.

use foldhash::{HashMap, HashSet};

use crate::index::{Index, NameId};
use crate::link::sameness::{are_identical, can_be_linked_together, unpadded_bytes};
use crate::model::words::base_name;
use crate::model::{Fingerprint, Inputs, Origin, UnitId};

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

        let mut by_source: HashMap<String, Namesakes> = HashMap::default();
        for &unit in units {
            let namesakes = by_source.entry(source_stem(inputs, unit)).or_default();
            if let Some(original) = namesakes.original_of(index, mains, unit) {
                copies.originals[unit.at()] = original;
                copies.counts[original.at()] += 1;
                continue;
            }

            if namesakes.may_have_missed_a_copy(index, mains, unit) {
                inputs.gaps.add(format!(
                    "more than {MOST_COMPARED} different objects come from sources named `{}`, so not all were compared, \
                     and two builds of one source may be reported as duplicates",
                    source_stem(inputs, unit)
                ));
            }
            namesakes.add(index, mains, unit);
        }
        copies
    }

    pub fn original(&self, unit: UnitId) -> UnitId {
        self.originals[unit.at()]
    }
}

/// The originals whose sources have one name. Of those too old to be compared, only a summary is read.
#[derive(Default)]
struct Namesakes {
    originals: Vec<UnitId>,
    old_by_contents: HashMap<Fingerprint, UnitId>,
    old_definitions: HashSet<NameId>,
    /// Of any one old unit that has some.
    fewest_old_definitions: Option<usize>,
}

impl Namesakes {
    fn original_of(&self, index: &Index, mains: &HashSet<UnitId>, unit: UnitId) -> Option<UnitId> {
        for &other in self.originals.iter().rev().take(MOST_COMPARED) {
            if is_copy(index, mains, unit, other) {
                return Some(other);
            }
        }

        // Reading the whole unit for its hash is worth it only if there are old ones.
        if self.old_by_contents.is_empty() {
            return None;
        }
        let identical = *self.old_by_contents.get(&contents(index.inputs, unit))?;
        may_be_copies(index.inputs, unit, identical).then_some(identical)
    }

    fn add(&mut self, index: &Index, mains: &HashSet<UnitId>, unit: UnitId) {
        self.originals.push(unit);
        let Some(&old) = self.originals.iter().nth_back(MOST_COMPARED) else {
            return;
        };

        self.old_by_contents.entry(contents(index.inputs, old)).or_insert(old);
        let definitions = own_definitions(index, old);
        if !mains.contains(&old) && !definitions.is_empty() {
            let fewest = self.fewest_old_definitions.get_or_insert(usize::MAX);
            *fewest = definitions.len().min(*fewest);
            self.old_definitions.extend(definitions);
        }
    }

    /// Whether `unit` may be another build of one of the old units, which it was not compared with.
    fn may_have_missed_a_copy(&self, index: &Index, mains: &HashSet<UnitId>, unit: UnitId) -> bool {
        let inputs = index.inputs;
        let Some(fewest) = self.fewest_old_definitions else {
            return false;
        };
        let definitions = own_definitions(index, unit);
        let shared = definitions.intersection(&self.old_definitions).count();
        if mains.contains(&unit) || shared * 2 <= definitions.len().min(fewest) {
            return false;
        }

        let mut old = self.originals.iter().rev().skip(MOST_COMPARED);
        old.any(|&other| may_be_copies(inputs, unit, other) && !are_both_named(inputs, unit, other))
    }
}

fn contents(inputs: &Inputs, unit: UnitId) -> Fingerprint {
    Fingerprint::of(unpadded_bytes(inputs, unit))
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

/// For two units whose sources have one name.
fn is_copy(index: &Index, mains: &HashSet<UnitId>, a: UnitId, b: UnitId) -> bool {
    if !may_be_copies(index.inputs, a, b) {
        return false;
    }
    if are_identical(index.inputs, a, b) {
        return true;
    }

    // Each program has a main.c of its own, and they all define `main`.
    let has_main = mains.contains(&a) || mains.contains(&b);
    !has_main && are_builds_of_one_source(index, a, b) && can_be_linked_together(index.inputs, a, b)
}

/// Two members of one archive can both end up in a link, and so can two objects that the user
/// named. Those count twice, however alike they are.
fn may_be_copies(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    let both_objects = inputs[a].member.is_none() && inputs[b].member.is_none();
    inputs[a].file != inputs[b].file && !(both_objects && are_both_named(inputs, a, b))
}

fn are_both_named(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    inputs.file_of(a).origin == Origin::Named && inputs.file_of(b).origin == Origin::Named
}

/// A build folder often has one source compiled twice, say with and without `-fPIC` or `-DDEBUG`.
/// Flags may add or remove some of its definitions, but hardly most of them.
fn are_builds_of_one_source(index: &Index, a: UnitId, b: UnitId) -> bool {
    if are_both_named(index.inputs, a, b) {
        return false;
    }

    let ours = own_definitions(index, a);
    let theirs = own_definitions(index, b);
    let shared = ours.intersection(&theirs).count();
    shared * 2 > ours.len().min(theirs.len())
}

/// Without inline functions and templates, which come from headers and so tell nothing of the source.
fn own_definitions(index: &Index, unit: UnitId) -> HashSet<NameId> {
    index
        .symbols(unit)
        .filter(|(_, symbol)| symbol.defined && !symbol.merged)
        .map(|(id, _)| id)
        .collect()
}
