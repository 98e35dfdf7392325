//! Decides what it means that several units define one name.

use std::cell::RefCell;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::copies::Copies;
use super::images::Images;
use super::meetings::Meetings;
use super::programs::Programs;
use crate::index::{Entry, Index, NameId};
use crate::link::sameness::{are_equal_constants, are_identical, can_be_linked_together};
use crate::link::{Clash, Conflict};
use crate::model::{Form, Origin, UnitId};

struct Judge<'j, 'a> {
    index: &'j Index<'a>,
    copies: &'j Copies,
    programs: &'j Programs,
    images: &'j Images<'j, 'a>,
    meetings: Meetings<'j, 'a>,
    /// The originals that lie in some archive.
    archived: HashSet<UnitId>,
    /// The originals that define a name which another defines too.
    rivals: HashSet<UnitId>,
    /// For the rivals that were asked about, the others that they cannot be linked without.
    rivals_needed: RefCell<HashMap<UnitId, HashSet<UnitId>>>,
}

pub(super) fn find<'a>(index: &Index<'a>, copies: &Copies, programs: &Programs, images: &Images<'_, 'a>) -> Vec<Clash> {
    let contested: Vec<NameId> = index.ids_where(|traits| traits.strong_definitions > 1).collect();
    let mut rivals = HashSet::default();
    for &name in &contested {
        let definers = index.definitions(name).iter().map(|entry| copies.original(entry.unit));
        if !definers.clone().all_equal() {
            rivals.extend(definers);
        }
    }

    let members = index.subjects().filter(|&unit| index.inputs[unit].member.is_some());
    let judge = Judge {
        index,
        copies,
        programs,
        images,
        meetings: Meetings::new(index, copies, programs, images),
        archived: members.map(|unit| copies.original(unit)).collect(),
        rivals,
        rivals_needed: RefCell::default(),
    };
    contested.into_iter().filter_map(|name| judge.clash(name)).collect()
}

impl Judge<'_, '_> {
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

        let certain = self
            .in_one_archive(&strong)
            .or_else(|| self.in_one_program(&strong))
            .or_else(|| self.in_units_that_need_each_other(&strong));
        if let Some(definitions) = certain {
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

    /// If area.o needs side.o and both define the name, every link that has area.o fails, whichever
    /// program that is. A plug-in is the exception, as it leaves its needs to its host.
    fn in_units_that_need_each_other(&self, strong: &[Entry]) -> Option<Vec<Entry>> {
        let definitions = self.one_for_each_source(strong);
        if definitions.len() < 2 {
            return None;
        }

        let mut rivals_needed = self.rivals_needed.borrow_mut();
        for user in &definitions {
            let user = self.copies.original(user.unit);
            let needed = rivals_needed.entry(user).or_insert_with(|| {
                // Its program is not known, so any `main` that can mock a name may do so.
                let needed = self.programs.needs.closure(vec![user], |_| true);
                needed.intersection(&self.rivals).copied().collect()
            });
            if needed.len() < 2 {
                continue;
            }

            let together = definitions
                .iter()
                .filter(|entry| needed.contains(&self.copies.original(entry.unit)));
            let together: Vec<Entry> = together.copied().collect();
            if together.len() > 1 && !self.is_known_to_link(user) {
                return Some(together);
            }
        }
        None
    }

    /// Whether an image has a name that only this source defines, and is no older than it.
    fn is_known_to_link(&self, original: UnitId) -> bool {
        let index = self.index;
        let is_ours = |entry: &Entry| !index.inputs.is_subject(entry.unit) || self.are_copies(entry.unit, original);
        let own_names: Vec<&[u8]> = index
            .symbols(original)
            .filter(|&(name, symbol)| symbol.is_strong() && index.definitions(name).iter().all(is_ours))
            .map(|(_, symbol)| symbol.name)
            .collect();

        self.images.all().iter().any(|image| {
            let defined = self.images.defined(image);
            let may_have_it = own_names.iter().any(|name| defined.contains(name))
                || (!image.is_program && self.images.holds(image, original));
            may_have_it && !self.images.is_older_than(image, original) && self.images.is_current(image)
        })
    }

    /// In a folder with one `main`, the other objects are probably linked with it, even those that
    /// it does not need. The exceptions are the objects that were built for a library or another
    /// board, and those that were each linked with that `main` into a program of their own.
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
        let first = definitions.first()?.unit;
        definitions.retain(|entry| can_be_linked_together(index.inputs, first, entry.unit));
        if definitions.len() < 2 || self.images.has_a_program_for_each(&definitions) {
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

        let differs =
            |entry: &&Entry| !self.are_copies(entry.unit, first.unit) && !are_identical(inputs, entry.unit, first.unit);
        let mut rival_members: Vec<Entry> = members
            .iter()
            .filter(differs)
            .unique_by(|entry| self.copies.original(entry.unit))
            .copied()
            .collect();
        rival_members.retain(|entry| can_be_linked_together(inputs, first.unit, entry.unit));
        if !rival_members.is_empty() && self.meetings.are_alternatives(&[&[first], &rival_members[..]].concat()) {
            rival_members.clear();
        }

        let rival_objects = objects
            .iter()
            .filter(differs)
            .filter(|&&object| self.meetings.may_meet(object, &members));
        let mut definitions = rival_members;
        definitions.extend(rival_objects.unique_by(|entry| self.copies.original(entry.unit)));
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
}
