//! All the entries of an object, with the ways from one to another.

use std::cell::Cell;
use std::sync::Arc;

use foldhash::HashMap;
use gimli::{DebuggingInformationEntry, DwLang, Result, UnitType};

use super::compilation::Compilation;
use super::entry::{Entry, EntryRef};
use super::reader::{Dwarf, Unit};
use crate::debug::source::SourceFile;

pub(in crate::debug) struct Tree<'a> {
    pub(super) files: Vec<Arc<SourceFile>>,
    /// In the order of the file, where each entry is followed by its descendants.
    pub(super) slots: Vec<Slot<'a>>,
    signatures: HashMap<u64, EntryRef>,
    pub(super) compilations: Vec<Compilation<'a>>,
    /// Whether a walk through it has reached a bound on work.
    pub was_cut_short: Cell<bool>,
}

pub(super) struct Slot<'a> {
    pub(super) entry: Entry<'a>,
    position: EntryRef,
    pub(super) unit: u32,
    pub(super) parent: Option<u32>,
    /// Just past its last descendant.
    pub(super) end: u32,
}

impl<'a> Tree<'a> {
    pub fn read(dwarf: &Dwarf<'a>) -> Result<Self> {
        let mut tree = Self {
            files: dwarf.files.clone(),
            slots: Vec::new(),
            signatures: HashMap::default(),
            compilations: Vec::new(),
            was_cut_short: Cell::new(false),
        };
        for (at, unit) in dwarf.units.iter().enumerate() {
            tree.add(dwarf, at, unit)?;
        }
        Ok(tree)
    }

    fn add(&mut self, dwarf: &Dwarf<'a>, at: usize, unit: &Unit<'a>) -> Result<()> {
        if let UnitType::Type {
            type_signature,
            type_offset,
        } = unit.header.type_()
        {
            self.signatures
                .insert(type_signature.0, EntryRef::within(unit, type_offset));
        }
        let root = unit.entry(unit.header.root_offset())?;
        let producer = root
            .attr_value(gimli::DW_AT_producer)
            .map(|value| dwarf.string(unit, value));
        self.compilations.push(Compilation {
            language: root
                .attr_value_raw(gimli::DW_AT_language)
                .and_then(|value| value.u16_value())
                .map(DwLang),
            producer: producer.transpose()?.unwrap_or_default(),
        });
        let (mut entries, mut raw) = (unit.entries_raw(None)?, DebuggingInformationEntry::null());
        let mut open: Vec<u32> = Vec::new();
        while !entries.is_empty() {
            let next = self.slots.len() as u32;
            if entries.read_entry(&mut raw)? {
                let (entry, position) = (dwarf.entry(at, &raw)?, EntryRef::within(unit, raw.offset));
                self.slots.push(Slot {
                    entry,
                    position,
                    unit: at as u32,
                    parent: open.last().copied(),
                    end: next + 1,
                });
                if raw.has_children {
                    open.push(next);
                }
            } else if let Some(closed) = open.pop() {
                self.slots[closed as usize].end = next;
            }
        }
        Ok(())
    }

    /// Where in `slots` the entry is.
    pub(super) fn position_of(&self, link: EntryRef) -> Option<u32> {
        let position = match link {
            EntryRef::Signature(signature) => *self.signatures.get(&signature)?,
            EntryRef::Info(_) | EntryRef::Types(_) => link,
        };
        let at = self.slots.binary_search_by_key(&position, |slot| slot.position).ok()?;
        Some(at as u32)
    }
}
