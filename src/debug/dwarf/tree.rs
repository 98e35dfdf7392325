//! All the entries of an object, with the ways from one to another.

use std::sync::Arc;

use foldhash::HashMap;
use gimli::{DebuggingInformationEntry, DwLang, Result, UnitType};

use super::compilation::Compilation;
use super::entry::{Entry, Link};
use super::{Dwarf, Node, Unit};
use crate::debug::source::SourceFile;
use crate::model::Name;

pub(in crate::debug) struct Tree<'a> {
    pub(super) files: Vec<Arc<SourceFile>>,
    /// In the order of the file, where each entry is followed by its descendants.
    pub(super) slots: Vec<Slot<'a>>,
    signatures: HashMap<u64, Link>,
    pub(super) compilations: Vec<Compilation<'a>>,
}

pub(super) struct Slot<'a> {
    pub(super) entry: Entry<'a>,
    position: Link,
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
        };
        dwarf
            .units
            .iter()
            .enumerate()
            .try_for_each(|(at, unit)| tree.add(dwarf, at, unit))?;
        Ok(tree)
    }

    fn add(&mut self, dwarf: &Dwarf<'a>, at: usize, unit: &Unit<'a>) -> Result<()> {
        if let UnitType::Type {
            type_signature,
            type_offset,
        } = unit.header.type_()
        {
            self.signatures
                .insert(type_signature.0, Link::within(unit, type_offset));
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
                let (entry, position) = (dwarf.entry(at, &raw)?, Link::within(unit, raw.offset));
                self.slots.push(Slot {
                    entry,
                    position,
                    unit: at as u32,
                    parent: open.last().copied(),
                    end: next + 1,
                });
                open.extend(raw.has_children.then_some(next));
            } else if let Some(closed) = open.pop() {
                self.slots[closed as usize].end = next;
            }
        }
        Ok(())
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.slots.len() as u32).map(|at| Node { tree: self, at })
    }

    /// The functions and variables that have symbols.
    pub fn symbols(&self) -> Symbols<'_> {
        let mut by_name: HashMap<&[u8], Node> = HashMap::default();
        let rank = |node: Node| (!node.is_declaration, node.has_linkage(), node.has_body);
        for node in self.nodes().filter(|node| node.may_have_symbol()) {
            let Some(name) = node.inherited(|entry| entry.link_name).or_else(|| node.name()) else {
                continue;
            };
            let best = by_name.entry(name).or_insert(node);
            if rank(node) > rank(*best) {
                *best = node;
            }
        }
        Symbols(by_name)
    }

    pub(super) fn follow(&self, link: Link) -> Option<Node<'_>> {
        let position = if let Link::Signature(signature) = link {
            *self.signatures.get(&signature)?
        } else {
            link
        };
        let at = self.slots.binary_search_by_key(&position, |slot| slot.position).ok()?;
        Some(Node {
            tree: self,
            at: at as u32,
        })
    }
}

pub(in crate::debug) struct Symbols<'t>(HashMap<&'t [u8], Node<'t>>);

impl<'t> Symbols<'t> {
    /// The name's definition, or failing that its declaration.
    pub fn get(&self, name: Name) -> Option<Node<'t>> {
        [name.bare, name.direct()]
            .iter()
            .find_map(|spelling| self.0.get(spelling).copied())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'t [u8], Node<'t>)> {
        self.0.iter().map(|(&name, &node)| (name, node))
    }
}
