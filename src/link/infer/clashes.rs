//! Decides what it means that several units define one name.

use foldhash::HashSet;
use itertools::Itertools;

use super::copies::Copies;
use super::programs::Programs;
use crate::index::{Entry, Index, NameId};
use crate::link::sameness::{are_equal_constants, are_identical};
use crate::link::{Clash, Conflict};
use crate::model::{FileId, Form, Origin, UnitId};

struct Judge<'a> {
    index: &'a Index<'a>,
    copies: &'a Copies,
    programs: &'a Programs,
    /// The originals that lie in some archive.
    archived: HashSet<UnitId>,
    /// Each program with each library that it draws on.
    libraries_used: HashSet<(u32, FileId)>,
}

pub(super) fn find(index: &Index, copies: &Copies, programs: &Programs) -> Vec<Clash> {
    let mut archived = HashSet::default();
    let mut libraries_used = HashSet::default();
    for unit in index.subjects() {
        if index.inputs[unit].member.is_none() {
            continue;
        }
        archived.insert(copies.original(unit));
        for &program in &programs.of_unit[unit.at()] {
            libraries_used.insert((program, index.inputs[unit].file));
        }
    }

    let judge = Judge {
        index,
        copies,
        programs,
        archived,
        libraries_used,
    };
    index
        .ids_where(|traits| traits.strong_definitions > 1)
        .filter_map(|id| judge.clash(id))
        .collect()
}

impl Judge<'_> {
    fn clash(&self, name: NameId) -> Option<Clash> {
        let index = self.index;
        let strong: Vec<Entry> = index
            .definitions(name)
            .iter()
            .copied()
            .filter(|&entry| index.symbol(entry).is_strong() && index.inputs.is_subject(entry.unit))
            .collect();
        if strong.len() < 2 || index.name(name).is_compiler_made() || are_equal_constants(index, &strong) {
            return None;
        }

        if let Some(definitions) = self.in_one_archive(&strong).or_else(|| self.in_one_program(&strong)) {
            return Some(Clash {
                name,
                conflict: Conflict::Certain,
                definitions,
            });
        }
        self.beside_the_only_program(name, &strong)
            .or_else(|| self.with_a_library(name, &strong))
    }

    /// The definitions in the first archive that has the name in several members.
    fn in_one_archive(&self, strong: &[Entry]) -> Option<Vec<Entry>> {
        let inputs = self.index.inputs;
        for in_file in strong.chunk_by(|a, b| inputs[a.unit].file == inputs[b.unit].file) {
            let definitions: Vec<Entry> = in_file.iter().copied().unique_by(|entry| entry.unit).collect();
            if definitions.len() > 1 {
                return Some(definitions);
            }
        }
        None
    }

    /// One definition for each source. A source that was built twice counts only if both builds
    /// define the name, since we cannot tell which of them is linked.
    fn one_for_each_source(&self, strong: &[Entry]) -> Vec<Entry> {
        let mut builds_with_name = strong.iter().counts_by(|entry| self.copies.original(entry.unit));

        let mut definitions = Vec::new();
        for &entry in strong {
            let original = self.copies.original(entry.unit);
            if let Some(builds) = builds_with_name.remove(&original)
                && builds >= self.copies.counts[original.at()] as usize
            {
                definitions.push(entry);
            }
        }
        definitions
    }

    /// The definitions in the first program that must take in several of them.
    fn in_one_program(&self, strong: &[Entry]) -> Option<Vec<Entry>> {
        let programs = &self.programs.of_unit;
        let mut definitions = self.one_for_each_source(strong);
        let program = definitions
            .iter()
            .flat_map(|entry| &programs[entry.unit.at()])
            .duplicates()
            .min()?;

        definitions.retain(|entry| programs[entry.unit.at()].contains(program));
        Some(definitions)
    }

    /// In a folder with one `main`, the other objects are probably linked with it, even those that
    /// it does not need. The exceptions are the objects that were built for a library.
    fn beside_the_only_program(&self, name: NameId, strong: &[Entry]) -> Option<Clash> {
        let index = self.index;
        let is_in_shared_library = index
            .definitions(name)
            .iter()
            .any(|entry| index.inputs[entry.unit].form == Form::Shared);
        if self.programs.mains != 1 || is_in_shared_library {
            return None;
        }

        let mut definitions = self.one_for_each_source(strong);
        definitions.retain(|entry| !self.is_archived(entry.unit));
        if definitions.len() < 2 {
            return None;
        }
        Some(Clash {
            name,
            conflict: Conflict::Likely,
            definitions,
        })
    }

    /// Whether an archive holds the unit, or a copy of it.
    fn is_archived(&self, unit: UnitId) -> bool {
        self.archived.contains(&self.copies.original(unit))
    }

    fn are_copies(&self, a: UnitId, b: UnitId) -> bool {
        self.copies.original(a) == self.copies.original(b)
    }

    /// A linker extracts an archive's member only for a name that is still undefined. So if liba.a
    /// and libb.a both define `init`, `cc main.o liba.a libb.a` takes the first and reports nothing.
    fn with_a_library(&self, name: NameId, strong: &[Entry]) -> Option<Clash> {
        let inputs = self.index.inputs;
        let (members, mut objects): (Vec<Entry>, Vec<Entry>) =
            strong.iter().partition(|entry| inputs[entry.unit].member.is_some());
        let first = *members.first()?;
        // A test framework's library has a `main` for the programs that bring none.
        if self.index.name(name).is_main() {
            return None;
        }
        objects.retain(|object| !self.is_archived(object.unit));

        let mut definitions: Vec<Entry> = members
            .iter()
            .chain(objects.iter().filter(|object| self.may_meet(object.unit, &members)))
            .filter(|entry| !self.are_copies(entry.unit, first.unit) && !are_identical(inputs, entry.unit, first.unit))
            .unique_by(|entry| self.copies.original(entry.unit))
            .copied()
            .collect();
        if !definitions.is_empty() {
            definitions.push(first);
            definitions.sort();
            return Some(Clash {
                name,
                conflict: Conflict::Shadowed,
                definitions,
            });
        }

        // The rest are the same code as the first, or are never linked with it.
        definitions.push(first);
        for &member in &members[1..] {
            let is_named = inputs.file_of(member.unit).origin == Origin::Named;
            if is_named || !self.are_copies(member.unit, first.unit) {
                definitions.push(member);
            }
        }
        definitions.extend(objects);
        if definitions.len() < 2 {
            return None;
        }
        Some(Clash {
            name,
            conflict: Conflict::Harmless,
            definitions,
        })
    }

    /// In a folder of several programs, an object hides a library's definition only if its own
    /// program uses that library.
    fn may_meet(&self, object: UnitId, members: &[Entry]) -> bool {
        let inputs = self.index.inputs;
        if inputs.file_of(object).origin == Origin::Named || self.programs.mains <= 1 {
            return true;
        }

        for &program in &self.programs.of_unit[object.at()] {
            for member in members {
                if self.libraries_used.contains(&(program, inputs[member.unit].file)) {
                    return true;
                }
            }
        }
        false
    }
}
