//! Types as source code would have them.

use itertools::Itertools;

use super::{Contrast, Function, Id, Member, Part, Record, Scalar, Side, Type};
use crate::model::words::count;

/// How many levels of function pointers show their parameters.
const DEEPEST: u32 = 3;
const MOST_PARAMETERS: usize = 24;

impl Side<'_> {
    /// `int (*name)[3]`.
    pub fn declare(self, ty: Id, name: &str) -> String {
        self.wrap(ty, name.to_owned(), 0)
    }

    /// The type, with what a typedef stands for: `` `count` (`long`) ``.
    pub fn explain(self, ty: Id) -> String {
        let (written, plain) = (self.declare(ty, ""), self.declare(self.pool.plain(ty), ""));
        if written.contains(&plain) {
            format!("`{written}`")
        } else {
            format!("`{written}` (`{plain}`)")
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
    fn wrap(self, ty: Id, inner: String, depth: u32) -> String {
        let named = |name: &str| {
            format!(
                "{name}{}{inner}",
                if inner.is_empty() || inner.starts_with('[') {
                    ""
                } else {
                    " "
                }
            )
        };
        let bound = || {
            if inner.starts_with(['*', '&']) {
                format!("({inner})")
            } else {
                inner.clone()
            }
        };
        match &self.pool[ty] {
            Type::Void => named("void"),
            Type::Unknown => named("?"),
            Type::Scalar(Scalar { name, .. }) | Type::Typedef { name, .. } => named(name),
            Type::Tag { name, is_typedef } if *is_typedef || self.unit.is_cpp => named(name),
            Type::Tag { name, .. } => named(&format!(
                "{} {name}",
                self.record(ty).map_or("struct", |record| record.keyword)
            )),
            Type::Record(record) => named(&record.title()),
            Type::Qualified { word, of } => match self.pool[*of] {
                Type::Pointer { .. } => self.wrap(*of, named(word), depth),
                Type::Array { of: element, .. } if self.pool.is_const(element) => self.wrap(*of, inner, depth),
                _ => format!("{word} {}", self.wrap(*of, inner, depth)),
            },
            Type::Pointer { sigil, to } => self.wrap(*to, format!("{sigil}{inner}"), depth),
            Type::Array { of, length } => self.wrap(*of, format!("{}[{}]", bound(), length.iter().join("")), depth),
            // A C++ function's name comes with its parameters.
            Type::Function(function) if depth == 0 && !inner.starts_with(['*', '&']) && inner.contains('(') => {
                self.wrap(function.returns, inner, 1)
            }
            Type::Function(function) => self.wrap(
                function.returns,
                format!("{}({})", bound(), self.parameters(function, depth)),
                depth,
            ),
        }
    }

    fn parameters(self, function: &Function, depth: u32) -> String {
        let shown = if depth < DEEPEST { MOST_PARAMETERS >> depth } else { 0 };
        let types = function
            .parameters
            .iter()
            .take(shown)
            .map(|&ty| self.wrap(ty, String::new(), depth + 1));
        let has_more = function.is_variadic && function.is_prototyped || function.parameters.len() > shown;
        match types.chain(has_more.then(|| "...".to_owned())).join(", ") {
            none if none.is_empty() && function.is_prototyped && !self.unit.is_cpp => "void".to_owned(),
            list => list,
        }
    }
}

impl Record {
    /// `struct pool`.
    pub fn title(&self) -> String {
        format!(
            "{} {}",
            self.keyword,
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
