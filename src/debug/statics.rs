//! The writable static variables that a unit takes from headers, and uses.

use std::ops::Range;

use itertools::Itertools;

use super::dwarf::{Node, Tree};
use super::source::Source;
use super::types::Converter;
use crate::format;
use crate::format::debug_sections::DebugSections;
use crate::model::words::text;
use crate::model::{Arch, Content, Format, Layout, Place, Relocation, Section, Target, Unit, Usage};

pub(crate) struct Static {
    pub name: String,
    /// The function that it is declared in.
    pub function: Option<String>,

    pub source: Source,
}

pub(super) fn in_headers<'t>(
    unit: &Unit,
    sections: &DebugSections,
    tree: &'t Tree<'t>,
    converter: &mut Converter<'t>,
) -> Vec<Static> {
    let mut candidates = Vec::new();
    for node in tree.nodes() {
        let is_static = node.is(gimli::DW_TAG_variable) && node.is_stored() && !node.has_linkage();
        if is_static && let Some(variable) = describe(node, converter) {
            candidates.push((node, variable));
        }
    }
    if candidates.is_empty() {
        return Vec::new();
    }

    let Some(layout) = format::layout(unit) else {
        return Vec::new();
    };
    let storage = Storage::new(&layout, sections, unit.target);
    candidates
        .into_iter()
        .filter(|(node, _)| is_writable_and_used(*node, &layout, &storage))
        .map(|(_, variable)| variable)
        .collect()
}

fn is_writable_and_used(node: Node, layout: &Layout, storage: &Storage) -> bool {
    // Where the compiler drops unused variables, being there is proof of use.
    let is_known_used = !node.compilation().may_keep_unused();
    let Some(address) = node.number else {
        return is_known_used
            || layout
                .uses()
                .any(|(_, relocation, place)| is_own_thread_local(node, relocation, place));
    };
    storage
        .extent(node, address)
        .is_some_and(|extent| is_known_used || storage.is_used(extent))
}

fn describe<'t>(node: Node<'t>, converter: &mut Converter<'t>) -> Option<Static> {
    let source = node
        .source()
        .filter(|source| source.file.is_header() && !source.file.is_system)?;
    // The variables of a function that units share are shared too.
    if node.is_artificial || node.has_private_argument() || node.scopes().any(Node::has_linkage) {
        return None;
    }
    let ty = converter.type_of(node);
    if converter.pool.is_const(ty) {
        return None;
    }
    let function = node
        .scopes()
        .find(|scope| scope.is(gimli::DW_TAG_subprogram))
        .and_then(Node::name)
        .map(text);
    Some(Static {
        name: text(node.name()?),
        function,
        source,
    })
}

/// A thread-local variable has no address, but its relocations name it.
fn is_own_thread_local(node: Node, relocation: &Relocation, place: &Place) -> bool {
    matches!(relocation.usage, Usage::ThreadLocal | Usage::FixedThreadLocal)
        && !place.global
        && is_symbol_of(node, place.name)
}

/// A static variable's symbol contains its name, as `count.0` and `_ZL5count` do.
fn is_symbol_of(node: Node, symbol: &[u8]) -> bool {
    node.name()
        .is_some_and(|name| memchr::memmem::find(symbol, name).is_some())
}

/// A unit's writable memory. Each list is in order of address.
struct Storage<'a> {
    ranges: Vec<Range<u64>>,
    symbols: Vec<(u64, &'a [u8])>,
    used: Vec<u64>,
}

impl<'a> Storage<'a> {
    fn new(layout: &Layout<'a>, sections: &DebugSections, target: Target) -> Self {
        let writable = (0..)
            .zip(&layout.sections)
            .filter(|(_, section)| section.content == Content::Variables);
        let ranges =
            writable.map(|(number, section)| sections.address(number, 0)..sections.address(number, section.size));
        let address = |place: &Place| Some(sections.address(place.section?, place.offset));
        let named = layout.places.iter().filter(|place| !place.name.is_empty());
        let used = layout.uses().filter_map(|(section, relocation, place)| {
            let offset = if place.name.is_empty() {
                offset_meant(target, section, relocation)
            } else {
                0
            };
            Some(address(place)?.wrapping_add_signed(offset))
        });
        Self {
            ranges: ranges.sorted_by_key(|range| range.start).collect(),
            symbols: named
                .filter_map(|place| Some((address(place)?, place.name)))
                .sorted()
                .collect(),
            used: used.sorted().collect(),
        }
    }

    /// None for what is read-only, and for a local variable that optimisation describes by another's address.
    fn extent(&self, node: Node, address: u64) -> Option<Range<u64>> {
        let section = self
            .ranges
            .get(self.ranges.partition_point(|range| range.end <= address))?;
        let (before, after) = self
            .symbols
            .split_at(self.symbols.partition_point(|&(start, _)| start <= address));
        let mut here = before.iter().rev().take_while(|&&(start, _)| start == address);
        let end = after.first().map_or(section.end, |&(next, _)| next.min(section.end));
        (section.contains(&address) && here.any(|(_, symbol)| is_symbol_of(node, symbol))).then_some(address..end)
    }

    fn is_used(&self, extent: Range<u64>) -> bool {
        self.used
            .get(self.used.partition_point(|&used| used < extent.start))
            .is_some_and(|used| extent.contains(used))
    }
}

/// How far into a section a relocation points, where it names the section and no symbol.
fn offset_meant(target: Target, section: &Section, relocation: &Relocation) -> i64 {
    let (before, field) = section
        .bytes
        .split_at_checked(relocation.offset as usize)
        .unwrap_or_default();

    let mut adjustment = 0;
    if keeps_addend_in_place(target)
        && let Some(&bytes) = field.first_chunk()
    {
        adjustment += i64::from(i32::from_le_bytes(bytes));
    }
    // In `movl $5, ready(%rip)` the distance counts from the end of the instruction, past the 5.
    // ELF's addend must also make up for the four bytes of the distance itself.
    if target.arch == Arch::X86_64 && section.content == Content::Code {
        adjustment += match target.format {
            Format::Elf if relocation.usage == Usage::Relative => 4 + immediate_size(before),
            Format::Elf => 0,
            Format::Coff | Format::MachO => immediate_size(before),
        };
    }
    relocation.addend.wrapping_add(adjustment)
}

/// Whether the addend must be read from the bytes that the relocation patches.
fn keeps_addend_in_place(target: Target) -> bool {
    match target.format {
        Format::Coff => true,
        // These use `.rel` sections, whose entries have no field for it.
        Format::Elf => target.arch == Arch::X86 || target.arch == Arch::ARM,
        Format::MachO => false,
    }
}

/// The bytes that follow an x86-64 instruction's distance, given those that come before it.
fn immediate_size(before: &[u8]) -> i64 {
    match before {
        [.., 0x66, 0xc7 | 0x81 | 0x69, _] => 2,
        [.., 0xc7 | 0x81 | 0x69, _] | [.., 0xf7, 0x05] => 4,
        [.., 0xc6 | 0x80 | 0x83 | 0x6b | 0xc0 | 0xc1, _] | [.., 0xf6, 0x05] => 1,
        _ => 0,
    }
}
