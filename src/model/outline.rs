//! What every link asks of an object's sections and relocations, in a form that is small enough to keep.
//!
//! A [`Layout`] is costly to read and large. Forty programs may load one object, and nearly always its
//! outline shows that they need not look closer.

use foldhash::HashMap;

use super::layout::{Content, Layout, Selection, Usage};
use super::symbol::{Fingerprint, Symbol};

#[derive(Debug, PartialEq)]
pub(crate) struct Outline {
    /// For each of the unit's global symbols.
    pub uses: Vec<Uses>,
    /// A relocation names a global that the unit's symbols leave out.
    pub has_unlisted_use: bool,
    /// It has an address that the loader cannot adjust, or only by writing to code.
    pub is_position_dependent: bool,
    /// It has a table of functions that run before `main`.
    pub has_initializers: bool,
    pub groups: Vec<GroupOutline>,
    /// The global names that a COMDAT group defines besides its signature, as `S::S()` has two.
    pub companions: Vec<Companion>,
    /// The section names that C could spell, and those that tell the linker something.
    pub section_names: Vec<Box<[u8]>>,
    pub stack_note: StackNote,
}

/// How the relocations use one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Uses {
    pub any: bool,
    /// Not only in the unwinding tables.
    pub in_program: bool,
    /// Only the layout tells for certain, since on x86 that takes a look at the instruction.
    pub may_call: bool,
    pub relative: bool,
    pub thread_local: bool,
}

#[derive(Debug, PartialEq)]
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

#[derive(Debug, PartialEq)]
pub(crate) struct Companion {
    /// In [`Outline::groups`].
    pub group: u32,
    /// Among the unit's global symbols.
    pub symbol: u32,
}

/// What its `.note.GNU-stack` asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StackNote {
    Absent,
    Plain,
    Executable,
}

impl Outline {
    /// For a unit with so many global symbols, and no section yet.
    pub fn blank(symbols: usize) -> Self {
        Self {
            uses: vec![Uses::default(); symbols],
            has_unlisted_use: false,
            is_position_dependent: false,
            has_initializers: false,
            groups: Vec::new(),
            companions: Vec::new(),
            section_names: Vec::new(),
            stack_note: StackNote::Absent,
        }
    }

    /// `symbols` are the global ones of the layout's unit.
    pub fn new(layout: &Layout, symbols: &[Symbol]) -> Self {
        let mut outline = Self::blank(symbols.len());
        for section in &layout.sections {
            outline.add_section(section.name, section.content);
        }

        let positions = positions_of_places(layout, symbols);
        for (section, relocation, place) in layout.uses() {
            let symbol = positions[relocation.place as usize];
            outline.has_unlisted_use |= place.global && symbol.is_none();
            outline.add_use(symbol, relocation.usage, section.content, section.read_only);
        }
        outline.add_groups(layout, &positions);
        outline
    }

    /// `name` may be given with more bytes after its closing zero, so that nearly none has to be measured.
    pub fn add_section(&mut self, name: &[u8], content: Content) {
        const STACK_NOTE: &[u8] = b".note.GNU-stack";
        self.has_initializers |= content == Content::Initializers;

        let is_telling = !name.starts_with(b".") || name.starts_with(b".gnu.warning");
        if !is_telling && !name.starts_with(STACK_NOTE) {
            return;
        }
        let name = &name[..memchr::memchr(0, name).unwrap_or(name.len())];
        if is_telling && !name.is_empty() && self.section_names.last().is_none_or(|last| **last != *name) {
            self.section_names.push(name.into());
        }
        if name == STACK_NOTE && self.stack_note == StackNote::Absent {
            self.stack_note = match content {
                Content::Code => StackNote::Executable,
                _ => StackNote::Plain,
            };
        }
    }

    /// A relocation in a section with this content. `symbol` is among the unit's global ones, or else None.
    #[inline]
    pub fn add_use(&mut self, symbol: Option<u32>, usage: Usage, content: Content, is_read_only: bool) {
        self.is_position_dependent |= match usage {
            Usage::FixedAddress | Usage::FixedThreadLocal => true,
            Usage::Pointer => is_read_only,
            Usage::Call
            | Usage::CallWithoutPlt
            | Usage::Relative
            | Usage::GotEntry
            | Usage::FromGot
            | Usage::ThreadLocal
            | Usage::Other => false,
        };

        if let Some(uses) = symbol.and_then(|symbol| self.uses.get_mut(symbol as usize)) {
            uses.any = true;
            uses.in_program |= content != Content::Unwind;
            uses.may_call |= usage.is_call();
            uses.relative |= matches!(usage, Usage::Relative | Usage::CallWithoutPlt);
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
