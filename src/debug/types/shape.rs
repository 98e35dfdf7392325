//! What a type is made of.

use foldhash::HashMap;

use super::pool::{Id, Pool};
use crate::debug::source::Source;

#[derive(Hash)]
pub(crate) enum Type {
    Void,
    /// Agrees with every type.
    Unknown,
    Scalar(Scalar),
    Typedef {
        name: String,
        of: Id,
    },
    Qualified {
        qualifier: Qualifier,
        of: Id,
    },
    Pointer {
        kind: PointerKind,
        to: Id,
    },
    Array {
        of: Id,
        length: Option<u64>,
    },
    Function(Function),
    /// A record by its name alone, as in `struct node *next`. Each unit has its own definition, or none.
    /// Going through the name also keeps types free of cycles.
    Tag(Tag),
    Record(Record),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Qualifier {
    Const,
    Volatile,
    Restrict,
    Atomic,
}

/// All three are passed alike, so they compare as one. Older DWARF cannot even tell the two references apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PointerKind {
    Plain,
    Reference,
    RvalueReference,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Keyword {
    Struct,
    Class,
    Union,
    Enum,
}

#[derive(Hash)]
pub(crate) struct Tag {
    /// With its scopes.
    pub name: String,
    /// The record has no name, and goes by its typedef's.
    pub is_typedef: bool,
    /// Every compiler spells it alike. They differ on template arguments and unnamed scopes.
    pub has_portable_name: bool,
}

#[derive(Hash)]
pub(crate) struct Scalar {
    pub name: String,
    pub kind: Kind,
    pub size: u64,
    /// As for a [`Tag`].
    pub has_portable_name: bool,
}

impl Kind {
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Signed | Self::Unsigned | Self::Character | Self::Enum)
    }

    /// Whether the compiler chooses its sign.
    pub fn has_open_sign(self) -> bool {
        matches!(self, Self::Character | Self::Enum)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Signed,
    Unsigned,
    /// `char` or `wchar_t`, whose sign is the compiler's choice.
    Character,
    Enum,
    Boolean,
    Float,
    /// As large as x86's `long double`, but another format.
    Float128,
    Complex,
}

#[derive(Hash)]
pub(crate) struct Function {
    pub returns: Id,
    pub parameters: Vec<Id>,
    pub is_variadic: bool,
    /// False for `int f()` in C, and for a definition in the old style.
    pub is_prototyped: bool,
    /// A C++ function, whose demangled link name shows its parameters.
    pub has_parameters_in_name: bool,
}

/// A struct, class or union, or a C++ enumeration.
#[derive(Hash)]
pub(crate) struct Record {
    pub keyword: Keyword,
    /// With its scopes. Empty where it has none.
    pub name: String,
    pub size: u64,
    /// None for the system's records, whose members change their names with each feature macro.
    pub members: Option<Vec<Member>>,
    pub source: Option<Source>,
}

impl Record {
    /// A header may be installed as a copy, so files of one name count as one, unless the two records have no
    /// member in common.
    pub fn shares_file_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|record| record.source.as_ref().map(|source| &source.file));
        let (Some(ours), Some(theirs)) = (ours, theirs) else {
            return ours == theirs;
        };
        ours.path == theirs.path || (ours.name() == theirs.name() && self.may_share_a_member_with(other))
    }

    pub fn has_file_named_as(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|record| record.source.as_ref().map(|source| source.file.name()));
        ours == theirs
    }

    fn may_share_a_member_with(&self, other: &Self) -> bool {
        let (Some(ours), Some(theirs)) = (&self.members, &other.members) else {
            return true;
        };
        let names: foldhash::HashSet<&str> = ours.iter().map(|member| member.name.as_str()).collect();
        theirs.iter().any(|member| names.contains(member.name.as_str()))
    }
}

#[derive(Hash)]
pub(crate) struct Member {
    pub part: Part,
    pub name: String,
    pub ty: Id,
    /// An offset in bits, or an enumerator's value.
    pub position: Option<u64>,
    pub bits: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Part {
    Base,
    Field,
    VirtualFunction,
    Enumerator,
}

impl Pool<Type> {
    /// The type without its typedefs and qualifiers.
    pub fn plain(&self, mut id: Id) -> Id {
        while let Type::Typedef { of, .. } | Type::Qualified { of, .. } = self[id] {
            id = of;
        }
        id
    }

    pub fn record(&self, id: Id) -> Option<&Record> {
        if let Type::Record(record) = &self[id] {
            Some(record)
        } else {
            None
        }
    }

    /// What a variable or a member of this type holds in place: the type itself, or its elements.
    pub fn element(&self, id: Id) -> Id {
        match self[self.plain(id)] {
            Type::Array { of, .. } => self.element(of),
            _ => self.plain(id),
        }
    }

    pub fn is_const(&self, id: Id) -> bool {
        match self[id] {
            Type::Qualified {
                qualifier: Qualifier::Const,
                ..
            } => true,
            // A reference cannot be made to refer to something else.
            Type::Pointer { kind, .. } => kind != PointerKind::Plain,
            Type::Qualified { of, .. } | Type::Typedef { of, .. } | Type::Array { of, .. } => self.is_const(of),
            _ => false,
        }
    }
}

/// Types as one unit sees them.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub pool: &'a Pool<Type>,
    pub is_cpp: bool,
    /// The record that each tag stands for.
    pub records: &'a HashMap<Id, Id>,
}

impl<'a> Side<'a> {
    /// None where the type is no record, or an opaque one.
    pub fn record(self, ty: Id) -> Option<&'a Record> {
        self.pool.record(self.records.get(&ty).copied().unwrap_or(ty))
    }

    /// Whether it is `int f()` in C, which is how a call without a declaration is recorded.
    pub fn is_implicit_declaration(self, ty: Id) -> bool {
        let Type::Function(function) = &self.pool[ty] else {
            return false;
        };
        let returns_int = matches!(&self.pool[function.returns], Type::Scalar(scalar) if scalar.name == "int");
        !self.is_cpp && !function.is_prototyped && function.parameters.is_empty() && returns_int
    }
}
