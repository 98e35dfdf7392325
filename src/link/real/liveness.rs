//! Which code reaches the image: what is left after COMDAT groups are merged and garbage is collected.
//!
//! Most linkers mind an undefined name only where live code uses it.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::inspection::Site;
use super::table::Table;
use crate::format;
use crate::index::{Entry, NameId};
use crate::input::script::{SectionRule, Statement};
use crate::link::command::{LinkCommand, Linker};
use crate::model::{Content, Form, Format, Layout, Pattern, Place, Section, UnitId};

/// The smallest piece that a linker keeps or drops: a section, or on Mach-O the part of one from a symbol on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    unit: UnitId,
    section: u32,
    start: u64,
}

/// An object's layout, arranged for walking.
struct Piece<'a> {
    layout: Layout<'a>,
    /// For each section, where its atoms start.
    starts: Vec<Vec<u64>>,
    /// For each section, those that live and die with it.
    companions: Vec<Vec<u32>>,
    definitions: HashMap<&'a [u8], u32>,
}

pub(super) struct Graph<'a, 't> {
    table: &'t Table<'a>,
    command: &'t LinkCommand,
    pieces: HashMap<UnitId, Piece<'a>>,
    discarded: HashSet<(UnitId, u32)>,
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
        let pieces =
            units.par_iter().filter_map(|&unit| Some((unit, Piece::new(format::layout(&inputs[unit])?)))).collect();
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
            let repeated: Vec<bool> =
                piece.layout.groups.iter().map(|group| !signatures.insert(group.signature)).collect();
            let file = inputs.describe(unit);
            for (at, section) in (0..).zip(&piece.layout.sections) {
                let leader =
                    section.follows.and_then(|leader| piece.layout.sections.get(leader as usize)).unwrap_or(section);
                let rule = rules.first_match(&file, &inputs.short_name(unit), section.name);
                let atoms = piece.starts[at as usize].iter().map(|&start| Atom { unit, section: at, start });
                if leader.group.is_some_and(|group| repeated[group as usize]) || rule.is_some_and(|rule| rule.discard) {
                    graph.discarded.insert((unit, at));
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
        graph
    }

    /// Walks from the kept sections and from `roots`. LTO code has no relocations, so `passes`
    /// says whether to take all of such a unit's references as live.
    pub fn walk(&self, roots: &[NameId], passes: impl Fn(UnitId, &Live) -> bool) -> Live {
        let mut walk = Walk { graph: self, live: Live::default(), pending: self.kept.clone() };
        if !self.command.switches.collects_garbage {
            let sections = self.pieces.iter().flat_map(|(&unit, piece)| {
                (0..).zip(&piece.starts).map(move |(section, starts)| (unit, section, starts))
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
            let references = passing.iter().flat_map(|&unit| index.symbols(unit)).filter(|(_, symbol)| !symbol.defined);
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
        let Some(piece) = self.pieces.get(&site.unit) else { return true };
        // An unwinding table names the personality routine once, for all the unit's code.
        let is_unwinding = piece.layout.sections[site.section as usize].content == Content::Unwind
            && self.command.linker.format() != Format::Coff;
        let place = Place { section: Some(site.section), offset: site.offset, ..Place::default() };
        if is_unwinding {
            live.units.contains(&site.unit)
        } else {
            piece.atom_at(site.unit, &place, 0).is_some_and(|atom| live.atoms.contains(&atom))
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
        if let Some(winner) = graph.table.winner(name) {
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
            if graph.discarded.contains(&(atom.unit, atom.section)) || !self.live.atoms.insert(atom) {
                continue;
            }
            let piece = &graph.pieces[&atom.unit];
            let (section, starts) =
                (&piece.layout.sections[atom.section as usize], &piece.starts[atom.section as usize]);
            if section.content == Content::Code {
                self.live.units.insert(atom.unit);
            }
            self.pending.extend(piece.companions[atom.section as usize].iter().map(|&section| Atom {
                section,
                start: 0,
                ..atom
            }));
            let end = starts.get(starts.partition_point(|&start| start <= atom.start)).copied().unwrap_or(u64::MAX);
            let own = &section.relocations
                [section.relocations.partition_point(|relocation| relocation.offset < atom.start)..];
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

impl<'a> Piece<'a> {
    fn new(mut layout: Layout<'a>) -> Self {
        let count = layout.sections.len();
        let (mut starts, mut companions): (Vec<Vec<u64>>, Vec<Vec<u32>>) =
            (vec![vec![0]; count], vec![Vec::new(); count]);
        for place in layout.places.iter().filter(|place| layout.divisible && !place.name.is_empty()) {
            place
                .section
                .and_then(|section| starts.get_mut(section as usize))
                .into_iter()
                .for_each(|starts| starts.push(place.offset));
        }
        starts.iter_mut().for_each(|starts| *starts = starts.iter().copied().sorted().dedup().collect());
        let mut members: Vec<Vec<u32>> = vec![Vec::new(); layout.groups.len()];
        for (at, section) in (0..).zip(&mut layout.sections) {
            section.relocations.sort_by_key(|relocation| relocation.offset);
            section
                .follows
                .and_then(|leader| companions.get_mut(leader as usize))
                .into_iter()
                .for_each(|followers| followers.push(at));
            section.group.into_iter().for_each(|group| members[group as usize].push(at));
        }
        // A ring joins a group's sections with one edge each.
        for (&from, &to) in members.iter().flat_map(|group| group.iter().zip(group.iter().cycle().skip(1))) {
            companions[from as usize].push(to);
        }
        let definitions = (0..)
            .zip(&layout.places)
            .filter(|(_, place)| place.global && place.section.is_some())
            .map(|(at, place)| (place.name, at))
            .collect();
        Self { layout, starts, companions, definitions }
    }

    fn atom_at(&self, unit: UnitId, place: &Place, addend: i64) -> Option<Atom> {
        let (section, offset) = (place.section?, place.offset.saturating_add_signed(addend));
        let starts = self.starts.get(section as usize)?;
        Some(Atom { unit, section, start: starts[starts.partition_point(|&start| start <= offset) - 1] })
    }

    /// A record starts with its function. What follows, such as an exception table, lives with that.
    fn attach_unwinding(&self, unit: UnitId, table: &Section, unwinding: &mut HashMap<Atom, Vec<(u32, i64)>>) {
        let (mut function, mut shared): (Option<Atom>, Vec<(u32, i64)>) = (None, Vec::new());
        for relocation in &table.relocations {
            let Some(place) = self.layout.places.get(relocation.place as usize) else { continue };
            if self.layout.section_of(place).is_some_and(|section| section.content == Content::Code) {
                function = self.atom_at(unit, place, relocation.addend);
                function.into_iter().for_each(|function| unwinding.entry(function).or_default().extend(&shared));
            } else if place.global && !self.layout.divisible {
                shared = vec![(relocation.place, 0)];
            } else if let Some(function) = function {
                unwinding.entry(function).or_default().push((relocation.place, relocation.addend));
            }
        }
    }
}

/// What a linker keeps unasked. GNU ld knows only what its script says.
fn is_always_kept(section: &Section, linker: Linker, has_own_script: bool) -> bool {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| section.name.starts_with(prefix.as_bytes()));
    let runs_unasked = matches!(section.content, Content::Initializers | Content::Finalizers)
        || [&b".init"[..], b".fini", b".jcr"].contains(&section.name);
    match linker {
        _ if section.retained => true,
        Linker::Bfd => runs_unasked && !has_own_script,
        Linker::MingwBfd => {
            runs_unasked
                || section.content == Content::Unwind
                || starts(&[".idata$", ".CRT$X", ".tls", ".rsrc", ".rdata_runtime_pseudo_reloc"])
        }
        _ => runs_unasked,
    }
}

/// The patterns of a script's `KEEP` and `/DISCARD/`, among those that only place sections.
struct Rules<'s>(Vec<(&'s SectionRule, Pattern, Vec<Pattern>, Vec<Pattern>)>);

impl<'s> Rules<'s> {
    fn new(script: &'s [Statement]) -> Self {
        let patterns = |texts: &[String]| texts.iter().map(|text| Pattern::new(text)).collect();
        let rules = script.iter().filter_map(|statement| match statement {
            Statement::Sections(rule) => Some((
                rule,
                Pattern::new(&rule.file.replace(':', "(*")),
                patterns(&rule.excluded_files),
                patterns(&rule.sections),
            )),
            _ => None,
        });
        Self(rules.collect())
    }

    /// The first rule places a section, but any `KEEP` that matches keeps it.
    fn first_match(&self, file: &str, member: &str, section: &[u8]) -> Option<&'s SectionRule> {
        let section = String::from_utf8_lossy(section);
        let fits =
            |pattern: &Pattern| [file, file.trim_end_matches(')'), member].iter().any(|name| pattern.matches(name));
        let matching = self.0.iter().filter(|(_, files, excluded, sections)| {
            sections.iter().any(|pattern| pattern.matches(&section)) && fits(files) && !excluded.iter().any(fits)
        });
        let matching: Vec<&SectionRule> = matching.map(|&(rule, ..)| rule).collect();
        matching.first().filter(|first| first.discard).or(matching.iter().find(|rule| rule.keep)).copied()
    }
}
