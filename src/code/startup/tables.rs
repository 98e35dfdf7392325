//! A unit's start-up functions, and when each format runs them.

use std::collections::BTreeMap;

use crate::code::Objects;
use crate::code::items::Address;
use crate::code::lift::{Program, Value};
use crate::model::{Content, Format, UnitId};

/// How the linker orders the start-up code of units that have the same priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    AsLoaded,
    /// MinGW's `__do_global_ctors` walks its table from the end.
    Backwards,
    /// ELF's old `.ctors`, which some linkers merge into `.init_array` and some do not.
    Unknown,
}

/// The start-up code of a lesser phase runs first, whatever the order of the units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Phase<'a> {
    pub priority: Priority<'a>,
    pub order: Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Priority<'a> {
    /// `.preinit_array`.
    First,
    /// Windows linkers sort `.CRT$XCC` (`init_seg(compiler)`) before `.CRT$XCU` (the default) by name.
    Named(&'a [u8]),
    /// From `init_priority(200)` or `constructor(200)`.
    Numbered(u16),
    Default,
}

impl<'a> Phase<'a> {
    fn of(section: &'a [u8], format: Format) -> Self {
        // `.init_array.00200` and `.ctors.65335` both have priority 200.
        let number = |prefix: &[u8]| str::from_utf8(section.strip_prefix(prefix)?).ok()?.parse::<u16>().ok();
        let numbered = number(b".init_array.").or(number(b".ctors.").map(|number| u16::MAX - number));
        let by_number = numbered.map_or(Priority::Default, Priority::Numbered);
        let is_ctors = section.starts_with(b".ctors");

        let (priority, order) = match format {
            Format::Elf if section == b".preinit_array" => (Priority::First, Order::AsLoaded),
            Format::Elf if is_ctors => (by_number, Order::Unknown),
            Format::Elf => (by_number, Order::AsLoaded),
            Format::Coff if is_ctors => (by_number, Order::Backwards),
            Format::Coff => (Priority::Named(section), Order::AsLoaded),
            // A priority counts only within its unit.
            Format::MachO => (Priority::Default, Order::AsLoaded),
        };
        Self { priority, order }
    }
}

pub(super) fn has_initializers(objects: &Objects, unit: UnitId) -> bool {
    let mut sections = objects.get(unit).into_iter().flat_map(|object| &object.layout.sections);
    sections.any(|section| section.content == Content::Initializers)
}

/// The functions of each phase, in the order in which they run.
pub(super) fn initializers<'a>(program: &Program<'a, '_>, unit: UnitId) -> BTreeMap<Phase<'a>, Vec<Address>> {
    let mut phases: BTreeMap<Phase, Vec<Address>> = BTreeMap::new();
    let Some(object) = program.symbols.objects.get(unit) else {
        return phases;
    };

    for (section, table) in (0..).zip(&object.layout.sections) {
        if table.content != Content::Initializers {
            continue;
        }
        let functions = phases.entry(Phase::of(table.name, object.target.format)).or_default();
        for offset in table.relocations.iter().map(|relocation| relocation.offset) {
            if let Some(Value::Static(function)) = program.symbols.pointer_at(Address { unit, section, offset }) {
                functions.push(function);
            }
        }
    }

    for (phase, functions) in &mut phases {
        if phase.order != Order::AsLoaded {
            functions.reverse();
        }
    }
    phases
}
