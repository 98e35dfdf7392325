//! Types as source code would have them.

use itertools::Itertools;

use super::compare::Contrast;
use super::pool::Id;
use super::shape::{Function, Keyword, Member, Part, PointerKind, Qualifier, Record, Scalar, Side, Type};
use crate::model::words::count;

/// How many levels of function pointers show their parameters.
const DEEPEST: u32 = 3;
const MOST_PARAMETERS: usize = 24;

/// The part of a declaration that follows the base type: `(*name)[3]` in `int (*name)[3]`.
struct Declarator {
    text: String,
    start: Start,
}

/// What a declarator starts with, which decides the blanks and parentheses around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Nothing,
    Word,
    Pointer,
    Bracket,
    Parenthesis,
}

impl Declarator {
    fn of_name(name: &str) -> Self {
        let start = if name.is_empty() { Start::Nothing } else { Start::Word };
        Self {
            text: name.to_owned(),
            start,
        }
    }

    fn after_word(self, word: &str) -> Self {
        let text = match self.start {
            Start::Nothing | Start::Bracket => format!("{word}{}", self.text),
            Start::Word | Start::Pointer | Start::Parenthesis => format!("{word} {}", self.text),
        };
        Self {
            text,
            start: Start::Word,
        }
    }

    fn after_pointer(self, kind: PointerKind) -> Self {
        let sigil = match kind {
            PointerKind::Plain => "*",
            PointerKind::Reference => "&",
            PointerKind::RvalueReference => "&&",
        };
        Self {
            text: format!("{sigil}{}", self.text),
            start: Start::Pointer,
        }
    }

    /// Appends `[3]` or `(int)`. These bind more tightly than `*`, so a pointer needs parentheses.
    fn before_suffix(self, suffix: &str, suffix_start: Start) -> Self {
        match self.start {
            Start::Nothing => Self {
                text: suffix.to_owned(),
                start: suffix_start,
            },
            Start::Pointer => Self {
                text: format!("({}){suffix}", self.text),
                start: Start::Parenthesis,
            },
            start => Self {
                text: self.text + suffix,
                start,
            },
        }
    }
}

impl Qualifier {
    fn word(self) -> &'static str {
        match self {
            Self::Const => "const",
            Self::Volatile => "volatile",
            Self::Restrict => "restrict",
            Self::Atomic => "_Atomic",
        }
    }
}

impl Keyword {
    fn word(self) -> &'static str {
        match self {
            Self::Struct => "struct",
            Self::Class => "class",
            Self::Union => "union",
            Self::Enum => "enum",
        }
    }
}

impl Side<'_> {
    /// `int (*name)[3]`.
    pub fn declare(self, ty: Id, name: &str) -> String {
        self.wrap(ty, Declarator::of_name(name), 0)
    }

    /// The type, with what a typedef stands for: `` `count` (`long`) ``.
    pub fn explain(self, ty: Id) -> String {
        let written = self.declare(ty, "");
        if self.is_alias(ty) {
            format!("`{written}` (`{}`)", self.declare(self.pool.plain(ty), ""))
        } else {
            format!("`{written}`")
        }
    }

    /// Whether it is a typedef for a type of another name. That of `typedef struct {...} point` has no other.
    fn is_alias(self, ty: Id) -> bool {
        match &self.pool[ty] {
            Type::Qualified { of, .. } => self.is_alias(*of),
            Type::Typedef { name, of } => match &self.pool[self.pool.plain(*of)] {
                Type::Tag(tag) if tag.is_typedef || self.is_cpp => tag.name != *name,
                _ => true,
            },
            _ => false,
        }
    }

    /// `` `int size` at byte 8 ``.
    fn member(self, member: &Member) -> String {
        let width = member.bits.map(|bits| format!(" : {bits}")).unwrap_or_default();
        let place = match member.position {
            Some(bits) if member.bits.is_some() => format!(" at bit {bits}"),
            Some(bits) => format!(" at byte {}", bits / 8),
            None => String::new(),
        };
        match member.part {
            Part::Base if member.position.is_none() => format!("the virtual base `{}`", self.declare(member.ty, "")),
            Part::Base => format!("the base `{}`{place}", self.declare(member.ty, "")),
            Part::Field => format!("`{}{width}`{place}", self.declare(member.ty, &member.name)),
            Part::VirtualFunction => format!("`virtual {}`", self.declare(member.ty, &member.name)),
            Part::Enumerator => format!("`{} = {}`", member.name, member.position.unwrap_or(0).cast_signed()),
        }
    }

    /// C declarators grow from the name outwards.
    fn wrap(self, ty: Id, inner: Declarator, depth: u32) -> String {
        match &self.pool[ty] {
            Type::Void => inner.after_word("void").text,
            Type::Unknown => inner.after_word("?").text,
            Type::Scalar(Scalar { name, .. }) | Type::Typedef { name, .. } => inner.after_word(name).text,
            Type::Tag(tag) if tag.is_typedef || self.is_cpp => inner.after_word(&tag.name).text,
            Type::Tag(tag) => {
                let keyword = self.record(ty).map_or(Keyword::Struct, |record| record.keyword);
                inner.after_word(&format!("{} {}", keyword.word(), tag.name)).text
            }
            Type::Record(record) => inner.after_word(&record.title()).text,
            Type::Qualified { qualifier, of } => match self.pool[*of] {
                Type::Pointer { .. } => self.wrap(*of, inner.after_word(qualifier.word()), depth),
                Type::Array { of: element, .. } if self.pool.is_const(element) => self.wrap(*of, inner, depth),
                _ => format!("{} {}", qualifier.word(), self.wrap(*of, inner, depth)),
            },
            Type::Pointer { kind, to } => self.wrap(*to, inner.after_pointer(*kind), depth),
            Type::Array { of, length } => {
                let suffix = format!("[{}]", length.iter().join(""));
                self.wrap(*of, inner.before_suffix(&suffix, Start::Bracket), depth)
            }
            Type::Function(function) if function.has_parameters_in_name && inner.start == Start::Word => {
                self.wrap(function.returns, inner, depth + 1)
            }
            Type::Function(function) => {
                let suffix = format!("({})", self.parameters(function, depth));
                self.wrap(
                    function.returns,
                    inner.before_suffix(&suffix, Start::Parenthesis),
                    depth,
                )
            }
        }
    }

    fn parameters(self, function: &Function, depth: u32) -> String {
        let most = if depth < DEEPEST { MOST_PARAMETERS >> depth } else { 0 };
        let mut words = Vec::new();
        for &ty in function.parameters.iter().take(most) {
            words.push(self.wrap(ty, Declarator::of_name(""), depth + 1));
        }

        let has_ellipsis = function.is_variadic && function.is_prototyped;
        if has_ellipsis || function.parameters.len() > most {
            words.push("...".to_owned());
        }
        if words.is_empty() && function.is_prototyped && !self.is_cpp {
            return "void".to_owned();
        }
        words.join(", ")
    }
}

impl Record {
    /// `struct pool`.
    pub fn title(&self) -> String {
        format!(
            "{} {}",
            self.keyword.word(),
            if self.name.is_empty() { "{...}" } else { &self.name }
        )
    }
}

impl Contrast<'_> {
    /// A line for each unit: its record, and the first member that differs.
    pub fn lines(&self, sides: [Side; 2], units: &[String; 2]) -> Vec<String> {
        let line = |side: usize| {
            let record = self.records[side];
            let place = record
                .source
                .as_ref()
                .map(|source| format!(" ({source})"))
                .unwrap_or_default();
            let member = match (self.members[side], self.members[1 - side]) {
                (Some(member), _) => format!(", with {}", sides[side].member(member)),
                (None, Some(_)) => ", and lacks that member".to_owned(),
                (None, None) => String::new(),
            };
            format!(
                "in {}, `{}`{place} is {}{member}",
                units[side],
                record.title(),
                count(record.size as usize, "byte")
            )
        };
        if self.members[0].is_some() {
            vec![line(0), line(1)]
        } else {
            vec![line(1), line(0)]
        }
    }
}
