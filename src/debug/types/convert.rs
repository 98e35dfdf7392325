//! From DWARF's entries to types.

use foldhash::HashMap;
use itertools::Itertools;

use super::pool::{Id, Pool};
use super::shape::{Function, Keyword, Kind, Member, Part, PointerKind, Qualifier, Record, Scalar, Tag, Type};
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

    /// The type of a function of which only the return type is compared.
    pub fn return_type_of(&mut self, node: Node<'t>, has_parameters_in_name: bool) -> Id {
        let returns = self.inner(node);
        self.pool.add(Type::Function(Function {
            returns,
            parameters: Vec::new(),
            is_variadic: true,
            is_prototyped: false,
            has_parameters_in_name,
        }))
    }

    /// A tag and the record that it stands for, if the entry defines one outside any function.
    pub fn definition(&mut self, node: Node<'t>) -> Option<(Id, Id)> {
        let keyword = keyword(node)?;
        let is_c_enum = keyword == Keyword::Enum && !node.compilation().is_cpp();
        if node.is_declaration || node.size.is_none() || is_c_enum || node.is_local() {
            return None;
        }

        let tag = self.tag(node)?;
        let record = self.record(node, keyword, tag.name.clone());
        Some((self.pool.add(Type::Tag(tag)), self.pool.add(record)))
    }

    fn tag(&self, node: Node<'t>) -> Option<Tag> {
        let is_typedef = node.name().is_none();
        let named = if is_typedef {
            *self.typedefs.get(&node.at)?
        } else {
            node
        };
        let mut tag = Tag {
            name: name_of(named),
            is_typedef,
            has_portable_name: named.has_portable_name(),
        };
        if !node.compilation().is_cpp() {
            return Some(tag);
        }

        for scope in named.scopes() {
            let scope = self.typedefs.get(&scope.at).copied().unwrap_or(scope);
            let scope_name = if scope.name().is_some() {
                name_of(scope)
            } else {
                "(unnamed)".to_owned()
            };
            tag.name = format!("{scope_name}::{}", tag.name);
            tag.has_portable_name &= scope.has_portable_name();
        }
        Some(tag)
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
        if self.depth + 1 >= DEEPEST {
            node.note_cut_short();
            return unknown;
        }

        let outer_height = std::mem::take(&mut self.height);
        self.depth += 1;
        let ty = self.build(node);
        self.depth -= 1;
        let height = std::mem::replace(&mut self.height, outer_height) + 1;

        let Some(ty) = ty else { return unknown };
        if height >= DEEPEST {
            node.note_cut_short();
            return unknown;
        }

        let id = self.pool.add(ty);
        self.heights.insert(id, height);
        self.done.insert(node.at, id);
        id
    }

    fn build(&mut self, node: Node<'t>) -> Option<Type> {
        match node.tag? {
            gimli::DW_TAG_base_type => Some(Type::Scalar(Scalar {
                name: name_of(node),
                kind: kind(node)?,
                size: node.size?,
                has_portable_name: true,
            })),
            gimli::DW_TAG_enumeration_type => self.enumeration(node),
            gimli::DW_TAG_typedef => Some(Type::Typedef {
                name: name_of(node),
                of: self.inner(node),
            }),
            gimli::DW_TAG_const_type => Some(self.qualified(node, Qualifier::Const)),
            gimli::DW_TAG_volatile_type => Some(self.qualified(node, Qualifier::Volatile)),
            gimli::DW_TAG_restrict_type => Some(self.qualified(node, Qualifier::Restrict)),
            gimli::DW_TAG_atomic_type => Some(self.qualified(node, Qualifier::Atomic)),
            gimli::DW_TAG_pointer_type => Some(self.pointer(node, PointerKind::Plain)),
            gimli::DW_TAG_reference_type => Some(self.pointer(node, PointerKind::Reference)),
            gimli::DW_TAG_rvalue_reference_type => Some(self.pointer(node, PointerKind::RvalueReference)),
            gimli::DW_TAG_array_type => self.array(node),
            gimli::DW_TAG_subroutine_type | gimli::DW_TAG_subprogram => self.function(node),
            _ => self.tag_or_record(node),
        }
    }

    fn qualified(&mut self, node: Node<'t>, qualifier: Qualifier) -> Type {
        let of = self.inner(node);
        Type::Qualified { qualifier, of }
    }

    fn pointer(&mut self, node: Node<'t>, kind: PointerKind) -> Type {
        let to = self.inner(node);
        Type::Pointer { kind, to }
    }

    fn enumeration(&self, node: Node<'t>) -> Option<Type> {
        let tag = self.tag(node);
        Some(Type::Scalar(Scalar {
            name: format!("enum {}", tag.as_ref().map_or("{...}", |tag| &tag.name)),
            kind: Kind::Enum,
            size: node.inherited(|entry| entry.size)?,
            has_portable_name: tag.is_none_or(|tag| tag.has_portable_name),
        }))
    }

    fn tag_or_record(&mut self, node: Node<'t>) -> Option<Type> {
        let keyword = keyword(node)?;
        // With `-fdebug-types-section` the entry is a stub, and the definition is in a type unit.
        let node = node.origins().find(|origin| origin.size.is_some()).unwrap_or(node);

        match self.tag(node) {
            // No other unit can name a function's own type, so only its name is kept.
            Some(tag) if node.is_local() => Some(Type::Typedef {
                name: tag.name,
                of: self.pool.add(Type::Unknown),
            }),
            Some(tag) => Some(Type::Tag(tag)),
            None if node.size.is_some() => Some(self.record(node, keyword, String::new())),
            None => None,
        }
    }

    fn array(&mut self, node: Node<'t>) -> Option<Type> {
        let ranges = node.children().filter(|child| child.is(gimli::DW_TAG_subrange_type));
        let lengths = ranges
            .map(|range| range.number.filter(|&length| length > 0))
            .collect_vec();
        if lengths.len() >= DEEPEST as usize {
            node.note_cut_short();
            return None;
        }

        let (&length, rest) = lengths.split_first()?;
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
            has_parameters_in_name: false,
        }))
    }

    fn record(&mut self, node: Node<'t>, keyword: Keyword, name: String) -> Type {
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
                (Part::VirtualFunction, self.return_type_of(node, false))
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

fn keyword(node: Node) -> Option<Keyword> {
    match node.tag? {
        gimli::DW_TAG_structure_type => Some(Keyword::Struct),
        gimli::DW_TAG_class_type => Some(Keyword::Class),
        gimli::DW_TAG_union_type => Some(Keyword::Union),
        gimli::DW_TAG_enumeration_type => Some(Keyword::Enum),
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
