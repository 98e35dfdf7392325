//! One object, cut into its functions and variables.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::format;
use crate::model::{Arch, Content, Format, Layout, Place, Relocation, Section, Target, Unit, UnitId};

/// A byte of a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Address {
    pub unit: UnitId,
    pub section: u32,
    pub offset: u64,
}

impl Address {
    pub fn plus(self, distance: i64) -> Self {
        let offset = self.offset.wrapping_add_signed(distance);
        Self { offset, ..self }
    }
}

/// A function or a variable. Only ELF records sizes, so it is taken to run up to the next one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item<'a> {
    pub name: &'a [u8],
    pub start: Address,
    pub end: u64,
}

pub(super) struct Object<'a> {
    pub unit: UnitId,
    pub target: Target,
    pub layout: Layout<'a>,
    /// The places that start an item, in ascending order.
    starts: Vec<Place<'a>>,
    globals: HashMap<&'a [u8], Place<'a>>,
    merged: HashSet<&'a [u8]>,
}

impl<'a> Object<'a> {
    pub fn read(id: UnitId, unit: &Unit<'a>) -> Option<Self> {
        let mut layout = format::layout(unit)?;
        for section in &mut layout.sections {
            section.relocations.sort_by_key(|relocation| relocation.offset);
        }

        let mut starts = layout.places.clone();
        starts.retain(|place| layout.section_of(place).is_some() && !is_label(place.name));
        // Of several names for one item the last is used, which is then a global one.
        starts.sort_by_key(|place| (place.section, place.offset, place.global));

        let globals = starts.iter().filter(|place| place.global);
        let merged = unit.symbols.iter().filter(|symbol| symbol.defined && symbol.merged);
        Some(Self {
            unit: id,
            target: unit.target,
            globals: globals.map(|place| (place.name, *place)).collect(),
            merged: merged.map(|symbol| symbol.name).collect(),
            starts,
            layout,
        })
    }

    /// Whether the object has one of the many copies of an inline function, a template or an inline variable.
    pub fn has_copy_of(&self, name: &[u8]) -> bool {
        self.merged.contains(name)
    }

    pub fn address_of(&self, place: &Place) -> Option<Address> {
        Some(Address {
            unit: self.unit,
            section: place.section?,
            offset: place.offset,
        })
    }

    pub fn definition(&self, name: &[u8]) -> Option<Address> {
        self.address_of(self.globals.get(name)?)
    }

    pub fn section_at(&self, address: Address) -> Option<&Section<'a>> {
        self.layout.sections.get(address.section as usize)
    }

    /// The item that holds the byte, if its section has that content.
    pub fn item_at(&self, address: Address, content: Content) -> Option<Item<'a>> {
        let section = self.section_at(address)?;
        if section.content != content || address.offset >= section.size {
            return None;
        }

        let wanted = (Some(address.section), address.offset);
        let next = self.starts.partition_point(|at| (at.section, at.offset) <= wanted);
        let is_in_section = |place: &&Place| place.section == Some(address.section);
        let place = self.starts[..next].last().filter(is_in_section)?;
        let following = self.starts.get(next).filter(is_in_section);
        Some(Item {
            name: place.name,
            start: self.address_of(place)?,
            end: following.map_or(section.size, |place| place.offset.min(section.size)),
        })
    }

    pub fn functions(&self) -> impl Iterator<Item = Item<'a>> {
        let places = self
            .starts
            .chunk_by(|a, b| (a.section, a.offset) == (b.section, b.offset));
        places.filter_map(|aliases| self.item_at(self.address_of(&aliases[0])?, Content::Code))
    }

    /// Empty where the file does not hold them, as for `.bss`.
    pub fn bytes(&self, start: Address, end: u64) -> &'a [u8] {
        let bytes = self.section_at(start).map_or(&[][..], |section| section.bytes);
        bytes.get(start.offset as usize..end as usize).unwrap_or_default()
    }

    pub fn relocations(&self, section: u32, offsets: Range<u64>) -> &[Relocation] {
        let Some(section) = self.layout.sections.get(section as usize) else {
            return &[];
        };
        let all = &section.relocations;
        let rest = &all[all.partition_point(|relocation| relocation.offset < offsets.start)..];
        &rest[..rest.partition_point(|relocation| relocation.offset < offsets.end)]
    }

    /// The distance from its symbol that a relocation in data or in x86 code means.
    ///
    /// `to_next_instruction` is for an operand that is relative to the instruction pointer. Formats count
    /// that from different bytes: `movl $1, count(%rip)` has the addend -8 in ELF, and -4 in the others.
    pub fn addend(&self, section: u32, relocation: &Relocation, to_next_instruction: Option<i64>) -> Option<i64> {
        let bytes = self.layout.sections.get(section as usize)?.bytes;
        let field = bytes.get(relocation.offset as usize..)?.first_chunk()?;
        let stored = i64::from(i32::from_le_bytes(*field));
        let names_a_section = self.layout.places.get(relocation.place as usize)?.name.is_empty();

        let (addend, counted_from) = match self.target.format {
            Format::Elf if self.target.arch == Arch::X86 => (stored, 0),
            Format::Elf => (relocation.addend, 0),
            Format::MachO if names_a_section => (relocation.addend, 4),
            Format::Coff | Format::MachO => (stored.wrapping_add(relocation.addend), 4),
        };
        Some(addend.wrapping_add(to_next_instruction.map_or(0, |distance| distance - counted_from)))
    }
}

/// A symbol that marks a place inside an item, or the start of a section.
fn is_label(name: &[u8]) -> bool {
    name.is_empty() || name.starts_with(b"$") || name.starts_with(b"ltmp") || name.starts_with(b".L")
}
