//! What `--deep` keeps of each unit's debug information.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::coverage::with_types;
use super::dwarf::{Node, Symbols, Tree};
use super::source::Source;
use super::statics::{self, Static};
use super::types::{Converter, Id, Pool, Side, Type};
use crate::format::debug_sections::DebugSections;
use crate::index::{Entry, Index};
use crate::link::Resolution;
use crate::model::words::list;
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
    was_cut_short: bool,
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
        let all = all.into_inner().unwrap_or_else(PoisonError::into_inner);

        let cut_short = all.digests.iter().filter(|(_, digest)| digest.was_cut_short);
        let units = list(
            cut_short
                .map(|(&unit, _)| index.inputs.short_name(unit))
                .sorted()
                .dedup(),
        );
        if !units.is_empty() {
            index
                .inputs
                .gaps
                .add(format!("--deep left out the most deeply nested types of {units}"));
        }
        all
    }

    /// None for a unit that has no types.
    pub fn digest(&self, unit: UnitId) -> Option<&Digest> {
        self.digests.get(&unit)
    }

    /// None for a unit that has no types.
    pub fn side(&self, unit: UnitId) -> Option<Side<'_>> {
        let digest = self.digest(unit)?;
        Some(Side {
            pool: &self.pool,
            is_cpp: digest.is_cpp,
            records: &digest.records,
        })
    }

    pub fn declaration(&self, entry: Entry) -> Option<&Declaration> {
        self.digests.get(&entry.unit)?.declarations.get(&entry.symbol)
    }

    fn of_unit(id: UnitId, unit: &Unit, sections: &DebugSections, tree: &Tree) -> Self {
        let mut converter = Converter::new(tree);
        let symbols = tree.symbols();
        let mut digest = Digest {
            is_cpp: tree.nodes().next().is_some_and(|node| node.compilation().is_cpp()),
            ..Digest::default()
        };

        for (at, symbol) in (0..).zip(&unit.symbols) {
            let name = Name::new(symbol.key(), unit.target);
            if let Some(declaration) = declaration(&mut converter, &symbols, symbol, name) {
                digest.declarations.insert(at, declaration);
            }
        }
        digest.add_records(&mut converter, tree);
        digest.statics = statics::in_headers(unit, sections, tree, &mut converter);

        let mut bodies = Pool::default();
        for (name, node) in symbols.iter() {
            if let Some(body) = body(name, node) {
                digest.functions.push((Id::of(&name), bodies.add(body)));
            }
        }
        digest.was_cut_short = tree.was_cut_short.get();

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
        converter.return_type_of(node, true)
    } else {
        converter.type_of(node)
    };
    Some(Declaration {
        ty,
        source: node.source()?,
    })
}

/// None unless the user wrote it, and other units may define it too.
fn body(name: &[u8], node: Node) -> Option<Body> {
    let is_defined_function = node.is(gimli::DW_TAG_subprogram) && node.has_body;
    if !is_defined_function || node.origins().any(|origin| origin.is_artificial) {
        return None;
    }
    let is_shared = name.starts_with(b"_Z") && node.has_linkage() && !node.is_local();
    if !is_shared {
        return None;
    }

    let source = node.source().filter(|source| !source.file.is_system)?;
    Some(Body {
        link_name: name.to_vec(),
        source,
    })
}

/// Whether every unit that has this name must mean the same by it.
fn is_one_class(pool: &Pool<Type>, record: Id, node: Node) -> bool {
    let Some(record) = pool.record(record) else {
        return false;
    };

    // If `std::vector<T>` differs, the cause is `T`. And a user cannot mend the system's nested or reserved types.
    let is_systems = record.members.is_none();
    let is_nested = node.scopes().next().is_some();
    let is_internal = is_systems && (node.is_template_instance() || is_nested || record.name.starts_with('_'));
    !is_internal && node.scopes().all(|scope| scope.name().is_some()) && !node.has_private_argument()
}
