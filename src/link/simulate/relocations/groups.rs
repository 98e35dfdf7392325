//! COMDAT groups whose copies are not alike, as when two compilers made them.

use foldhash::{HashMap, HashSet};

use crate::index::{Entry, NameId};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{Fingerprint, Likeness, Outline, UnitId};

/// In the order of loading.
#[derive(Default)]
pub(in crate::link::simulate) struct Groups<'a>(Vec<(UnitId, &'a Outline)>);

impl<'a> Groups<'a> {
    pub(super) fn of(unit: UnitId, outline: &'a Outline) -> Self {
        Self(vec![(unit, outline)])
    }

    pub(super) fn extend(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    /// Whether a copy that is dropped for an earlier one takes a name's only definition with it.
    pub fn lose_a_name(&self, table: &SymbolTable) -> bool {
        let mut with_unique_name: HashSet<(UnitId, Fingerprint)> = HashSet::default();
        for &(unit, outline) in &self.0 {
            for companion in &outline.companions {
                let name = table.index.name_of(Entry {
                    unit,
                    symbol: companion.symbol,
                });
                if table.has_one_definition(name) {
                    with_unique_name.insert((unit, outline.groups[companion.group as usize].signature));
                }
            }
        }

        let mut first_holders: HashMap<Fingerprint, Option<UnitId>> = with_unique_name
            .iter()
            .map(|&(_, signature)| (signature, None))
            .collect();
        for &(unit, outline) in &self.0 {
            for group in &outline.groups {
                if let Some(first) = first_holders.get_mut(&group.signature) {
                    first.get_or_insert(unit);
                }
            }
        }
        with_unique_name
            .iter()
            .any(|(unit, signature)| first_holders[signature] != Some(*unit))
    }

    /// Each name with two copies of which one demands what the other lacks.
    pub fn disagreements(&self, job: &Job) -> Vec<(NameId, Vec<Entry>)> {
        if !job.linker.coff().is_some_and(|coff| coff.minds_comdat_selection) {
            return Vec::new();
        }
        let mut firsts: HashMap<Fingerprint, (UnitId, Likeness)> = HashMap::default();
        let mut disagreements = Vec::new();
        for &(unit, outline) in &self.0 {
            for copy in &outline.groups {
                let (first, likeness) = *firsts.entry(copy.signature).or_insert((unit, copy.likeness));
                if likeness != copy.likeness
                    && let Some(name) = job.index.find_fingerprint(copy.signature)
                {
                    let definitions = job.index.definitions(name);
                    let pair = [first, unit].map(|unit| definitions.iter().find(|entry| entry.unit == unit));
                    if let [Some(&first), Some(&second)] = pair {
                        disagreements.push((name, vec![first, second]));
                    }
                }
            }
        }
        disagreements
    }
}
