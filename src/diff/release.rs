//! What one release of a library offers and needs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::contract::{Global, Surface};
use crate::index::Index;
use crate::model::{Form, Inputs, Name, Target, UnitId};

/// One target of one release.
pub(crate) struct Release<'a> {
    pub inputs: &'a Inputs<'a>,
    pub units: Vec<UnitId>,
    pub target: Target,
    pub(super) exports: BTreeMap<&'a [u8], Global<'a>>,
    pub(super) needs: BTreeMap<&'a [u8], Vec<Global<'a>>>,
}

/// An export of a shared library, under one ELF version.
#[derive(Clone, Copy)]
pub(crate) struct Versioned<'a> {
    pub unit: UnitId,
    pub name: Name<'a>,
    pub version: &'a [u8],
}

impl<'a> Release<'a> {
    pub fn of(index: &'a Index<'a>) -> Self {
        let surface = Surface::whole(index).libraries();

        let mut exports = BTreeMap::new();
        for (name, definitions) in surface.definitions() {
            if let Some(export) = definitions.into_iter().min_by_key(preference)
                && !export.is_tool_made()
                && !export.name.is_main()
            {
                exports.insert(name, export);
            }
        }

        Self {
            inputs: index.inputs,
            target: index.target,
            exports,
            needs: surface.needs(),
            units: surface.units,
        }
    }

    pub fn name<'n>(&self, link_name: &'n [u8]) -> Name<'n> {
        Name::new(link_name, self.target)
    }

    /// The exports that `other` lacks. Inline functions come and go with the optimiser, so they do not count,
    /// where they can be told from the rest.
    pub(super) fn beyond(&self, other: &Self) -> Vec<Global<'a>> {
        self.exports
            .values()
            .filter(|global| !other.exports.contains_key(global.name.link))
            .filter(|global| !global.is_merged() || global.is_opaque())
            .copied()
            .collect()
    }

    /// Whether some of it is known only by an archive's index, which does not tell what it needs.
    pub fn has_opaque_units(&self) -> bool {
        self.units.iter().any(|&unit| self.inputs[unit].form == Form::Opaque)
    }

    pub fn versions(&self) -> Vec<Versioned<'a>> {
        let mut versions = Vec::new();
        for &unit in &self.units {
            for &(name, version) in &self.inputs[unit].image.versions {
                // The linker also defines a symbol for each version itself, such as `V1@V1`.
                if name != version {
                    versions.push(Versioned {
                        unit,
                        name: self.name(name),
                        version,
                    });
                }
            }
        }
        versions
    }

    /// The shared libraries that it loads, each with the first unit that does.
    pub(super) fn loaded(&self) -> BTreeMap<&'a [u8], UnitId> {
        let mut loaded = BTreeMap::new();
        for &unit in &self.units {
            for &library in &self.inputs[unit].image.needed {
                loaded.entry(library).or_insert(unit);
            }
        }
        loaded
    }
}

/// Which of a name's definitions stands for it, the lowest first: strong, then visible, then large.
/// The members' order plays no part, so that reordering an archive is no change.
fn preference(global: &Global) -> impl Ord + use<> {
    let symbol = global.symbol;
    (!symbol.is_strong(), symbol.hidden, Reverse(symbol.size))
}
