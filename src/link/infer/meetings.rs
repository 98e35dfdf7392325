//! Which libraries may be in one link with an object, or with each other.

use std::path::Path;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::copies::Copies;
use super::images::Images;
use super::programs::Programs;
use crate::index::{Entry, Index};
use crate::link::sameness::{are_identical, can_be_linked_together};
use crate::model::{FileId, Inputs, Origin, UnitId};

pub(super) struct Meetings<'m, 'a> {
    inputs: &'a Inputs<'a>,
    programs: &'m Programs,
    images: &'m Images<'m, 'a>,
    /// For each library, the programs that draw on it.
    users: HashMap<FileId, HashSet<u32>>,
}

impl<'m, 'a> Meetings<'m, 'a> {
    pub fn new(index: &Index<'a>, copies: &Copies, programs: &'m Programs, images: &'m Images<'m, 'a>) -> Self {
        let inputs = index.inputs;
        let (members, objects): (Vec<UnitId>, Vec<UnitId>) =
            index.subjects().partition(|&unit| inputs[unit].member.is_some());
        let objects = objects.into_iter().into_group_map_by(|&unit| copies.original(unit));

        let mut users: HashMap<FileId, HashSet<u32>> = HashMap::default();
        for member in members {
            let builds = objects.get(&copies.original(member)).map_or(&[][..], Vec::as_slice);
            let own_builds = homes_with_own_build(inputs, member, builds);
            for &program in &programs.of_unit[member.at()] {
                let main = programs.main_of[program as usize];
                if own_builds.is_empty() || main.is_none_or(|main| !own_builds.contains(&Home::of(inputs, main))) {
                    users.entry(inputs[member].file).or_default().insert(program);
                }
            }
        }

        Self {
            inputs,
            programs,
            images,
            users,
        }
    }

    /// In a folder of several programs, an object hides a library's definition only if its own
    /// program uses that library. Linked programs show that there are several, even with no `main`.
    pub fn may_meet(&self, definition: Entry, members: &[Entry]) -> bool {
        let (inputs, object) = (self.inputs, definition.unit);
        let programs = &self.programs.of_unit[object.at()];

        members.iter().any(|&member| {
            if !can_be_linked_together(inputs, object, member.unit) {
                return false;
            }
            let users = self.users.get(&inputs[member.unit].file);
            let is_used = users.is_some_and(|users| programs.iter().any(|program| users.contains(program)));
            if is_used || inputs.file_of(object).origin == Origin::Named {
                return true;
            }
            self.programs.mains <= 1 && !self.images.has_a_program_for_each(&[definition, member])
        })
    }

    /// Whether the members' libraries take each other's place, as those for two chips do:
    /// no program draws on two of them, and there is a linked program for each.
    pub fn are_alternatives(&self, members: &[Entry]) -> bool {
        let libraries = members.iter().map(|member| self.inputs[member.unit].file);
        let are_found = libraries.clone().all(|file| self.inputs[file].origin == Origin::Found);
        let mut users = libraries.filter_map(|file| self.users.get(&file)).flatten();
        are_found && users.all_unique() && self.images.has_a_program_for_each(members)
    }
}

/// Where a build keeps the objects of one target: a folder, and Automake's prefix, as in `test-core.o`.
#[derive(PartialEq)]
struct Home<'a> {
    folder: Option<&'a Path>,
    prefix: Option<&'a str>,
}

impl<'a> Home<'a> {
    fn of(inputs: &'a Inputs, object: UnitId) -> Self {
        let path = &inputs.file_of(object).path;
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        Self {
            folder: path.parent(),
            prefix: name.rsplit_once('-').map(|(prefix, _)| prefix),
        }
    }
}

/// A test may compile one of a library's sources for itself, and then needs no library for it.
/// `builds` are the objects of the member's source, of which one was made for the archive.
fn homes_with_own_build<'a>(inputs: &'a Inputs, member: UnitId, builds: &[UnitId]) -> Vec<Home<'a>> {
    if builds.len() < 2 {
        return Vec::new();
    }

    let archive = &inputs.file_of(member).path;
    let beside_archive = Home {
        folder: archive.parent(),
        prefix: None,
    };
    let identical = builds.iter().filter(|&&object| are_identical(inputs, member, object));
    let archived = identical
        .map(|&object| Home::of(inputs, object))
        .max_set_by_key(|home| *home == beside_archive);

    // A home has a build of its own if the archive's object may have come from another home.
    let mut homes: Vec<Home> = builds.iter().map(|&object| Home::of(inputs, object)).collect();
    homes.retain(|home| archived.iter().any(|other| other != home));
    homes
}
