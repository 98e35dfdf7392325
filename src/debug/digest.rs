//! What `--deep` keeps of each unit's debug information.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use rayon::prelude::*;

use super::coverage::with_types;
use super::dwarf::{Node, Symbols, Tree};
use super::source::Source;
use super::statics::{self, Static};
use super::types::{Converter, Id, Pool, Side, Type};
use crate::format::debug_sections::DebugSections;
use crate::index::{Entry, Index};
use crate::link::Resolution;
use crate::model::{Name, Symbol, Unit, UnitId};

/// What `--deep` compares.
#[derive(Default)]
pub(crate) struct Types {
    pub pool: Pool<Type>,
    pub bodies: Pool<Body>,
    digests: HashMap<UnitId, Digest>,
}

#[derive(Default)]
pub(crate) struct Digest {
    pub is_cpp: bool,
    /// By position among the unit's symbols.
    declarations: HashMap<u32, Declaration>,
    /// The record that each tag stands for.
    pub records: HashMap<Id, Id>,
    /// The tags that must mean the same in a whole C++ program.
    pub classes: Vec<Id>,
    /// The C++ functions that it defines, each as a hash of its link name and its [`Body`].
    pub functions: Vec<(Id, Id)>,
    pub statics: Vec<Static>,
}

/// What a unit takes a symbol to be.
pub(crate) struct Declaration {
    pub ty: Id,
    pub source: Source,
}

/// Where a C++ function is defined.
#[derive(Hash)]
pub(crate) struct Body {
    /// Without the target's prefix.
    pub link_name: Vec<u8>,
    pub source: Source,
}

impl Types {
    pub fn read(index: &Index, resolution: &Resolution) -> Self {
        let all: Mutex<Self> = Mutex::default();
        resolution.units.par_iter().with_max_len(1).for_each(|&id| {
            let unit = &index.inputs[id];
            if let Ok(part) = with_types(unit, |sections, tree| Self::of_unit(id, unit, sections, tree)) {
                let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
                all.pool.absorb(part.pool);
                all.bodies.absorb(part.bodies);
                all.digests.extend(part.digests);
            }
        });
        all.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// None for a unit that has no types.
    pub fn side(&self, unit: UnitId) -> Option<Side<'_>> {
        Some(Side {
            pool: &self.pool,
            unit: self.digests.get(&unit)?,
        })
    }

    pub fn declaration(&self, entry: Entry) -> Option<&Declaration> {
        self.digests.get(&entry.unit)?.declarations.get(&entry.symbol)
    }

    fn of_unit(id: UnitId, unit: &Unit, sections: &DebugSections, tree: &Tree) -> Self {
        let (mut converter, symbols) = (Converter::new(tree), tree.symbols());
        let described = (0..).zip(&unit.symbols).filter_map(|(at, symbol)| {
            Some((
                at,
                declaration(&mut converter, &symbols, symbol, Name::new(symbol.key(), unit.target))?,
            ))
        });
        let mut digest = Digest {
            declarations: described.collect(),
            ..Digest::default()
        };
        digest.is_cpp = tree.nodes().next().is_some_and(|node| node.compilation().is_cpp());
        digest.add_records(&mut converter, tree);
        digest.statics = statics::in_headers(unit, sections, tree, &mut converter);
        let mut bodies = Pool::default();
        let functions = symbols
            .iter()
            .filter_map(|(name, node)| Some((Id::of(&name), bodies.add(body(name, node)?))));
        digest.functions = functions.collect();
        Self {
            pool: converter.pool,
            bodies,
            digests: [(id, digest)].into_iter().collect(),
        }
    }
}

impl Digest {
    fn add_records<'t>(&mut self, converter: &mut Converter<'t>, tree: &'t Tree<'t>) {
        let mut ambiguous = Vec::new();
        for node in tree.nodes() {
            let Some((tag, record)) = converter.definition(node) else {
                continue;
            };
            // An object that was linked from several sources may have several meanings for a tag.
            match self.records.insert(tag, record) {
                Some(other) if other != record => ambiguous.push(tag),
                None if node.compilation().is_cpp() && is_one_class(&converter.pool, record, node) => {
                    self.classes.push(tag)
                }
                _ => {}
            }
        }
        for tag in &ambiguous {
            self.records.remove(tag);
        }
    }
}

fn declaration<'t>(
    converter: &mut Converter<'t>,
    symbols: &Symbols<'t>,
    symbol: &Symbol,
    name: Name,
) -> Option<Declaration> {
    // A declaration in the defining unit is an alias's, and GCC gives its built-in functions no type.
    let node = symbols
        .get(name)
        .filter(|node| !(symbol.defined && node.is_declaration))?;
    if !node.has_linkage() || !node.compilation().is_c_family() || node.name()?.starts_with(b"__builtin_") {
        return None;
    }
    let states_parameters = name.is_mangled() && node.is(gimli::DW_TAG_subprogram);
    let ty = if states_parameters {
        converter.return_type_of(node)
    } else {
        converter.type_of(node)
    };
    Some(Declaration {
        ty,
        source: node.source()?,
    })
}

fn body(name: &[u8], node: Node) -> Option<Body> {
    let is_written = node.has_body && node.origins().all(|origin| !origin.is_artificial);
    let is_shared = || name.starts_with(b"_Z") && node.has_linkage() && !node.is_local();
    let source = (node.is(gimli::DW_TAG_subprogram) && is_written && is_shared()).then(|| node.source())??;
    (!source.file.is_system).then(|| Body {
        link_name: name.to_vec(),
        source,
    })
}

/// Whether every unit that has this name must mean the same by it.
fn is_one_class(pool: &Pool<Type>, record: Id, node: Node) -> bool {
    let Some(record) = pool.record(record) else {
        return false;
    };
    // The system's templates only echo their arguments, and its reserved names are its own affair.
    let is_internal = record.members.is_none() && (record.name.contains(['<', ':']) || record.name.starts_with('_'));
    !is_internal && node.scopes().all(|scope| scope.name().is_some()) && !node.has_private_argument()
}
