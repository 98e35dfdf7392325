//! From DWARF's entries to types.

use foldhash::HashMap;
use itertools::Itertools;

use super::{Function, Id, Kind, Member, Part, Pool, Record, Scalar, Type};
use crate::debug::dwarf::{Node, Tree};
use crate::model::words::text;

/// Bounds how deep a type nests, and with that the stack of all who walk it.
const DEEPEST: u32 = 48;
const LONGEST_NAME: usize = 2048;

pub(in crate::debug) struct Converter<'t> {
    pub pool: Pool<Type>,
    /// By entry. A type that contains itself is unknown from within.
    done: HashMap<u32, Id>,
    heights: HashMap<Id, u32>,
    /// For each unnamed record, the typedef that it goes by.
    typedefs: HashMap<u32, Node<'t>>,
    depth: u32,
    /// The greatest height among the parts of the type in hand.
    height: u32,
}

impl<'t> Converter<'t> {
    pub fn new(tree: &'t Tree<'t>) -> Self {
        let mut typedefs = HashMap::default();
        for typedef in tree.nodes().filter(|node| node.is(gimli::DW_TAG_typedef)) {
            if let Some(unnamed) = typedef.ty().filter(|ty| keyword(*ty).is_some() && ty.name().is_none()) {
                typedefs.entry(unnamed.at).or_insert(typedef);
            }
        }
        Self {
            pool: Pool::default(),
            done: HashMap::default(),
            heights: HashMap::default(),
            typedefs,
            depth: 0,
            height: 0,
        }
    }

    /// The type of a function or a variable.
    pub fn type_of(&mut self, node: Node<'t>) -> Id {
        if node.is(gimli::DW_TAG_subprogram) {
            self.convert(node)
        } else {
            self.inner(node)
        }
    }

    /// The function as one that does not state its parameters, for where its link name does.
    pub fn return_type_of(&mut self, node: Node<'t>) -> Id {
        let returns = self.inner(node);
        self.pool.add(Type::Function(Function {
            returns,
            parameters: Vec::new(),
            is_variadic: true,
            is_prototyped: false,
        }))
    }

    /// A tag and the record that it stands for, if the entry defines one outside any function.
    pub fn definition(&mut self, node: Node<'t>) -> Option<(Id, Id)> {
        let is_c_enum = node.is(gimli::DW_TAG_enumeration_type) && !node.compilation().is_cpp();
        let keyword = keyword(node).filter(|_| !node.is_declaration && node.size.is_some() && !is_c_enum)?;
        let (name, is_typedef) = self.tag(node).filter(|_| !node.is_local())?;
        let record = self.record(node, keyword, name.clone());
        Some((self.pool.add(Type::Tag { name, is_typedef }), self.pool.add(record)))
    }

    fn tag(&self, node: Node<'t>) -> Option<(String, bool)> {
        let named = if node.name().is_some() {
            node
        } else {
            *self.typedefs.get(&node.at)?
        };
        let mut name = name_of(named);
        for scope in named.scopes().filter(|_| node.compilation().is_cpp()) {
            let scope = self.typedefs.get(&scope.at).copied().unwrap_or(scope);
            name = format!(
                "{}::{name}",
                scope.name().map_or("(unnamed)".to_owned(), |_| name_of(scope))
            );
        }
        Some((name, named.at != node.at))
    }

    fn inner(&mut self, node: Node<'t>) -> Id {
        match node.ty() {
            Some(ty) => self.convert(ty),
            None => self.pool.add(if node.has_type() { Type::Unknown } else { Type::Void }),
        }
    }

    fn convert(&mut self, node: Node<'t>) -> Id {
        let id = self
            .done
            .get(&node.at)
            .copied()
            .unwrap_or_else(|| self.convert_anew(node));
        self.height = self.height.max(self.heights.get(&id).copied().unwrap_or(0));
        id
    }

    fn convert_anew(&mut self, node: Node<'t>) -> Id {
        let unknown = self.pool.add(Type::Unknown);
        self.done.insert(node.at, unknown);
        let outer_height = std::mem::take(&mut self.height);
        self.depth += 1;
        let ty = (self.depth < DEEPEST).then(|| self.build(node)).flatten();
        self.depth -= 1;
        let height = std::mem::replace(&mut self.height, outer_height) + 1;
        let Some(ty) = ty.filter(|_| height < DEEPEST) else {
            return unknown;
        };
        let id = self.pool.add(ty);
        self.heights.insert(id, height);
        self.done.insert(node.at, id);
        id
    }

    fn build(&mut self, node: Node<'t>) -> Option<Type> {
        Some(match node.tag? {
            gimli::DW_TAG_base_type => Type::Scalar(Scalar {
                name: name_of(node),
                kind: kind(node)?,
                size: node.size?,
            }),
            gimli::DW_TAG_enumeration_type => {
                let name = format!("enum {}", self.tag(node).map_or("{...}".to_owned(), |(name, _)| name));
                Type::Scalar(Scalar {
                    name,
                    kind: Kind::Enum,
                    size: node.inherited(|entry| entry.size)?,
                })
            }
            gimli::DW_TAG_typedef => Type::Typedef {
                name: name_of(node),
                of: self.inner(node),
            },
            gimli::DW_TAG_const_type => Type::Qualified {
                word: "const",
                of: self.inner(node),
            },
            gimli::DW_TAG_volatile_type => Type::Qualified {
                word: "volatile",
                of: self.inner(node),
            },
            gimli::DW_TAG_restrict_type => Type::Qualified {
                word: "restrict",
                of: self.inner(node),
            },
            gimli::DW_TAG_atomic_type => Type::Qualified {
                word: "_Atomic",
                of: self.inner(node),
            },
            gimli::DW_TAG_pointer_type => Type::Pointer {
                sigil: "*",
                to: self.inner(node),
            },
            gimli::DW_TAG_reference_type => Type::Pointer {
                sigil: "&",
                to: self.inner(node),
            },
            // Older DWARF cannot tell the two references apart, so they compare as one.
            gimli::DW_TAG_rvalue_reference_type => Type::Pointer {
                sigil: "&&",
                to: self.inner(node),
            },
            gimli::DW_TAG_array_type => self.array(node)?,
            gimli::DW_TAG_subroutine_type | gimli::DW_TAG_subprogram => self.function(node)?,
            _ => {
                let keyword = keyword(node)?;
                // A stub stands for a type that has a unit of its own.
                let node = node.origins().find(|origin| origin.size.is_some()).unwrap_or(node);
                match self.tag(node) {
                    Some((name, _)) if node.is_local() => Type::Typedef {
                        name,
                        of: self.pool.add(Type::Unknown),
                    },
                    Some((name, is_typedef)) => Type::Tag { name, is_typedef },
                    None => node.size.map(|_| self.record(node, keyword, String::new()))?,
                }
            }
        })
    }

    fn array(&mut self, node: Node<'t>) -> Option<Type> {
        let ranges = node.children().filter(|child| child.is(gimli::DW_TAG_subrange_type));
        let lengths = ranges
            .map(|range| range.number.filter(|&length| length > 0))
            .collect_vec();
        let (&length, rest) = lengths.split_first().filter(|_| lengths.len() < DEEPEST as usize)?;
        let element = self.inner(node);
        self.height += rest.len() as u32;
        let of = rest
            .iter()
            .rfold(element, |of, &length| self.pool.add(Type::Array { of, length }));
        Some(Type::Array { of, length })
    }

    fn function(&mut self, node: Node<'t>) -> Option<Type> {
        // An optimised copy may lack parameters that the function has.
        let whole = node
            .origins()
            .filter(|origin| !origin.is_declaration)
            .last()
            .unwrap_or(node);
        let parameters = whole
            .children()
            .filter(|child| child.is(gimli::DW_TAG_formal_parameter));
        Some(Type::Function(Function {
            returns: self.inner(node),
            parameters: parameters.map(|parameter| self.inner(parameter)).collect(),
            is_variadic: whole
                .children()
                .any(|child| child.is(gimli::DW_TAG_unspecified_parameters)),
            is_prototyped: node.origins().any(|origin| origin.is_prototyped) || node.compilation().is_cpp(),
        }))
    }

    fn record(&mut self, node: Node<'t>, keyword: &'static str, name: String) -> Type {
        let source = node.source();
        let members = source.as_ref().is_some_and(|source| !source.file.is_system).then(|| {
            let members = node.children().filter_map(|child| self.member(child));
            members.sorted_by_key(|member| member.part).collect()
        });
        Type::Record(Record {
            keyword,
            name,
            size: node.size.unwrap_or(0),
            members,
            source,
        })
    }

    /// Leaves out what compilers describe each in their own way, such as the vtable pointer.
    fn member(&mut self, node: Node<'t>) -> Option<Member> {
        let is_special = || {
            node.name
                .is_none_or(|name| name.starts_with(b"~") || name.starts_with(b"operator "))
        };
        let (part, ty) = match node.tag.filter(|_| !node.is_artificial)? {
            gimli::DW_TAG_inheritance => (Part::Base, self.inner(node)),
            gimli::DW_TAG_member if !node.is_declaration && !node.is_external => (Part::Field, self.inner(node)),
            gimli::DW_TAG_subprogram if node.is_virtual && !is_special() => {
                (Part::VirtualFunction, self.return_type_of(node))
            }
            gimli::DW_TAG_enumerator => (Part::Enumerator, self.pool.add(Type::Unknown)),
            _ => return None,
        };
        let position = (!node.is_virtual).then(|| node.number.unwrap_or(0));
        // Clang describes a bit-field that fills its type as a plain member.
        let whole = if let Type::Scalar(Scalar { size, .. }) = self.pool[self.pool.plain(ty)] {
            size.saturating_mul(8)
        } else {
            0
        };
        Some(Member {
            part,
            name: name_of(node),
            ty,
            position,
            bits: node.bits.filter(|&bits| u64::from(bits) != whole),
        })
    }
}

fn name_of(node: Node) -> String {
    let name = node.name().unwrap_or_default();
    match name.get(..LONGEST_NAME) {
        Some(start) => format!("{}...{:x}", text(start), Id::of(&name).0),
        None => text(name),
    }
}

fn keyword(node: Node) -> Option<&'static str> {
    match node.tag? {
        gimli::DW_TAG_structure_type => Some("struct"),
        gimli::DW_TAG_class_type => Some("class"),
        gimli::DW_TAG_union_type => Some("union"),
        gimli::DW_TAG_enumeration_type => Some("enum"),
        _ => None,
    }
}

fn kind(node: Node) -> Option<Kind> {
    match node.encoding? {
        _ if matches!(node.name, Some(b"char" | b"wchar_t")) => Some(Kind::Character),
        _ if matches!(node.name, Some(b"__float128" | b"_Float128")) => Some(Kind::Float128),
        gimli::DW_ATE_signed | gimli::DW_ATE_signed_char => Some(Kind::Signed),
        gimli::DW_ATE_unsigned | gimli::DW_ATE_unsigned_char | gimli::DW_ATE_UTF => Some(Kind::Unsigned),
        gimli::DW_ATE_boolean => Some(Kind::Boolean),
        gimli::DW_ATE_float => Some(Kind::Float),
        gimli::DW_ATE_complex_float => Some(Kind::Complex),
        _ => None,
    }
}
