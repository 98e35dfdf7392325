//! The atoms of all loaded objects, sorted into those that are kept, discarded, or left to the collector.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::atoms::{Atom, Edge, Object};
use super::keep::is_always_kept;
use crate::format;
use crate::index::Entry;
use crate::link::simulate::inputs::{Placement, SectionPatterns};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Rank, SymbolTable};
use crate::model::{Content, UnitId};

pub(super) struct Graph<'a, 'j> {
    pub job: &'j Job<'a>,
    pub table: &'j SymbolTable<'a>,
    /// The loaded units that have machine code.
    pub objects: HashMap<UnitId, Object<'a>>,
    pub discarded: HashSet<Atom>,
    /// Those of `discarded` that a script's `/DISCARD/` takes.
    pub discarded_by_script: HashSet<Atom>,
    pub kept: Vec<Atom>,
    /// What each function's unwinding record needs.
    pub unwind_edges: HashMap<Atom, Vec<Edge>>,
    /// The sections that `__start_S` and `__stop_S` could bound, by their name.
    pub bounded_sections: HashMap<&'a [u8], Vec<Atom>>,
}

impl<'a, 'j> Graph<'a, 'j> {
    pub fn new(job: &'j Job<'a>, table: &'j SymbolTable<'a>) -> Self {
        let inputs = job.index.inputs;
        let units: Vec<UnitId> = table.loaded_units().collect();
        let objects: Vec<(UnitId, Object)> = units
            .par_iter()
            .filter_map(|&unit| Some((unit, Object::new(unit, format::layout(&inputs[unit])?))))
            .collect();

        let mut graph = Self {
            job,
            table,
            objects: HashMap::default(),
            discarded: HashSet::default(),
            discarded_by_script: HashSet::default(),
            kept: Vec::new(),
            unwind_edges: HashMap::default(),
            bounded_sections: HashMap::default(),
        };
        let patterns = SectionPatterns::new(&job.opened.script);
        let mut group_signatures: HashSet<&[u8]> = HashSet::default();
        for (unit, object) in objects {
            // Only the first COMDAT group of each signature is kept.
            let is_repeated: Vec<bool> = object
                .layout
                .groups
                .iter()
                .map(|group| !group_signatures.insert(group.signature))
                .collect();
            graph.sort_sections(unit, &object, &is_repeated, &patterns);
            graph.sort_symbols(unit, &object);
            graph.objects.insert(unit, object);
        }
        graph
    }

    fn sort_sections(&mut self, unit: UnitId, object: &Object<'a>, is_repeated: &[bool], patterns: &SectionPatterns) {
        let inputs = self.job.index.inputs;
        let (unit_name, short_name) = (inputs.describe(unit), inputs.short_name(unit));
        let sections = &object.layout.sections;

        for (number, section) in (0..).zip(sections) {
            let leader = section
                .follows
                .and_then(|leader| sections.get(leader as usize))
                .unwrap_or(section);
            let is_in_repeated_group = leader.group.is_some_and(|group| is_repeated[group as usize]);
            let placement = patterns.placement(&unit_name, &short_name, section.name);
            let atoms = object.atoms_of_section(number);

            let leader_is_discarded = section.follows.is_some()
                && patterns.placement(&unit_name, &short_name, leader.name) == Placement::Discarded;
            if is_in_repeated_group || leader_is_discarded {
                self.discarded.extend(atoms);
            } else if placement == Placement::Discarded {
                self.discarded.extend(atoms);
                self.discarded_by_script.extend(object.atoms_of_section(number));
            } else if placement == Placement::Kept || is_always_kept(section, self.job) {
                self.kept.extend(atoms);
            } else if section.content == Content::Unwind {
                object.add_unwind_edges(section, &mut self.unwind_edges);
            } else if !section.name.starts_with(b".") {
                self.bounded_sections.entry(section.name).or_default().extend(atoms);
            }
        }
    }

    fn sort_symbols(&mut self, unit: UnitId, object: &Object) {
        for place in &object.layout.places {
            if place.retained {
                self.kept.extend(object.atom_of_place(place, 0));
            }
        }

        // Mach-O has no COMDAT groups. There the atom of a weak definition goes when another wins.
        if object.layout.divisible {
            let index = self.job.index;
            for (entry, name) in index.entries(unit) {
                if self.table.rank(entry) == Some(Rank::Weak) && self.table.winner(name) != Some(entry) {
                    self.discarded
                        .extend(object.atom_of_definition(index.symbol(entry).name));
                }
            }
        }
    }

    pub fn atom_of(&self, definition: Entry) -> Option<Atom> {
        self.objects
            .get(&definition.unit)?
            .atom_of_definition(self.job.index.symbol(definition).name)
    }
}
