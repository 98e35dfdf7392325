//! Which code reaches the image: what is left after COMDAT groups are merged and garbage is collected.
//!
//! Most linkers mind an undefined name only where live code uses it.

mod keep;
mod piece;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use keep::{Rules, is_always_kept};
use piece::{Atom, Piece};

use super::inspection::Site;
use super::table::{Rank, Table};
use crate::format;
use crate::index::{Entry, NameId};
use crate::input::script::Statement;
use crate::link::command::{LinkCommand, Linker};
use crate::model::{Content, Form, Format, Place, UnitId};

pub(super) struct Graph<'a, 't> {
    table: &'t Table<'a>,
    command: &'t LinkCommand,
    pieces: HashMap<UnitId, Piece<'a>>,
    discarded: HashSet<Atom>,
    kept: Vec<Atom>,
    /// What an atom's unwinding record needs: its unit, and a place with an addend.
    unwinding: HashMap<Atom, Vec<(u32, i64)>>,
    by_name: HashMap<&'a [u8], Vec<Atom>>,
}

/// One walk of the graph.
#[derive(Default)]
pub(super) struct Live {
    atoms: HashSet<Atom>,
    units: HashSet<UnitId>,
    pub names: HashSet<NameId>,
}

impl<'a, 't> Graph<'a, 't> {
    pub fn new(table: &'t Table<'a>, command: &'t LinkCommand, script: &[Statement], has_own_script: bool) -> Self {
        let inputs = table.index.inputs;
        let units: Vec<UnitId> = table.loads.iter().map(|load| load.unit).unique().collect();
        let pieces = units
            .par_iter()
            .filter_map(|&unit| Some((unit, Piece::new(format::layout(&inputs[unit])?))))
            .collect();
        let mut graph = Self {
            table,
            command,
            pieces,
            discarded: HashSet::default(),
            kept: Vec::new(),
            unwinding: HashMap::default(),
            by_name: HashMap::default(),
        };
        let rules = Rules::new(script);
        let mut signatures: HashSet<&[u8]> = HashSet::default();
        for unit in units {
            let Some(piece) = graph.pieces.get(&unit) else { continue };
            let repeated: Vec<bool> = piece
                .layout
                .groups
                .iter()
                .map(|group| !signatures.insert(group.signature))
                .collect();
            let file = inputs.describe(unit);
            for (at, section) in (0..).zip(&piece.layout.sections) {
                let leader = section
                    .follows
                    .and_then(|leader| piece.layout.sections.get(leader as usize))
                    .unwrap_or(section);
                let rule = rules.first_match(&file, &inputs.short_name(unit), section.name);
                let atoms = piece.starts[at as usize].iter().map(|&start| Atom {
                    unit,
                    section: at,
                    start,
                });
                if leader.group.is_some_and(|group| repeated[group as usize]) || rule.is_some_and(|rule| rule.discard) {
                    graph.discarded.extend(atoms);
                } else if rule.is_some_and(|rule| rule.keep) || is_always_kept(section, command.linker, has_own_script)
                {
                    graph.kept.extend(atoms);
                } else if section.content == Content::Unwind {
                    piece.attach_unwinding(unit, section, &mut graph.unwinding);
                } else if !section.name.starts_with(b".") {
                    graph.by_name.entry(section.name).or_default().extend(atoms);
                }
            }
            graph.kept.extend(
                piece
                    .layout
                    .places
                    .iter()
                    .filter(|place| place.retained)
                    .filter_map(|place| piece.atom_at(unit, place, 0)),
            );
        }
        graph.discard_lost_weak_definitions();
        graph
    }

    /// Mach-O has no COMDAT groups. There the atom of a weak definition goes when another wins.
    fn discard_lost_weak_definitions(&mut self) {
        let (table, index) = (self.table, self.table.index);
        let divisible = self
            .pieces
            .iter()
            .filter(|(_, piece)| piece.layout.divisible)
            .flat_map(|(&unit, _)| index.entries(unit));
        let lost = divisible
            .filter(|&(entry, name)| table.rank(entry) == Some(Rank::Weak) && table.winner(name) != Some(entry));
        let atoms: Vec<Atom> = lost.filter_map(|(entry, _)| self.atom_of(entry)).collect();
        self.discarded.extend(atoms);
    }

    /// Walks from the kept sections and from `roots`. LTO code has no relocations, so `passes`
    /// says whether to take all of such a unit's references as live.
    pub fn walk(&self, roots: &[NameId], passes: impl Fn(UnitId, &Live) -> bool) -> Live {
        let mut walk = Walk {
            graph: self,
            live: Live::default(),
            pending: self.kept.clone(),
        };
        if !self.command.switches.collects_garbage {
            let sections = self.pieces.iter().flat_map(|(&unit, piece)| {
                (0..)
                    .zip(&piece.starts)
                    .map(move |(section, starts)| (unit, section, starts))
            });
            walk.pending
                .extend(sections.flat_map(|(unit, section, starts)| {
                    starts.iter().map(move |&start| Atom { unit, section, start })
                }));
        }
        roots.iter().for_each(|&name| walk.name(name));
        let index = self.table.index;
        let mut opaque: Vec<UnitId> = self
            .table
            .loads
            .iter()
            .map(|load| load.unit)
            .filter(|unit| !self.pieces.contains_key(unit) && index.inputs[*unit].form != Form::Shared)
            .collect();
        loop {
            walk.drain();
            let passing: Vec<UnitId> = opaque.extract_if(.., |unit| passes(*unit, &walk.live)).collect();
            if passing.is_empty() {
                return walk.live;
            }
            let references = passing
                .iter()
                .flat_map(|&unit| index.symbols(unit))
                .filter(|(_, symbol)| !symbol.defined);
            references.for_each(|(name, _)| walk.name(self.table.redirect(name)));
            walk.live.units.extend(passing);
        }
    }

    pub fn atom_of(&self, definition: Entry) -> Option<Atom> {
        let piece = self.pieces.get(&definition.unit)?;
        let place = piece.definitions.get(self.table.index.symbol(definition).name)?;
        piece.atom_at(definition.unit, &piece.layout.places[*place as usize], 0)
    }

    pub fn holds(&self, live: &Live, site: Site) -> bool {
        let Some(piece) = self.pieces.get(&site.unit) else {
            return true;
        };
        // An unwinding table names the personality routine once, for all the unit's code.
        let is_unwinding = piece.layout.sections[site.section as usize].content == Content::Unwind
            && self.command.linker.format() != Format::Coff;
        let place = Place {
            section: Some(site.section),
            offset: site.offset,
            ..Place::default()
        };
        if is_unwinding {
            live.units.contains(&site.unit)
        } else {
            piece
                .atom_at(site.unit, &place, 0)
                .is_some_and(|atom| live.atoms.contains(&atom))
        }
    }
}

impl Live {
    pub fn has_atom(&self, atom: Atom) -> bool {
        self.atoms.contains(&atom)
    }

    pub fn has_unit(&self, unit: UnitId) -> bool {
        self.units.contains(&unit)
    }
}

struct Walk<'a, 't, 'g> {
    graph: &'g Graph<'a, 't>,
    live: Live,
    pending: Vec<Atom>,
}

impl Walk<'_, '_, '_> {
    fn name(&mut self, name: NameId) {
        let (graph, index) = (self.graph, self.graph.table.index);
        if !self.live.names.insert(name) {
            return;
        }
        if let Some(winner) = graph.table.winner(name).filter(|_| !graph.table.slot(name).assigned) {
            self.pending.extend(graph.atom_of(winner));
        } else if let Some(section) = bounded_section(index.link_name(name)) {
            let by_habit = graph.command.linker != Linker::Lld || section.starts_with(b"__libc_");
            self.pending.extend(
                graph
                    .by_name
                    .get(section)
                    .filter(|_| graph.command.switches.bounds_keep_sections.unwrap_or(by_habit))
                    .into_iter()
                    .flatten(),
            );
        }
    }

    fn drain(&mut self) {
        let graph = self.graph;
        while let Some(atom) = self.pending.pop() {
            if graph.discarded.contains(&atom) || !self.live.atoms.insert(atom) {
                continue;
            }
            let piece = &graph.pieces[&atom.unit];
            let (section, starts) = (
                &piece.layout.sections[atom.section as usize],
                &piece.starts[atom.section as usize],
            );
            if section.content == Content::Code {
                self.live.units.insert(atom.unit);
            }
            self.pending
                .extend(piece.companions[atom.section as usize].iter().map(|&section| Atom {
                    section,
                    start: 0,
                    ..atom
                }));
            let end = starts
                .get(starts.partition_point(|&start| start <= atom.start))
                .copied()
                .unwrap_or(u64::MAX);
            let own = &section.relocations[section
                .relocations
                .partition_point(|relocation| relocation.offset < atom.start)..];
            let own = own
                .iter()
                .take_while(|relocation| relocation.offset < end)
                .map(|relocation| (relocation.place, relocation.addend));
            for (place, addend) in own.chain(graph.unwinding.get(&atom).into_iter().flatten().copied()) {
                match piece.layout.places.get(place as usize) {
                    Some(place) if place.global => {
                        graph.table.reached(place).into_iter().for_each(|name| self.name(name))
                    }
                    Some(place) => self.pending.extend(piece.atom_at(atom.unit, place, addend)),
                    None => {}
                }
            }
        }
    }
}

/// `S` for `__start_S` and `__stop_S`.
pub(super) fn bounded_section(name: &[u8]) -> Option<&[u8]> {
    name.strip_prefix(b"__start_").or_else(|| name.strip_prefix(b"__stop_"))
}
