//! One object, cut into the atoms that a linker keeps or drops.

use foldhash::HashMap;
use itertools::Itertools;

use crate::model::{Content, Layout, Place, Relocation, Section, UnitId};

/// The smallest piece that a linker keeps or drops: a section, or on Mach-O the part of one from a
/// symbol to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    pub unit: UnitId,
    pub section: u32,
    pub start: u64,
}

/// What a relocation points to: one of the object's symbols, and a distance from it.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub place: u32,
    pub addend: i64,
}

impl From<&Relocation> for Edge {
    fn from(relocation: &Relocation) -> Self {
        Self {
            place: relocation.place,
            addend: relocation.addend,
        }
    }
}

/// An object's layout, arranged for walking.
pub(super) struct Object<'a> {
    unit: UnitId,
    pub layout: Layout<'a>,
    /// For each section, where its atoms start, in ascending order from 0.
    starts: Vec<Vec<u64>>,
    /// For each section, those that live and die with it.
    companions: Vec<Vec<u32>>,
    /// The number of each global symbol that the object defines.
    definitions: HashMap<&'a [u8], usize>,
}

impl<'a> Object<'a> {
    pub fn new(unit: UnitId, mut layout: Layout<'a>) -> Self {
        for section in &mut layout.sections {
            section.relocations.sort_by_key(|relocation| relocation.offset);
        }
        let mut definitions = HashMap::default();
        for (number, place) in layout.places.iter().enumerate() {
            if place.global && place.section.is_some() {
                definitions.insert(place.name, number);
            }
        }
        Self {
            unit,
            starts: atom_starts(&layout),
            companions: companions(&layout),
            definitions,
            layout,
        }
    }

    pub fn atoms_of_section(&self, section: u32) -> impl Iterator<Item = Atom> {
        self.starts[section as usize].iter().map(move |&start| Atom {
            unit: self.unit,
            section,
            start,
        })
    }

    pub fn all_atoms(&self) -> impl Iterator<Item = Atom> {
        (0..self.starts.len() as u32).flat_map(|section| self.atoms_of_section(section))
    }

    pub fn atom_at(&self, section: u32, offset: u64) -> Option<Atom> {
        let starts = self.starts.get(section as usize)?;
        let start = starts[starts.partition_point(|&start| start <= offset) - 1];
        Some(Atom {
            unit: self.unit,
            section,
            start,
        })
    }

    pub fn atom_of_place(&self, place: &Place, addend: i64) -> Option<Atom> {
        // A reference to `table + 64` keeps `table`, even if that is its end.
        let distance = if place.name.is_empty() { addend } else { 0 };
        self.atom_at(place.section?, place.offset.saturating_add_signed(distance))
    }

    pub fn atom_of_definition(&self, name: &[u8]) -> Option<Atom> {
        self.atom_of_place(&self.layout.places[*self.definitions.get(name)?], 0)
    }

    pub fn companions(&self, atom: Atom) -> impl Iterator<Item = Atom> {
        self.companions[atom.section as usize].iter().map(|&section| Atom {
            unit: self.unit,
            section,
            start: 0,
        })
    }

    pub fn edges(&self, atom: Atom) -> impl Iterator<Item = Edge> {
        let starts = &self.starts[atom.section as usize];
        let next_atom = starts.partition_point(|&start| start <= atom.start);
        let end = starts.get(next_atom).copied().unwrap_or(u64::MAX);

        let relocations = &self.layout.sections[atom.section as usize].relocations;
        let first = relocations.partition_point(|relocation| relocation.offset < atom.start);
        relocations[first..]
            .iter()
            .take_while(move |relocation| relocation.offset < end)
            .map(Edge::from)
    }

    /// An unwinding table points to every function, and must keep none alive. It is the other way round:
    /// a live function keeps what its record names, such as its exception table.
    ///
    /// A record's first relocation is its function. On ELF a global name is the personality routine of
    /// the records that follow.
    pub fn add_unwind_edges(&self, table: &Section, edges: &mut HashMap<Atom, Vec<Edge>>) {
        let mut function: Option<Atom> = None;
        let mut personality: Option<Edge> = None;
        for relocation in &table.relocations {
            let Some(place) = self.layout.places.get(relocation.place as usize) else {
                continue;
            };
            let is_code = self
                .layout
                .section_of(place)
                .is_some_and(|section| section.content == Content::Code);

            if is_code {
                function = self.atom_of_place(place, relocation.addend);
                if let Some(function) = function {
                    edges.entry(function).or_default().extend(personality);
                }
            } else if place.global && !self.layout.divisible {
                personality = Some(Edge {
                    place: relocation.place,
                    addend: 0,
                });
            } else if let Some(function) = function {
                edges.entry(function).or_default().push(relocation.into());
            }
        }
    }
}

fn atom_starts(layout: &Layout) -> Vec<Vec<u64>> {
    let mut all: Vec<Vec<u64>> = vec![vec![0]; layout.sections.len()];
    if !layout.divisible {
        return all;
    }
    for place in &layout.places {
        if !place.name.is_empty()
            && let Some(section) = place.section
            && let Some(starts) = all.get_mut(section as usize)
        {
            starts.push(place.offset);
        }
    }
    for starts in &mut all {
        starts.sort_unstable();
        starts.dedup();
    }
    all
}

fn companions(layout: &Layout) -> Vec<Vec<u32>> {
    let mut companions: Vec<Vec<u32>> = vec![Vec::new(); layout.sections.len()];
    let mut groups: Vec<Vec<u32>> = vec![Vec::new(); layout.groups.len()];
    for (number, section) in (0..).zip(&layout.sections) {
        if let Some(leader) = section.follows
            && let Some(followers) = companions.get_mut(leader as usize)
        {
            followers.push(number);
        }
        if let Some(group) = section.group {
            groups[group as usize].push(number);
        }
    }

    // Any section of a COMDAT group keeps all the others. A ring says so with one edge each.
    for group in &groups {
        for (&from, &to) in group.iter().circular_tuple_windows() {
            companions[from as usize].push(to);
        }
    }
    companions
}
