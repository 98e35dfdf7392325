//! C and C++ types, apart from the debug information that they were read from.

mod compare;
mod convert;
mod spell;

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use foldhash::HashMap;

pub(crate) use compare::{Comparison, Contrast, Discrepancy, Mismatch, Side};
pub(super) use convert::Converter;

use super::source::Source;

/// A hash of a pooled item's content, so that units which are read apart agree on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u64);

impl Id {
    pub(super) fn of(item: &impl Hash) -> Self {
        Self(foldhash::quality::FixedState::default().hash_one(item))
    }
}

/// Holds each distinct item once: most units repeat the same headers.
pub(crate) struct Pool<T>(HashMap<Id, T>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Hash> Pool<T> {
    pub(super) fn add(&mut self, item: T) -> Id {
        let id = Id::of(&item);
        self.0.entry(id).or_insert(item);
        id
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl<T> Index<Id> for Pool<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.0[&id]
    }
}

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
        word: &'static str,
        of: Id,
    },
    /// `*`, `&` or `&&`.
    Pointer {
        sigil: &'static str,
        to: Id,
    },
    Array {
        of: Id,
        length: Option<u64>,
    },
    Function(Function),
    /// Each unit has its own meaning for the name, or none. This also keeps types free of cycles.
    Tag {
        name: String,
        is_typedef: bool,
    },
    Record(Record),
}

#[derive(Hash)]
pub(crate) struct Scalar {
    pub name: String,
    pub kind: Kind,
    pub size: u64,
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
}

/// A struct, class or union, or a C++ enumeration.
#[derive(Hash)]
pub(crate) struct Record {
    pub keyword: &'static str,
    /// With its scopes. Empty where it has none.
    pub name: String,
    pub size: u64,
    /// None for the system's records, whose members change their names with each feature macro.
    pub members: Option<Vec<Member>>,
    pub source: Option<Source>,
}

impl Record {
    /// Goes by the file's name alone, since a header may be installed as a copy.
    pub fn shares_file_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|record| record.source.as_ref().map(|source| source.file.name()));
        ours == theirs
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
            Type::Qualified { word: "const", .. } | Type::Pointer { sigil: "&" | "&&", .. } => true,
            Type::Qualified { of, .. } | Type::Typedef { of, .. } | Type::Array { of, .. } => self.is_const(of),
            _ => false,
        }
    }
}
