//! What every link asks of an object's sections and relocations, in a form that is small enough to keep.
//!
//! A [`Layout`] is costly to read and large. Forty programs may load one object, and nearly always its
//! outline shows that they need not look closer.

use foldhash::HashMap;
use itertools::Itertools;

use super::layout::{Content, Layout, Selection, Usage};
use super::symbol::{Fingerprint, Symbol};

#[derive(Debug)]
pub(crate) struct Outline {
    /// For each of the unit's global symbols.
    pub uses: Vec<Uses>,
    /// A relocation names a global that the unit's symbols leave out.
    pub has_unlisted_use: bool,
    /// It has an address that the loader cannot adjust, or only by writing to code.
    pub is_position_dependent: bool,
    pub groups: Vec<GroupOutline>,
    /// The global names that a COMDAT group defines besides its signature, as `S::S()` has two.
    pub companions: Vec<Companion>,
    /// The section names that C could spell, and those that tell the linker something.
    pub section_names: Vec<Box<[u8]>>,
    pub stack_note: StackNote,
}

/// How the relocations use one symbol.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uses {
    pub any: bool,
    /// Not only in the unwinding tables.
    pub in_program: bool,
    pub call: bool,
    pub relative: bool,
    pub thread_local: bool,
}

#[derive(Debug)]
pub(crate) struct GroupOutline {
    pub signature: Fingerprint,
    pub likeness: Likeness,
}

/// What a COMDAT group wants its other copies to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    Nothing,
    Size(u32),
    Bytes(Fingerprint),
}

#[derive(Debug)]
pub(crate) struct Companion {
    /// In [`Outline::groups`].
    pub group: u32,
    /// Among the unit's global symbols.
    pub symbol: u32,
}

/// What its `.note.GNU-stack` asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StackNote {
    Absent,
    Plain,
    Executable,
}

impl Outline {
    /// `symbols` are the global ones of the layout's unit.
    pub fn new(layout: &Layout, symbols: &[Symbol]) -> Self {
        let positions = positions_of_places(layout, symbols);
        let names = layout.sections.iter().map(|section| section.name);
        let mut outline = Self {
            uses: vec![Uses::default(); symbols.len()],
            has_unlisted_use: false,
            is_position_dependent: false,
            groups: Vec::new(),
            companions: Vec::new(),
            section_names: names.filter(|name| is_telling(name)).unique().map(Box::from).collect(),
            stack_note: stack_note(layout),
        };
        outline.add_uses(layout, &positions);
        outline.add_groups(layout, &positions);
        outline
    }

    fn add_uses(&mut self, layout: &Layout, positions: &[Option<u32>]) {
        for (section, relocation, place) in layout.uses() {
            let usage = relocation.usage;
            self.is_position_dependent |= match usage {
                Usage::FixedAddress | Usage::FixedThreadLocal => true,
                Usage::Pointer => section.read_only,
                Usage::Call
                | Usage::Relative
                | Usage::GotEntry
                | Usage::FromGot
                | Usage::ThreadLocal
                | Usage::Other => false,
            };

            let Some(position) = positions[relocation.place as usize] else {
                self.has_unlisted_use |= place.global;
                continue;
            };
            let uses = &mut self.uses[position as usize];
            uses.any = true;
            uses.in_program |= section.content != Content::Unwind;
            uses.call |= usage == Usage::Call;
            uses.relative |= usage == Usage::Relative;
            uses.thread_local |= usage == Usage::ThreadLocal;
        }
    }

    fn add_groups(&mut self, layout: &Layout, positions: &[Option<u32>]) {
        self.groups.extend(layout.groups.iter().map(|group| GroupOutline {
            signature: Fingerprint::of(group.signature),
            likeness: Likeness::Nothing,
        }));

        for (place, &position) in layout.places.iter().zip(positions) {
            let (Some(symbol), Some(section)) = (position, layout.section_of(place)) else {
                continue;
            };
            let Some(group) = section.group else { continue };

            let whole = &layout.groups[group as usize];
            if place.name != whole.signature {
                self.companions.push(Companion { group, symbol });
                continue;
            }
            self.groups[group as usize].likeness = match whole.selection {
                Selection::Any => Likeness::Nothing,
                Selection::SameSize => Likeness::Size(section.size.try_into().unwrap_or(u32::MAX)),
                Selection::SameBytes => Likeness::Bytes(Fingerprint::of(section.bytes)),
            };
        }
    }
}

/// For each global place, its position among `symbols`. Both lists usually have the file's order.
fn positions_of_places(layout: &Layout, symbols: &[Symbol]) -> Vec<Option<u32>> {
    let by_name = std::cell::LazyCell::new(|| {
        let names = symbols.iter().map(|symbol| symbol.name);
        names.zip(0..).collect::<HashMap<&[u8], u32>>()
    });

    let mut positions = Vec::with_capacity(layout.places.len());
    let mut next: u32 = 0;
    for place in &layout.places {
        let is_next = |symbol: &Symbol| std::ptr::eq(symbol.name, place.name);
        let position = if !place.global {
            None
        } else if symbols.get(next as usize).is_some_and(is_next) {
            Some(next)
        } else {
            by_name.get(place.name).copied()
        };
        next = position.map_or(next, |position| position + 1);
        positions.push(position);
    }
    positions
}

fn is_telling(section_name: &[u8]) -> bool {
    !section_name.starts_with(b".") || section_name.starts_with(b".gnu.warning")
}

fn stack_note(layout: &Layout) -> StackNote {
    let mut sections = layout.sections.iter();
    match sections.find(|section| section.name == b".note.GNU-stack") {
        Some(note) if note.content == Content::Code => StackNote::Executable,
        Some(_) => StackNote::Plain,
        None => StackNote::Absent,
    }
}
