//! The entry that describes each link name.

use foldhash::HashMap;

use super::node::Node;
use super::tree::Tree;
use crate::model::Name;

pub(in crate::debug) struct Symbols<'t>(HashMap<&'t [u8], Node<'t>>);

impl Tree<'_> {
    /// The functions and variables that have symbols.
    pub fn symbols(&self) -> Symbols<'_> {
        let mut by_name: HashMap<&[u8], Node> = HashMap::default();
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
}

/// Of several entries for one name, the highest tells most.
fn rank(node: Node) -> impl Ord {
    (!node.is_declaration, node.has_linkage(), node.has_body)
}

impl<'t> Symbols<'t> {
    /// The name's definition, or failing that its declaration.
    pub fn get(&self, name: Name) -> Option<Node<'t>> {
        self.0.get(name.bare).or_else(|| self.0.get(name.direct())).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'t [u8], Node<'t>)> {
        self.0.iter().map(|(&name, &node)| (name, node))
    }
}
