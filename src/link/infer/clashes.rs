//! Decides what it means that several units define one name.

use foldhash::HashSet;
use itertools::Itertools;

use super::copies::{Copies, are_identical};
use super::programs::Programs;
use crate::format;
use crate::index::{Entry, Index, NameId};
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
    let members = || index.subjects().filter(|&unit| index.inputs[unit].member.is_some());
    let archived = members().map(|unit| copies.original(unit)).collect();
    let libraries_used = members()
        .flat_map(|unit| {
            programs.of_unit[unit.at()]
                .iter()
                .map(move |&program| (program, index.inputs[unit].file))
        })
        .collect();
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
        let certain = self
            .in_one_archive(&strong)
            .or_else(|| self.in_one_program(&strong))
            .map(|entries| (Conflict::Certain, entries));
        let (conflict, definitions) = certain
            .or_else(|| self.leftovers(name, &strong))
            .or_else(|| self.shadowed(name, &strong))?;
        Some(Clash {
            name,
            conflict,
            definitions,
        })
    }

    fn in_one_archive(&self, strong: &[Entry]) -> Option<Vec<Entry>> {
        let file = |entry: &Entry| self.index.inputs[entry.unit].file;
        let mut runs = strong
            .chunk_by(|a, b| file(a) == file(b))
            .map(|run| run.iter().copied().unique_by(|entry| entry.unit).collect_vec());
        runs.find(|run| run.len() > 1)
    }

    /// One entry for each original, where all its builds have the definition.
    fn distinct(&self, strong: &[Entry]) -> Vec<Entry> {
        let original = |entry: &Entry| self.copies.original(entry.unit);
        let counts = strong.iter().counts_by(original);
        let unanimous = strong
            .iter()
            .filter(|entry| counts[&original(entry)] >= self.copies.counts[original(entry).at()] as usize);
        unanimous.unique_by(|entry| original(entry)).copied().collect()
    }

    fn in_one_program(&self, strong: &[Entry]) -> Option<Vec<Entry>> {
        let distinct = self.distinct(strong);
        let programs = |entry: &Entry| &self.programs.of_unit[entry.unit.at()];
        let shared = distinct.iter().flat_map(programs).duplicates().min()?;
        Some(
            distinct
                .iter()
                .filter(|entry| programs(entry).contains(shared))
                .copied()
                .collect(),
        )
    }

    /// Loose objects beside a folder's only program are probably part of it, unless they were
    /// built for a library.
    fn leftovers(&self, name: NameId, strong: &[Entry]) -> Option<(Conflict, Vec<Entry>)> {
        let index = self.index;
        let exported = index
            .definitions(name)
            .iter()
            .any(|entry| index.inputs[entry.unit].form == Form::Shared);
        let loose: Vec<Entry> = self
            .distinct(strong)
            .into_iter()
            .filter(|entry| self.is_loose(entry.unit))
            .collect();
        (self.programs.mains == 1 && !exported && loose.len() > 1).then_some((Conflict::Likely, loose))
    }

    fn is_loose(&self, unit: UnitId) -> bool {
        !self.archived.contains(&self.copies.original(unit))
    }

    fn shadowed(&self, name: NameId, strong: &[Entry]) -> Option<(Conflict, Vec<Entry>)> {
        let inputs = self.index.inputs;
        let (members, objects): (Vec<Entry>, Vec<Entry>) =
            strong.iter().partition(|entry| inputs[entry.unit].member.is_some());
        let first = *members.first().filter(|_| !self.index.name(name).is_main())?;
        let is_copy = |entry: &Entry| self.copies.original(entry.unit) == self.copies.original(first.unit);
        let objects: Vec<Entry> = objects.into_iter().filter(|entry| self.is_loose(entry.unit)).collect();
        let rivals = members
            .iter()
            .chain(objects.iter().filter(|object| self.may_meet(object.unit, &members)));
        let rivals = rivals.filter(|entry| !is_copy(entry) && !are_identical(inputs, entry.unit, first.unit));
        let rivals: Vec<Entry> = rivals
            .unique_by(|entry| self.copies.original(entry.unit))
            .copied()
            .collect();
        if !rivals.is_empty() {
            return Some((Conflict::Shadowed, [first].into_iter().chain(rivals).sorted().collect()));
        }
        let is_named = |entry: &&Entry| inputs.file_of(entry.unit).origin == Origin::Named;
        let others = members[1..]
            .iter()
            .filter(|entry| !is_copy(entry) || is_named(entry))
            .chain(&objects);
        let harmless: Vec<Entry> = [first].into_iter().chain(others.copied()).collect();
        (harmless.len() > 1).then_some((Conflict::Harmless, harmless))
    }

    /// In a folder, an object hides a library's definition only if its program uses that library.
    fn may_meet(&self, object: UnitId, members: &[Entry]) -> bool {
        let inputs = self.index.inputs;
        let uses = |&program: &u32| {
            members
                .iter()
                .any(|member| self.libraries_used.contains(&(program, inputs[member.unit].file)))
        };
        inputs.file_of(object).origin == Origin::Named
            || self.programs.mains <= 1
            || self.programs.of_unit[object.at()].iter().any(uses)
    }
}

/// Linkers accept one absolute symbol many times, if its value is always the same.
pub(crate) fn are_equal_constants(index: &Index, definitions: &[Entry]) -> bool {
    let value = |&entry: &Entry| {
        let places = format::layout(&index.inputs[entry.unit])?.places;
        places
            .iter()
            .find(|place| place.name == index.symbol(entry).name)
            .map(|place| place.offset)
    };
    definitions.iter().all(|&entry| index.symbol(entry).absolute) && definitions.iter().map(value).all_equal()
}
