//! An entry in its place in the tree: its children, scopes, type and source line.

use std::iter::successors;

use gimli::DwTag;

use super::compilation::Compilation;
use super::entry::{Entry, EntryRef};
use super::tree::{Slot, Tree};
use crate::debug::source::Source;

/// Bounds the chains of origins and of scopes, which damage could turn into loops.
const LONGEST_CHAIN: usize = 16;
/// Bounds the walk through a template's arguments, and theirs.
const MOST_ARGUMENT_STEPS: usize = 256;
/// How compilers write a template argument that no other unit can name: a type in an unnamed namespace,
/// a lambda, a function's local type, or an address.
const PRIVATE_ARGUMENT_MARKS: [&str; 10] = [
    "(anonymous",
    "{anonymous}",
    "<lambda",
    "(lambda",
    "<unnamed",
    "(unnamed",
    ")::",
    "(&",
    "<&",
    ", &",
];

#[derive(Clone, Copy)]
pub(in crate::debug) struct Node<'t> {
    pub(super) tree: &'t Tree<'t>,
    pub at: u32,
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
        let scopes = successors(self.scope(), |node| node.scope()).filter(|node| node.slot().parent.is_some());
        scopes.enumerate().map_while(|(depth, scope)| {
            if depth == LONGEST_CHAIN {
                scope.note_cut_short();
                return None;
            }
            Some(scope)
        })
    }

    fn scope(self) -> Option<Self> {
        let at = self.origins().last()?.slot().parent?;
        Some(Self { at, ..self })
    }

    /// Records that a bound on work kept a part of the tree from being looked at.
    pub fn note_cut_short(self) {
        self.tree.was_cut_short.set(true);
    }

    /// Whether its own name has template arguments, as `vector<int>` does.
    pub fn is_template_instance(self) -> bool {
        self.name().is_some_and(|name| name.contains(&b'<'))
    }

    /// Whether it has a name that every compiler spells alike.
    pub fn has_portable_name(self) -> bool {
        !self.is_template_instance() && self.name().is_some_and(|name| !name.contains(&b'('))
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
        self.scopes()
            .any(|scope| scope.is(gimli::DW_TAG_subprogram) || scope.is(gimli::DW_TAG_lexical_block))
    }

    pub fn has_linkage(self) -> bool {
        self.origins().any(|node| node.is_external)
    }

    /// Whether it is in an instance of a template for a type that is the unit's own, so that its name
    /// means something else in each unit. GCC shows that in the name, and Clang in the arguments.
    pub fn has_private_argument(self) -> bool {
        let mut pending: Vec<Self> = self.template_arguments().collect();
        for _ in 0..MOST_ARGUMENT_STEPS {
            let Some(node) = pending.pop() else {
                return self.scopes().chain([self]).any(Self::name_shows_private_argument);
            };
            if node.is_template_argument() {
                pending.extend(node.children().chain(node.ty()));
                continue;
            }
            if node.is_local() || node.scopes().any(|scope| scope.name().is_none()) {
                return true;
            }

            pending.extend(node.template_arguments());
            if !node.is(gimli::DW_TAG_enumeration_type) {
                pending.extend(node.ty());
            }
        }

        // Taking it for private leaves it out of the comparison, which raises no false alarm.
        self.note_cut_short();
        true
    }

    fn is_template_argument(self) -> bool {
        self.is(gimli::DW_TAG_template_type_parameter) || self.is(gimli::DW_TAG_GNU_template_parameter_pack)
    }

    /// Its own, and those of the classes and functions around it.
    fn template_arguments(self) -> impl Iterator<Item = Self> {
        self.scopes()
            .chain([self])
            .filter(|scope| !scope.is(gimli::DW_TAG_namespace))
            .flat_map(Self::origins)
            .flat_map(Self::children)
            .filter(|child| child.is_template_argument())
    }

    fn name_shows_private_argument(self) -> bool {
        let name = self.name().unwrap_or_default();
        PRIVATE_ARGUMENT_MARKS
            .iter()
            .any(|mark| memchr::memmem::find(name, mark.as_bytes()).is_some())
    }

    pub fn source(self) -> Option<Source> {
        let file = self
            .tree
            .files
            .get(self.inherited(|entry| entry.file)? as usize)?
            .clone();
        Some(Source {
            file,
            line: self.inherited(|entry| entry.line).filter(|&line| line > 0)?,
        })
    }

    pub(super) fn may_have_symbol(self) -> bool {
        self.is(gimli::DW_TAG_subprogram) || self.is(gimli::DW_TAG_variable) && (self.is_stored() || self.has_linkage())
    }

    /// Whether a variable lives as long as the program or a thread does.
    pub fn is_stored(self) -> bool {
        self.number.is_some() || self.is_thread_local
    }
}

impl Tree<'_> {
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.slots.len() as u32).map(|at| Node { tree: self, at })
    }

    fn follow(&self, link: EntryRef) -> Option<Node<'_>> {
        let at = self.position_of(link)?;
        Some(Node { tree: self, at })
    }
}
