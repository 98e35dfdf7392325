//! All the entries of an object, with the ways from one to another.

use std::iter::successors;
use std::sync::Arc;

use foldhash::HashMap;
use gimli::{DebuggingInformationEntry, DwLang, DwTag, Result, UnitType};

use super::entry::{Entry, Link};
use super::{Dwarf, Unit};
use crate::debug::source::{Source, SourceFile};
use crate::model::Name;

/// Bounds the chains of origins and of scopes, which damage could turn into loops.
const LONGEST_CHAIN: usize = 16;

pub(in crate::debug) struct Tree<'a> {
    files: Vec<Arc<SourceFile>>,
    /// In the order of the file, where each entry is followed by its descendants.
    slots: Vec<Slot<'a>>,
    signatures: HashMap<u64, Link>,
    compilations: Vec<Compilation<'a>>,
}

struct Slot<'a> {
    entry: Entry<'a>,
    position: Link,
    unit: u32,
    parent: Option<u32>,
    /// Just past its last descendant.
    end: u32,
}

/// How a unit was compiled.
pub(in crate::debug) struct Compilation<'a> {
    language: Option<DwLang>,
    /// The compiler, and for GCC its flags.
    producer: &'a [u8],
}

impl Compilation<'_> {
    pub fn is_cpp(&self) -> bool {
        self.language_name().contains("_plus_plus")
    }

    /// Whether it is C, C++ or Objective-C, of any year.
    pub fn is_c_family(&self) -> bool {
        let family = self.language_name().trim_end_matches(|letter: char| letter.is_ascii_digit());
        self.is_cpp() || matches!(family, "DW_LANG_C" | "DW_LANG_ObjC")
    }

    /// GCC's `-g1` describes each function as if it took and returned nothing.
    pub fn may_omit_types(&self) -> bool {
        let level = self
            .producer
            .rsplit(|&byte| byte == b' ')
            .find(|flag| matches!(flag, [b'-', b'g'] | [b'-', b'g', b'0'..=b'3']));
        self.producer.starts_with(b"GNU") && level.is_none_or(|flag| flag == b"-g1")
    }

    fn language_name(&self) -> &'static str {
        self.language.and_then(|language| language.static_string()).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
pub(in crate::debug) struct Node<'t> {
    tree: &'t Tree<'t>,
    pub at: u32,
}

impl<'a> Tree<'a> {
    pub fn read(dwarf: &Dwarf<'a>) -> Result<Self> {
        let mut tree = Self {
            files: dwarf.files.clone(),
            slots: Vec::new(),
            signatures: HashMap::default(),
            compilations: Vec::new(),
        };
        dwarf.units.iter().enumerate().try_for_each(|(at, unit)| tree.add(dwarf, at, unit))?;
        Ok(tree)
    }

    fn add(&mut self, dwarf: &Dwarf<'a>, at: usize, unit: &Unit<'a>) -> Result<()> {
        if let UnitType::Type { type_signature, type_offset } = unit.header.type_() {
            self.signatures.insert(type_signature.0, Link::within(unit, type_offset));
        }
        let root = unit.entry(unit.header.root_offset())?;
        let producer = root.attr_value(gimli::DW_AT_producer).map(|value| dwarf.sections.attr_string(unit, value));
        self.compilations.push(Compilation {
            language: root.attr_value_raw(gimli::DW_AT_language).and_then(|value| value.u16_value()).map(DwLang),
            producer: producer.transpose()?.map_or(&[], |producer| producer.slice()),
        });
        let (mut entries, mut raw) = (unit.entries_raw(None)?, DebuggingInformationEntry::null());
        let mut open: Vec<u32> = Vec::new();
        while !entries.is_empty() {
            let next = self.slots.len() as u32;
            if entries.read_entry(&mut raw)? {
                let (entry, position) = (dwarf.entry(at, &raw)?, Link::within(unit, raw.offset));
                self.slots.push(Slot { entry, position, unit: at as u32, parent: open.last().copied(), end: next + 1 });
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
        let rank = |node: Node| (!node.is_declaration, node.has_linkage());
        for node in self.nodes().filter(|node| node.may_have_symbol()) {
            let Some(name) = node.inherited(|entry| entry.link_name).or_else(|| node.name()) else { continue };
            let best = by_name.entry(name).or_insert(node);
            if rank(node) > rank(*best) {
                *best = node;
            }
        }
        Symbols(by_name)
    }

    fn follow(&self, link: Link) -> Option<Node<'_>> {
        let position = if let Link::Signature(signature) = link { *self.signatures.get(&signature)? } else { link };
        let at = self.slots.binary_search_by_key(&position, |slot| slot.position).ok()?;
        Some(Node { tree: self, at: at as u32 })
    }
}

pub(in crate::debug) struct Symbols<'t>(HashMap<&'t [u8], Node<'t>>);

impl<'t> Symbols<'t> {
    /// The name's definition, or failing that its declaration.
    pub fn get(&self, name: Name) -> Option<Node<'t>> {
        [name.bare, name.direct()].iter().find_map(|spelling| self.0.get(spelling).copied())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'t [u8], Node<'t>)> {
        self.0.iter().map(|(&name, &node)| (name, node))
    }
}

impl<'t> std::ops::Deref for Node<'t> {
    type Target = Entry<'t>;

    fn deref(&self) -> &Entry<'t> {
        &self.slot().entry
    }
}

impl<'t> Node<'t> {
    fn slot(self) -> &'t Slot<'t> {
        &self.tree.slots[self.at as usize]
    }

    pub fn is(self, tag: DwTag) -> bool {
        self.tag == Some(tag)
    }

    pub fn compilation(self) -> &'t Compilation<'t> {
        &self.tree.compilations[self.slot().unit as usize]
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let child = move |at: u32| (at < self.slot().end).then_some(Self { at, ..self });
        successors(child(self.at + 1), move |previous| child(previous.slot().end))
    }

    /// Itself, and then each entry that it takes attributes from.
    pub fn origins(self) -> impl Iterator<Item = Self> {
        successors(Some(self), |node| node.tree.follow(node.origin?)).take(LONGEST_CHAIN)
    }

    pub fn inherited<T>(self, attribute: impl Fn(&'t Entry<'t>) -> Option<T>) -> Option<T> {
        self.origins().find_map(|node| attribute(&node.slot().entry))
    }

    /// The namespaces, classes, functions and blocks that it was declared in, innermost first.
    pub fn scopes(self) -> impl Iterator<Item = Self> {
        let scope = |node: &Self| Some(Self { at: node.origins().last()?.slot().parent?, ..*node });
        successors(scope(&self), scope).take(LONGEST_CHAIN).filter(|node| node.slot().parent.is_some())
    }

    pub fn name(self) -> Option<&'t [u8]> {
        self.inherited(|entry| entry.name)
    }

    /// None for `void`.
    pub fn ty(self) -> Option<Self> {
        self.tree.follow(self.inherited(|entry| entry.ty)?)
    }

    pub fn has_type(self) -> bool {
        self.inherited(|entry| entry.ty).is_some()
    }

    /// Whether it was declared inside a function.
    pub fn is_local(self) -> bool {
        self.scopes().any(|scope| scope.is(gimli::DW_TAG_subprogram) || scope.is(gimli::DW_TAG_lexical_block))
    }

    pub fn has_linkage(self) -> bool {
        self.origins().any(|node| node.is_external)
    }

    pub fn source(self) -> Option<Source> {
        let file = self.tree.files.get(self.inherited(|entry| entry.file)? as usize)?.clone();
        Some(Source { file, line: self.inherited(|entry| entry.line).filter(|&line| line > 0)? })
    }

    fn may_have_symbol(self) -> bool {
        self.is(gimli::DW_TAG_subprogram) || self.is(gimli::DW_TAG_variable) && (self.is_stored() || self.has_linkage())
    }

    /// Whether a variable lives as long as the program or a thread does.
    pub fn is_stored(self) -> bool {
        self.number.is_some() || self.is_thread_local
    }
}
