//! Functions whose bodies only the debug information still shows.

use foldhash::HashSet;

use super::dwarf::{Dwarf, Node, Tree};
use super::excerpt;
use super::source::Source;
use crate::format::debug_sections::{self, DebugSections};
use crate::model::Unit;

pub(crate) struct Inlined<'n> {
    pub name: &'n [u8],
    /// As opposed to `static`.
    pub is_external: bool,
    pub source: Source,
}

/// Those of `wanted` that the unit has a body for. They are bare names, which no symbol of the unit defines.
pub(crate) fn inlined_functions<'n>(unit: &Unit, wanted: &HashSet<&'n [u8]>) -> Vec<Inlined<'n>> {
    if wanted.is_empty() || !unit.has_dwarf || !mentions_any(unit, wanted) {
        return Vec::new();
    }
    read(unit, wanted).unwrap_or_default()
}

/// Spares nearly every unit from having its entries read.
fn mentions_any(unit: &Unit, wanted: &HashSet<&[u8]>) -> bool {
    let strings = debug_sections::strings(unit).unwrap_or_default();
    strings.split(|&byte| byte == 0).any(|string| wanted.contains(string))
}

fn read<'n>(unit: &Unit, wanted: &HashSet<&'n [u8]>) -> Option<Vec<Inlined<'n>>> {
    let sections = DebugSections::read(unit)?;
    let dwarf = Dwarf::read(&sections).ok()?;
    let tree = Tree::read(&dwarf).ok()?;

    let mut found = Vec::new();
    for node in tree.nodes().filter(|node| node.is(gimli::DW_TAG_subprogram)) {
        // A C++ function with no link name of its own, such as a static member, is not known by its plain name.
        let plain_name = node.name().filter(|_| node.scopes().next().is_none());
        if let Some(name) = node.inherited(|entry| entry.link_name).or(plain_name)
            && let Some(&name) = wanted.get(name)
            && let Some(source) = node.source()
            && !source.file.is_system
            && (node.has_body || is_inline_in_c(node, &source))
        {
            found.push(Inlined {
                name,
                is_external: node.has_linkage(),
                source,
            });
        }
    }
    Some(found)
}

/// Without optimisation, GCC records a plain `inline` function of C as a mere declaration.
fn is_inline_in_c(node: Node, source: &Source) -> bool {
    node.link_name.is_none() && excerpt::line_has_word(source, "inline")
}
