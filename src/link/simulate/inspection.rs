//! What the loaded objects' sections and relocations add to their names.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::demands::Exports;
use super::table::{Rank, Table};
use crate::format;
use crate::index::NameId;
use crate::link::command::{LinkCommand, Linker, Product};
use crate::model::{Arch, Content, Format, Kind, Layout, Place, Section, UnitId, Usage};

/// Where a relocation lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub unit: UnitId,
    pub section: u32,
    pub offset: u64,
}

/// A relocation that cannot go into a position-independent image.
#[derive(Clone, Debug)]
pub(crate) struct NonPic {
    pub unit: UnitId,
    /// None for one of the unit's own sections.
    pub name: Option<NameId>,
    pub usage: Usage,
}

/// Why a unit makes the stack executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stack {
    Requested,
    Unmarked,
}

#[derive(Default)]
pub(super) struct Inspection<'a> {
    /// Uses of names that nothing defines.
    pub open: Vec<(Site, NameId)>,
    pub non_pic: Vec<(Site, NonPic)>,
    /// On Mach-O: calls to what the image itself does not define.
    pub outside_calls: Vec<(Site, NameId)>,
    pub misuses_thread_local: Vec<Site>,
    pub stacks: Vec<(UnitId, Stack)>,
    /// The section names that C could spell, and those that tell the linker something.
    pub sections: HashSet<&'a [u8]>,
    /// Units whose relocations cannot be read.
    pub opaque: HashSet<UnitId>,
    /// How many were read.
    pub objects: usize,
    /// The loader would have to write to code.
    pub patches_text: bool,
}

pub(super) struct Inspector<'a, 't> {
    pub table: &'t Table<'a>,
    pub command: &'t LinkCommand,
    pub exports: &'t Exports,
}

impl<'a> Inspector<'a, '_> {
    pub fn inspect(&self, units: &[UnitId]) -> Inspection<'a> {
        units
            .par_iter()
            .map(|&unit| self.unit(unit))
            .reduce(Inspection::default, |mut all, more| {
                all.open.extend(more.open);
                all.non_pic.extend(more.non_pic);
                all.outside_calls.extend(more.outside_calls);
                all.misuses_thread_local.extend(more.misuses_thread_local);
                all.stacks.extend(more.stacks);
                all.sections.extend(more.sections);
                all.opaque.extend(more.opaque);
                all.objects += more.objects;
                all.patches_text |= more.patches_text;
                all
            })
    }

    fn unit(&self, unit: UnitId) -> Inspection<'a> {
        let index = self.table.index;
        let mut found = Inspection::default();
        let Some(layout) = format::layout(&index.inputs[unit]) else {
            found.opaque.insert(unit);
            return found;
        };
        let is_notable =
            |name: &&[u8]| !name.starts_with(b".") || name.starts_with(b".gnu.warning") || *name == b".deplibs";
        found
            .sections
            .extend(layout.sections.iter().map(|section| section.name).filter(is_notable));
        found.stacks.extend(stack(&layout).map(|stack| (unit, stack)));
        found.objects = 1;
        let names = self.names_of_note(unit, &layout);
        for (at, section) in (0..).zip(&layout.sections) {
            for relocation in &section.relocations {
                let Some(place) = layout.places.get(relocation.place as usize) else {
                    continue;
                };
                let site = Site {
                    unit,
                    section: at,
                    offset: relocation.offset,
                };
                let name = if place.global {
                    names.get(&relocation.place).copied()
                } else {
                    None
                };
                found
                    .open
                    .extend(name.filter(|&name| self.table.is_open(name)).map(|name| (site, name)));
                found.patches_text |=
                    relocation.usage == Usage::Pointer && section.read_only && self.command.product != Product::Program;
                if self.is_non_pic(section, relocation.usage, place, name) {
                    found.non_pic.push((
                        site,
                        NonPic {
                            unit,
                            name: index.find(place.name).filter(|_| place.global),
                            usage: relocation.usage,
                        },
                    ));
                }
                if let Some(name) =
                    name.filter(|_| index.target.format == Format::MachO && section.content == Content::Code)
                {
                    let definition = self.table.slot(name).definition;
                    let is_outside = definition.is_none_or(|(rank, _)| rank == Rank::Shared);
                    found
                        .outside_calls
                        .extend((is_outside && relocation.usage == Usage::Call).then_some((site, name)));
                    let kind = definition.map_or(Kind::Unknown, |(_, winner)| index.symbol(winner).kind);
                    let is_misuse = kind != Kind::Unknown
                        && (kind == Kind::ThreadLocal) != (relocation.usage == Usage::ThreadLocal);
                    found.misuses_thread_local.extend(is_misuse.then_some(site));
                }
            }
        }
        found
    }

    /// The names of the unit's global symbols by their numbers, where any relocation can need one.
    fn names_of_note(&self, unit: UnitId, layout: &Layout) -> HashMap<u32, NameId> {
        let (table, index) = (self.table, self.table.index);
        let all = self.command.product == Product::Shared
            || index.target.format == Format::MachO
            || !self.command.wraps.is_empty();
        if !all && !index.symbols(unit).any(|(name, _)| table.is_open(name)) {
            return HashMap::default();
        }
        let globals = (0..)
            .zip(&layout.places)
            .filter(|(_, place)| place.global && (all || place.section.is_none()));
        globals
            .filter_map(|(at, place)| Some((at, table.reached(place)?)))
            .collect()
    }

    fn is_non_pic(&self, section: &Section, usage: Usage, place: &Place, name: Option<NameId>) -> bool {
        let (command, index) = (self.command, self.table.index);
        let is_shared = command.product == Product::Shared;
        if index.target.format != Format::Elf || !(is_shared || command.product == Product::Pie) {
            return false;
        }
        let is_constant = || {
            index
                .find(place.name)
                .and_then(|name| self.table.winner(name))
                .is_some_and(|winner| index.symbol(winner).absolute)
        };
        let patches_text = || {
            section.read_only
                && !command
                    .tolerance
                    .text_relocations
                    .unwrap_or(command.linker != Linker::Lld)
        };
        match usage {
            Usage::FixedAddress => {
                !is_constant()
                    && (command.linker != Linker::Gold || is_shared || !place.global || place.section.is_some())
            }
            Usage::FixedThreadLocal => is_shared,
            Usage::Pointer => patches_text() && !is_constant(),
            Usage::Relative => {
                is_shared
                    && !place.protected
                    && name.is_some_and(|name| self.may_be_replaced(name))
                    && (section.read_only || command.linker != Linker::Bfd || index.target.arch != Arch::X86_64)
            }
            _ => false,
        }
    }

    /// Whether the loader may bind a shared library's name to a definition elsewhere.
    fn may_be_replaced(&self, name: NameId) -> bool {
        let (index, slot, switches) = (self.table.index, self.table.slot(name), &self.command.switches);
        match slot.definition {
            _ if slot.hidden || slot.assigned => false,
            None => !index.link_name(name).starts_with(b"_"),
            Some((Rank::Shared, _)) => true,
            Some((_, winner)) => {
                let is_symbolic =
                    switches.symbolic || switches.symbolic_functions && index.symbol(winner).kind == Kind::Function;
                !is_symbolic && is_exported(self.table, self.command, self.exports, name)
            }
        }
    }
}

/// Whether a definition of the link's own can be seen from outside the image.
pub(super) fn is_exported(table: &Table, command: &LinkCommand, exports: &Exports, name: NameId) -> bool {
    let index = table.index;
    let is_excluded =
        |winner: crate::index::Entry| command.switches.excludes_archives && index.inputs[winner.unit].member.is_some();
    !table.slot(name).hidden
        && !table.winner(name).is_some_and(is_excluded)
        && !exports.hides.as_ref().is_some_and(|hides| hides(index.name(name)))
}

fn stack(layout: &Layout) -> Option<Stack> {
    match layout
        .sections
        .iter()
        .find(|section| section.name == b".note.GNU-stack")
    {
        Some(note) => (note.content == Content::Code).then_some(Stack::Requested),
        None => Some(Stack::Unmarked),
    }
}
