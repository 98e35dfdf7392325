//! An entry in its place in the tree: its children, scopes, type and source line.

use std::iter::successors;

use gimli::DwTag;

use super::compilation::Compilation;
use super::entry::Entry;
use super::tree::{Slot, Tree};
use crate::debug::source::Source;

/// Bounds the chains of origins and of scopes, which damage could turn into loops.
const LONGEST_CHAIN: usize = 16;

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
        let scope = |node: &Self| {
            Some(Self {
                at: node.origins().last()?.slot().parent?,
                ..*node
            })
        };
        successors(scope(&self), scope)
            .take(LONGEST_CHAIN)
            .filter(|node| node.slot().parent.is_some())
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
        const MOST_STEPS: usize = 256;
        let is_argument = |node: &Self| {
            node.is(gimli::DW_TAG_template_type_parameter) || node.is(gimli::DW_TAG_GNU_template_parameter_pack)
        };
        let arguments = |node: Self| {
            let templates = node
                .scopes()
                .chain([node])
                .filter(|scope| !scope.is(gimli::DW_TAG_namespace));
            templates
                .flat_map(Self::origins)
                .flat_map(Self::children)
                .filter(is_argument)
        };
        let shows_it = |node: Self| {
            let marks = [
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
            node.name().is_some_and(|name| {
                marks
                    .iter()
                    .any(|mark| memchr::memmem::find(name, mark.as_bytes()).is_some())
            })
        };
        let mut pending: Vec<Self> = arguments(self).collect();
        for _ in 0..MOST_STEPS {
            let Some(node) = pending.pop() else {
                return self.scopes().chain([self]).any(shows_it);
            };
            if is_argument(&node) {
                pending.extend(node.children().chain(node.ty()));
            } else if node.is_local() || node.scopes().any(|scope| scope.name().is_none()) {
                return true;
            } else {
                pending.extend(arguments(node).chain(node.ty().filter(|_| !node.is(gimli::DW_TAG_enumeration_type))));
            }
        }
        true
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
