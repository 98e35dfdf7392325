//! Looks for the cause of each unresolved name: a near miss, a library, or a slip of spelling.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use super::Unresolved;
use crate::index::{Index, close_spellings, find_lookalikes};
use crate::model::{File, Name, Origin, Symbol, UnitId};
use crate::toolchain::{Runtime, find_suppliers, neighbours};

pub(crate) struct Diagnosis<'a, 'r> {
    pub index: &'r Index<'a>,
    pub runtime: &'r Runtime,
    /// Folders to search before the system's, or None to search no library at all.
    pub library_dirs: Option<&'r [PathBuf]>,
}

impl<'a> Diagnosis<'a, '_> {
    pub fn explain(&self, unresolved: &mut Vec<Unresolved<'a>>) {
        let index = self.index;
        let own: Vec<UnitId> = index
            .units
            .iter()
            .copied()
            .filter(|&unit| index.inputs.file_of(unit).origin != Origin::Toolchain)
            .collect();
        let names: Vec<&[u8]> = unresolved.iter().map(|missing| missing.name).collect();
        let (lookalikes, suppliers) = rayon::join(
            || find_lookalikes(index, &own, &names),
            || {
                self.library_dirs
                    .map(|folders| find_suppliers(index, self.runtime, folders, &names))
                    .unwrap_or_default()
            },
        );
        for (missing, lookalikes) in unresolved.iter_mut().zip(lookalikes) {
            missing.lookalikes = lookalikes.filter(|_| !missing.vouched);
        }
        // A library keeps no promise of the audited one's headers.
        for (missing, supplier) in unresolved.iter_mut().zip(suppliers) {
            missing.supplier = supplier.filter(|supplier| !missing.users.is_empty() || supplier.well_known);
        }
        prefer_trusted_libraries(unresolved);
        unresolved.retain(|missing| !missing.vouched || missing.supplier.is_some());

        find_foreign(index, unresolved);
        let mut open: Vec<&mut Unresolved> = unresolved
            .iter_mut()
            .filter(|missing| missing.lookalikes.is_none() && missing.supplier.is_none())
            .collect();
        let names: Vec<&[u8]> = open.iter().map(|missing| missing.name).collect();
        let (spellings, neighbours) =
            rayon::join(|| close_spellings(index, &own, &names), || neighbours(index, &names));
        for ((missing, spelling), neighbour) in open.iter_mut().zip(spellings).zip(neighbours) {
            (missing.close_spelling, missing.neighbour) = (spelling, neighbour);
        }
    }
}

/// A near miss gives way to a library only if that is well known, or is needed anyway.
fn prefer_trusted_libraries(unresolved: &mut [Unresolved]) {
    let plain = unresolved.iter().filter(|missing| missing.lookalikes.is_none());
    let needed: HashSet<String> = plain
        .filter_map(|missing| Some(missing.supplier.as_ref()?.library.clone()))
        .collect();
    for missing in unresolved.iter_mut().filter(|missing| missing.lookalikes.is_some()) {
        if missing
            .supplier
            .as_ref()
            .is_some_and(|supplier| supplier.well_known || needed.contains(&supplier.library))
        {
            missing.lookalikes = None;
        } else {
            missing.supplier = None;
        }
    }
}

/// One universal file, or one folder, may well hold builds for several targets, so only other files count.
fn find_foreign<'a>(index: &Index<'a>, unresolved: &mut [Unresolved<'a>]) {
    let inputs = index.inputs;
    let is_ours = |file: &&File| file.unit_ids().all(|unit| index.target.accepts(inputs[unit].target));
    let ours: HashSet<&PathBuf> = inputs.files.iter().filter(is_ours).map(|file| &file.path).collect();
    let files = inputs
        .files
        .iter()
        .filter(|file| !unresolved.is_empty() && file.origin != Origin::Found && !ours.contains(&file.path));
    let units = files
        .flat_map(File::unit_ids)
        .filter(|&unit| !index.target.accepts(inputs[unit].target))
        .rev();
    let definitions = units.flat_map(|unit| {
        inputs[unit]
            .symbols
            .iter()
            .filter(|symbol| symbol.defined)
            .map(move |symbol| (unit, symbol))
    });
    let by_name: HashMap<&[u8], (UnitId, &Symbol)> = definitions
        .map(|(unit, symbol)| (Name::new(symbol.key(), inputs[unit].target).bare, (unit, symbol)))
        .collect();
    for missing in unresolved.iter_mut().filter(|missing| missing.supplier.is_none()) {
        missing.foreign = by_name.get(Name::new(missing.name, index.target).bare).copied();
    }
}
