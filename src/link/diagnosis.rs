//! Looks for the cause of each unresolved name: a near miss, a library, or a slip of spelling.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use super::Unresolved;
use crate::index::{Index, close_spellings, find_lookalikes};
use crate::model::words::list;
use crate::model::{Name, Origin, Symbol, UnitId};
use crate::toolchain::{Runtime, absent_needs, find_suppliers, needed_flags, neighbours, packages_of};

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

        let partly_searched = self.find_near_misses_and_libraries(&own, unresolved);
        remark_on_partial_searches(index, unresolved, &partly_searched);
        prefer_trusted_libraries(unresolved);
        // A name that a linked program shows was supplied is of interest only for the library that it needs.
        unresolved.retain(|missing| !missing.found_by_a_link || missing.supplier.is_some());

        self.doubt_where_a_need_is_absent(unresolved);
        find_in_other_targets(index, unresolved);
        find_hints(index, &own, unresolved);
    }

    /// What a link must add to the inputs, once their names have been explained.
    pub fn needed_flags(&self, unresolved: &[Unresolved]) -> Vec<String> {
        let Some(folders) = self.library_dirs else {
            return Vec::new();
        };
        let supplied: Vec<_> = unresolved
            .iter()
            .filter_map(|missing| Some((missing.name, missing.supplier.as_ref()?)))
            .collect();
        needed_flags(self.index, self.runtime, folders, &supplied)
    }

    fn doubt_where_a_need_is_absent(&self, unresolved: &mut [Unresolved]) {
        let is_open = |missing: &Unresolved| missing.supplier.is_none() && !missing.users.is_empty();
        let Some(folders) = self.library_dirs.filter(|_| unresolved.iter().any(is_open)) else {
            return;
        };

        let (index, runtime) = (self.index, self.runtime);
        // A link command says itself which libraries there are.
        if !runtime.assumes_default_libraries {
            return;
        }

        let mut packages = packages_of(index, runtime);
        packages.retain(|(_, package)| !absent_needs(index, runtime, package, folders).is_empty());
        let is_in_one = |&user: &UnitId| packages.iter().any(|&(archive, _)| archive == index.inputs[user].file);
        for missing in unresolved {
            if is_open(missing) && missing.users.iter().all(is_in_one) {
                missing.doubt = Some("its .pc file names a library that is not installed here, which may supply it");
            }
        }
    }

    /// Looks for each name in the rest of a build, leftovers included. A library is preferred to the
    /// object that it was made from, and both to a leftover.
    pub fn find_elsewhere(&self, build: &Index, unresolved: &mut [Unresolved]) {
        let inputs = build.inputs;
        for missing in unresolved {
            if !self.index.definitions_of(missing.name).is_empty() {
                continue;
            }
            let of_build = build.definitions_of(missing.name).iter().copied().filter(|entry| {
                let file = inputs.file_of(entry.unit);
                file.origin != Origin::Toolchain && !self.runtime.owns(file)
            });
            missing.elsewhere = of_build.min_by_key(|entry| {
                let unit = &inputs[entry.unit];
                let is_object = unit.member.is_none() && unit.form.is_compiled();
                (inputs[unit.file].origin == Origin::Leftover, is_object)
            });
        }
    }

    /// Returns the names that had too many candidates for all to be compared.
    fn find_near_misses_and_libraries(&self, own: &[UnitId], unresolved: &mut [Unresolved<'a>]) -> HashSet<&'a [u8]> {
        let names: Vec<&[u8]> = unresolved.iter().map(|missing| missing.name).collect();
        let (searches, suppliers) = rayon::join(
            || find_lookalikes(self.index, own, &names),
            || match self.library_dirs {
                Some(folders) => find_suppliers(self.index, self.runtime, folders, &names),
                None => Vec::new(),
            },
        );

        let mut partly_searched = HashSet::default();
        for (missing, search) in unresolved.iter_mut().zip(searches) {
            if missing.found_by_a_link {
                continue;
            }
            missing.lookalikes = search.found;
            if search.cut_short {
                partly_searched.insert(missing.name);
            }
        }

        // A name with no users is one that a header declares. That some unrelated library happens to
        // define it does not excuse the examined library. One that every user links anyway does.
        let of_used = unresolved
            .iter()
            .zip(&suppliers)
            .filter(|(missing, _)| !missing.users.is_empty());
        let needed: HashSet<String> = of_used
            .filter_map(|(_, found)| Some(found.as_ref()?.library.clone()))
            .collect();
        for (missing, supplier) in unresolved.iter_mut().zip(suppliers) {
            // Several installed archives have a `main`, such as libncurses++.a, and none has the user's.
            if !Name::new(missing.name, self.index.target).is_main() {
                missing.supplier = supplier.filter(|it| it.well_known || needed.contains(&it.library));
            }
        }
        partly_searched
    }
}

/// Says nothing of a name that a trusted library supplies, since no near miss would be reported for it.
fn remark_on_partial_searches(index: &Index, unresolved: &[Unresolved], partly_searched: &HashSet<&[u8]>) {
    if partly_searched.is_empty() {
        return;
    }
    let (partial, complete): (Vec<&Unresolved>, Vec<&Unresolved>) = unresolved
        .iter()
        .partition(|missing| partly_searched.contains(missing.name));
    let needed = libraries_needed_anyway(complete);

    let names: Vec<String> = partial
        .iter()
        .filter(|missing| !has_trusted_supplier(missing, &needed))
        .map(|missing| Name::new(missing.name, index.target).to_string())
        .collect();
    if !names.is_empty() {
        index.inputs.gaps.add(format!(
            "too many definitions resemble {} to compare them all, so the one that was meant may have been missed",
            list(names)
        ));
    }
}

/// Chooses one cause for a name that has both a near miss and a library. Among all of a system's
/// libraries some may define `init` by chance, so the library wins only if it is trusted.
fn prefer_trusted_libraries(unresolved: &mut [Unresolved]) {
    let needed = libraries_needed_anyway(unresolved.iter());
    for missing in unresolved.iter_mut().filter(|missing| missing.lookalikes.is_some()) {
        if has_trusted_supplier(missing, &needed) {
            missing.lookalikes = None;
        } else {
            missing.supplier = None;
        }
    }
}

/// The libraries that supply a name which has no near miss.
fn libraries_needed_anyway<'a: 'u, 'u>(unresolved: impl IntoIterator<Item = &'u Unresolved<'a>>) -> HashSet<String> {
    let mut libraries = HashSet::default();
    for missing in unresolved {
        if missing.lookalikes.is_none()
            && let Some(supplier) = &missing.supplier
        {
            libraries.insert(supplier.library.clone());
        }
    }
    libraries
}

fn has_trusted_supplier(missing: &Unresolved, needed_anyway: &HashSet<String>) -> bool {
    missing
        .supplier
        .as_ref()
        .is_some_and(|supplier| supplier.well_known || needed_anyway.contains(&supplier.library))
}

/// Finds the definitions that are built for the wrong target, as when an x86-64 program is given
/// an ARM library. A folder or a universal file holds several targets on purpose, so those do not count.
fn find_in_other_targets<'a>(index: &Index<'a>, unresolved: &mut [Unresolved<'a>]) {
    if unresolved.is_empty() {
        return;
    }
    let inputs = index.inputs;
    let paths_for_our_target: HashSet<&PathBuf> = index
        .files()
        .filter(|file| file.unit_ids().all(|unit| index.target.accepts(inputs[unit].target)))
        .map(|file| &file.path)
        .collect();

    let mut first_definitions: HashMap<&[u8], (UnitId, &Symbol)> = HashMap::default();
    for file in index.files() {
        if file.origin == Origin::Found || paths_for_our_target.contains(&file.path) {
            continue;
        }
        for unit in file
            .unit_ids()
            .filter(|&unit| !index.target.accepts(inputs[unit].target))
        {
            for symbol in inputs[unit].symbols.iter().rev().filter(|symbol| symbol.defined) {
                let bare = Name::new(symbol.key(), inputs[unit].target).bare;
                first_definitions.entry(bare).or_insert((unit, symbol));
            }
        }
    }

    for missing in unresolved.iter_mut().filter(|missing| missing.supplier.is_none()) {
        let bare = Name::new(missing.name, index.target).bare;
        missing.foreign = first_definitions.get(bare).copied();
    }
}

/// For the names that still have no cause: a close spelling, or an archive nearby that was not named.
fn find_hints<'a>(index: &Index<'a>, own: &[UnitId], unresolved: &mut [Unresolved<'a>]) {
    let unexplained: Vec<&mut Unresolved> = unresolved
        .iter_mut()
        .filter(|missing| missing.lookalikes.is_none() && missing.supplier.is_none())
        .collect();
    let names: Vec<&[u8]> = unexplained.iter().map(|missing| missing.name).collect();
    let (spellings, neighbours) = rayon::join(|| close_spellings(index, own, &names), || neighbours(index, &names));

    for (missing, spelling, neighbour) in itertools::izip!(unexplained, spellings, neighbours) {
        missing.close_spelling = spelling;
        missing.neighbour = neighbour;
    }
}
