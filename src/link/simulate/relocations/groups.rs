//! COMDAT groups whose copies are not alike, as when two compilers made them.

use foldhash::{HashMap, HashSet};

use crate::index::{Entry, NameId};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{Layout, Selection, UnitId};

/// In the order of loading.
#[derive(Default)]
pub(in crate::link::simulate) struct Groups<'a>(Vec<GroupCopy<'a>>);

struct GroupCopy<'a> {
    unit: UnitId,
    signature: &'a [u8],
    /// It defines a name besides its signature, which no other unit of the link has.
    has_unique_name: bool,
    demand: Demand<'a>,
}

/// What it wants the other copies to have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand<'a> {
    Nothing,
    Size(u64),
    Bytes(&'a [u8]),
}

impl<'a> Groups<'a> {
    pub(super) fn of(table: &SymbolTable, unit: UnitId, layout: &Layout<'a>) -> Self {
        let mut copies = Vec::with_capacity(layout.groups.len());
        for group in &layout.groups {
            copies.push(GroupCopy {
                unit,
                signature: group.signature,
                has_unique_name: false,
                demand: Demand::Nothing,
            });
        }

        for place in layout.places.iter().filter(|place| place.global) {
            let Some(section) = layout.section_of(place) else {
                continue;
            };
            let Some(group) = section.group else { continue };
            let copy = &mut copies[group as usize];
            if place.name != copy.signature {
                copy.has_unique_name |= table
                    .index
                    .find(place.name)
                    .is_some_and(|name| table.has_one_definition(name));
                continue;
            }
            copy.demand = match layout.groups[group as usize].selection {
                Selection::Any => Demand::Nothing,
                Selection::SameSize => Demand::Size(section.size),
                Selection::SameBytes => Demand::Bytes(section.bytes),
            };
        }
        Self(copies)
    }

    pub(super) fn extend(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    /// Whether a copy that is dropped for an earlier one takes a name's only definition with it.
    pub fn lose_a_name(&self) -> bool {
        let unique = self.0.iter().filter(|copy| copy.has_unique_name);
        let signatures: HashSet<&[u8]> = unique.map(|copy| copy.signature).collect();
        let mut seen: HashSet<&[u8]> = HashSet::default();
        let mut suspects = self.0.iter().filter(|copy| signatures.contains(copy.signature));
        suspects.any(|copy| !seen.insert(copy.signature) && copy.has_unique_name)
    }

    /// Each name with two copies of which one demands what the other lacks.
    pub fn disagreements(&self, job: &Job) -> Vec<(NameId, Vec<Entry>)> {
        if !job.linker.coff().is_some_and(|coff| coff.minds_comdat_selection) {
            return Vec::new();
        }
        let mut firsts: HashMap<&[u8], &GroupCopy> = HashMap::default();
        let mut disagreements = Vec::new();
        for copy in &self.0 {
            let first = *firsts.entry(copy.signature).or_insert(copy);
            if first.demand != copy.demand
                && let Some(name) = job.index.find(copy.signature)
            {
                let definitions = job.index.definitions(name);
                let pair = [first.unit, copy.unit].map(|unit| definitions.iter().find(|entry| entry.unit == unit));
                if let [Some(&first), Some(&second)] = pair {
                    disagreements.push((name, vec![first, second]));
                }
            }
        }
        disagreements
    }
}
