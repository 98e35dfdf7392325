//! One object, cut into the atoms that a linker keeps or drops.

use foldhash::HashMap;
use itertools::Itertools;

use crate::model::{Content, Layout, Place, Section, UnitId};

/// The smallest piece that a linker keeps or drops: a section, or on Mach-O the part of one from a symbol on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::link::simulate) struct Atom {
    pub unit: UnitId,
    pub section: u32,
    pub start: u64,
}

/// An object's layout, arranged for walking.
pub(super) struct Piece<'a> {
    pub layout: Layout<'a>,
    /// For each section, where its atoms start.
    pub starts: Vec<Vec<u64>>,
    /// For each section, those that live and die with it.
    pub companions: Vec<Vec<u32>>,
    pub definitions: HashMap<&'a [u8], u32>,
}

impl<'a> Piece<'a> {
    pub fn new(mut layout: Layout<'a>) -> Self {
        let count = layout.sections.len();
        let (mut starts, mut companions): (Vec<Vec<u64>>, Vec<Vec<u32>>) =
            (vec![vec![0]; count], vec![Vec::new(); count]);
        for place in layout
            .places
            .iter()
            .filter(|place| layout.divisible && !place.name.is_empty())
        {
            place
                .section
                .and_then(|section| starts.get_mut(section as usize))
                .into_iter()
                .for_each(|starts| starts.push(place.offset));
        }
        starts
            .iter_mut()
            .for_each(|starts| *starts = starts.iter().copied().sorted().dedup().collect());
        let mut members: Vec<Vec<u32>> = vec![Vec::new(); layout.groups.len()];
        for (at, section) in (0..).zip(&mut layout.sections) {
            section.relocations.sort_by_key(|relocation| relocation.offset);
            section
                .follows
                .and_then(|leader| companions.get_mut(leader as usize))
                .into_iter()
                .for_each(|followers| followers.push(at));
            section
                .group
                .into_iter()
                .for_each(|group| members[group as usize].push(at));
        }
        // A ring joins a group's sections with one edge each.
        for (&from, &to) in members
            .iter()
            .flat_map(|group| group.iter().zip(group.iter().cycle().skip(1)))
        {
            companions[from as usize].push(to);
        }
        let definitions = (0..)
            .zip(&layout.places)
            .filter(|(_, place)| place.global && place.section.is_some())
            .map(|(at, place)| (place.name, at))
            .collect();
        Self {
            layout,
            starts,
            companions,
            definitions,
        }
    }

    pub fn atom_at(&self, unit: UnitId, place: &Place, addend: i64) -> Option<Atom> {
        let (section, offset) = (place.section?, place.offset.saturating_add_signed(addend));
        let starts = self.starts.get(section as usize)?;
        Some(Atom {
            unit,
            section,
            start: starts[starts.partition_point(|&start| start <= offset) - 1],
        })
    }

    /// A record starts with its function. What follows, such as an exception table, lives with that.
    pub fn attach_unwinding(&self, unit: UnitId, table: &Section, unwinding: &mut HashMap<Atom, Vec<(u32, i64)>>) {
        let (mut function, mut shared): (Option<Atom>, Vec<(u32, i64)>) = (None, Vec::new());
        for relocation in &table.relocations {
            let Some(place) = self.layout.places.get(relocation.place as usize) else {
                continue;
            };
            if self
                .layout
                .section_of(place)
                .is_some_and(|section| section.content == Content::Code)
            {
                function = self.atom_at(unit, place, relocation.addend);
                function
                    .into_iter()
                    .for_each(|function| unwinding.entry(function).or_default().extend(&shared));
            } else if place.global && !self.layout.divisible {
                shared = vec![(relocation.place, 0)];
            } else if let Some(function) = function {
                unwinding
                    .entry(function)
                    .or_default()
                    .push((relocation.place, relocation.addend));
            }
        }
    }
}
