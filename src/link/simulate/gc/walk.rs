//! Marks all that the GC roots reach.

use foldhash::HashSet;

use super::atoms::Atom;
use super::graph::Graph;
use crate::index::NameId;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Site;
use crate::model::{Content, Format, UnitId};

#[derive(Default)]
pub(super) struct Live {
    pub atoms: HashSet<Atom>,
    /// Those with live code.
    pub units: HashSet<UnitId>,
    pub names: HashSet<NameId>,
}

impl Live {
    pub fn has_site(&self, graph: &Graph, site: Site) -> bool {
        let Some(object) = graph.objects.get(&site.unit) else {
            return true;
        };
        let has_one_unwind_table = match graph.job.linker.format() {
            Format::Elf | Format::MachO => true,
            Format::Coff => false,
        };
        // That table names the personality routine once, for all the unit's code.
        if has_one_unwind_table && object.layout.sections[site.section as usize].content == Content::Unwind {
            return self.units.contains(&site.unit);
        }
        object
            .atom_at(site.section, site.offset)
            .is_some_and(|atom| self.atoms.contains(&atom))
    }
}

/// LTO code has no relocations to follow, so `is_lto_unit_live` says whether all its references count.
pub(super) fn walk(graph: &Graph, roots: &[NameId], is_lto_unit_live: impl Fn(UnitId, &Live) -> bool) -> Live {
    let mut walk = Walk {
        graph,
        live: Live::default(),
        passed_through: HashSet::default(),
        pending: graph.kept.clone(),
    };
    if !graph.job.command.switches.collects_garbage {
        for object in graph.objects.values() {
            walk.pending.extend(object.all_atoms());
        }
    }
    for &root in roots {
        walk.mark_name(root);
    }

    let mut lto_units: Vec<UnitId> = graph
        .table
        .loaded_objects()
        .filter(|unit| !graph.objects.contains_key(unit))
        .collect();
    loop {
        while let Some(atom) = walk.pending.pop() {
            walk.mark_atom(atom);
        }
        let newly_live: Vec<UnitId> = lto_units
            .extract_if(.., |unit| is_lto_unit_live(*unit, &walk.live))
            .collect();
        if newly_live.is_empty() {
            return walk.live;
        }
        for unit in newly_live {
            walk.mark_lto_unit(unit);
        }
    }
}

struct Walk<'a, 'j, 'g> {
    graph: &'g Graph<'a, 'j>,
    live: Live,
    /// The discarded atoms whose references have been followed.
    passed_through: HashSet<Atom>,
    pending: Vec<Atom>,
}

impl Walk<'_, '_, '_> {
    fn mark_name(&mut self, name: NameId) {
        let graph = self.graph;
        if !self.live.names.insert(name) {
            return;
        }
        if let Some(winner) = graph.table.winner(name)
            && !graph.table.state(name).is_assigned
        {
            self.pending.extend(graph.atom_of(winner));
        } else if let Some(section) = graph.job.index.name(name).bounded_section()
            && bounds_keep(graph.job, section)
            && let Some(atoms) = graph.bounded_sections.get(section)
        {
            self.pending.extend(atoms);
        }
    }

    fn mark_atom(&mut self, atom: Atom) {
        let graph = self.graph;
        if graph.discarded.contains(&atom) {
            // Linkers collect garbage before they carry out `/DISCARD/`. So with `-u f`, what a discarded `f` calls
            // stays. Case: `discarded-definition`.
            let keeps_others = graph.job.command.switches.collects_garbage && graph.discarded_by_script.contains(&atom);
            if keeps_others && self.passed_through.insert(atom) {
                self.follow_references(atom);
            }
        } else if self.live.atoms.insert(atom) {
            if graph.objects[&atom.unit].layout.sections[atom.section as usize].content == Content::Code {
                self.live.units.insert(atom.unit);
            }
            self.follow_references(atom);
        }
    }

    fn follow_references(&mut self, atom: Atom) {
        let graph = self.graph;
        let object = &graph.objects[&atom.unit];
        self.pending.extend(object.companions(atom));

        let unwind_edges = graph.unwind_edges.get(&atom).into_iter().flatten().copied();
        for edge in object.edges(atom).chain(unwind_edges) {
            let Some(place) = object.layout.places.get(edge.place as usize) else {
                continue;
            };
            if !place.global {
                self.pending.extend(object.atom_of_place(place, edge.addend));
            } else if let Some(name) = graph.table.target_of(place) {
                self.mark_name(name);
            }
        }
    }

    fn mark_lto_unit(&mut self, unit: UnitId) {
        let graph = self.graph;
        self.live.units.insert(unit);
        for (name, symbol) in graph.job.index.symbols(unit) {
            if !symbol.defined {
                self.mark_name(graph.table.wrapped(name));
            }
        }
    }
}

/// Whether a use of `__start_S` keeps the sections `S`. Old versions of glibc rely on that for their own.
pub(super) fn bounds_keep(job: &Job, section: &[u8]) -> bool {
    let by_default = job.linker.elf().is_none_or(|elf| elf.gc.bounds_keep_sections) || section.starts_with(b"__libc_");
    job.command.switches.bounds_keep_sections.unwrap_or(by_default)
}
