//! Whether two units mean the same by a type, and where they first part.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use itertools::{EitherOrBoth, Itertools};

use super::{Function, Id, Kind, Member, Part, Pool, Record, Scalar, Type};
use crate::debug::digest::Digest;

/// Types as one unit sees them.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub pool: &'a Pool<Type>,
    pub unit: &'a Digest,
}

impl<'a> Side<'a> {
    /// None where the type is no record, or an opaque one.
    pub fn record(self, ty: Id) -> Option<&'a Record> {
        self.pool.record(self.unit.records.get(&ty).copied().unwrap_or(ty))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Mismatch<'a> {
    pub fault: Discrepancy<'a>,
    /// The types of the part that is at fault.
    pub types: [Id; 2],
}

#[derive(Clone, Copy)]
pub(crate) enum Discrepancy<'a> {
    Whole,
    Return,
    ParameterCount,
    /// Counted from one.
    Parameter(usize),
    Layout(Contrast<'a>),
}

/// Two layouts of one record.
#[derive(Clone, Copy)]
pub(crate) struct Contrast<'a> {
    pub records: [&'a Record; 2],
    /// The first members that differ, or none where only the sizes do.
    pub members: [Option<&'a Member>; 2],
}

/// Two types that must agree, and what is at fault if they do not.
#[derive(Clone, Copy)]
struct Pair<'a> {
    types: [Id; 2],
    blame: Mismatch<'a>,
    is_behind_pointer: bool,
    /// The difference is known, and waits until all that comes before it has been compared.
    differs: bool,
}

impl<'a> Pair<'a> {
    fn new(types: [Id; 2], fault: Discrepancy<'a>) -> Self {
        Self {
            types,
            blame: Mismatch { fault, types },
            is_behind_pointer: false,
            differs: false,
        }
    }

    /// A part of these types, which has no name of its own to be blamed by.
    fn part(self, types: [Id; 2]) -> Self {
        Self {
            types,
            is_behind_pointer: false,
            ..self
        }
    }
}

pub(crate) struct Comparison<'a> {
    sides: [Side<'a>; 2],
    /// Holds C++ classes to the one definition rule: names count, and other classes are judged apart.
    by_name: bool,
    /// Pairs that agree or are being compared. It outlives a comparison that finds nothing.
    seen: HashSet<([Id; 2], bool)>,
    /// What lies directly below the pair in hand.
    pending: Vec<Pair<'a>>,
}

impl<'a> Comparison<'a> {
    pub fn of_declarations(sides: [Side<'a>; 2]) -> Self {
        Self {
            sides,
            by_name: false,
            seen: HashSet::default(),
            pending: Vec::new(),
        }
    }

    pub fn of_classes(sides: [Side<'a>; 2]) -> Self {
        Self {
            by_name: true,
            ..Self::of_declarations(sides)
        }
    }

    /// The first difference in the order of the source.
    pub fn mismatch(&mut self, types: [Id; 2]) -> Option<Mismatch<'a>> {
        let (mut stack, mut pointed_to) = (vec![Pair::new(types, Discrepancy::Whole)], VecDeque::new());
        self.pending.clear();
        while let Some(pair) = stack.pop().or_else(|| pointed_to.pop_front()) {
            let plain = Pair {
                types: pair.types.map(|ty| self.sides[0].pool.plain(ty)),
                ..pair
            };
            if pair.differs || self.seen.insert((plain.types, pair.is_behind_pointer)) && !self.surfaces_agree(plain) {
                self.seen.clear();
                return Some(pair.blame);
            }
            // What a record holds comes before all that it points to.
            pointed_to.extend(self.pending.pop_if(|next| next.is_behind_pointer));
            stack.extend(self.pending.drain(..).rev());
        }
        None
    }

    fn fail(&mut self, pair: Pair<'a>) {
        self.pending.push(Pair { differs: true, ..pair });
    }

    /// Compares the outermost level, and queues what lies below it.
    fn surfaces_agree(&mut self, pair: Pair<'a>) -> bool {
        let pool = self.sides[0].pool;
        match pair.types.map(|ty| &pool[ty]) {
            [Type::Unknown, _] | [_, Type::Unknown] | [Type::Void, Type::Void] => true,
            [Type::Void, _] | [_, Type::Void] => pair.is_behind_pointer && !self.by_name,
            [Type::Scalar(a), Type::Scalar(b)] => self.scalars_agree([a, b], pair.is_behind_pointer),
            [&Type::Pointer { to: a, .. }, &Type::Pointer { to: b, .. }] => {
                self.pending.push(Pair {
                    types: [a, b],
                    is_behind_pointer: true,
                    ..pair
                });
                true
            }
            [
                &Type::Array { of: a, length },
                &Type::Array {
                    of: b,
                    length: other_length,
                },
            ] => {
                self.pending.push(pair.part([a, b]));
                length.zip(other_length).is_none_or(|(a, b)| a == b)
            }
            [Type::Function(a), Type::Function(b)] => self.compare_functions(pair, [a, b]),
            [Type::Tag { .. } | Type::Record(_), Type::Tag { .. } | Type::Record(_)] => self.compare_records(pair),
            [Type::Pointer { .. }, _] => self.may_be_transparent(pair, 1),
            [_, Type::Pointer { .. }] => self.may_be_transparent(pair, 0),
            _ => false,
        }
    }

    fn scalars_agree(&self, [a, b]: [&Scalar; 2], is_behind_pointer: bool) -> bool {
        if a.size != b.size {
            return false;
        }
        if a.kind == Kind::Enum && b.kind == Kind::Enum && self.sides.iter().all(|side| side.unit.is_cpp) {
            return a.name == b.name || !is_comparable(&a.name) || !is_comparable(&b.name);
        }
        let is_integer = |kind: Kind| matches!(kind, Kind::Signed | Kind::Unsigned | Kind::Character | Kind::Enum);
        let has_no_sign = |kind: Kind| matches!(kind, Kind::Character | Kind::Enum);
        let sign_is_open = has_no_sign(a.kind) || has_no_sign(b.kind) || a.size == 1 && is_behind_pointer;
        a.kind == b.kind || !self.by_name && sign_is_open && is_integer(a.kind) && is_integer(b.kind)
    }

    /// A transparent union is passed as the pointer in it, and DWARF does not mark one.
    fn may_be_transparent(&self, pair: Pair, side: usize) -> bool {
        let record = self.sides[side].record(pair.types[side]);
        let pool = self.sides[side].pool;
        let is_pointer = |member: &Member| matches!(pool[pool.plain(member.ty)], Type::Pointer { .. });
        matches!(pair.blame.fault, Discrepancy::Parameter(_))
            && record.is_some_and(|record| record.keyword == "union" && record.members.iter().flatten().all(is_pointer))
    }

    fn compare_functions(&mut self, pair: Pair<'a>, [a, b]: [&'a Function; 2]) -> bool {
        let is_outermost = matches!(pair.blame.fault, Discrepancy::Whole) && !pair.is_behind_pointer;
        let part = |types: [Id; 2], fault: Discrepancy<'a>| {
            if is_outermost {
                Pair::new(types, fault)
            } else {
                pair.part(types)
            }
        };
        self.pending.push(part([a.returns, b.returns], Discrepancy::Return));
        // An old-style definition shows its parameters. Of the rest without a prototype, nothing is known.
        let is_open = |function: &Function| !function.is_prototyped && (function.is_variadic || !is_outermost);
        if is_open(a) || is_open(b) {
            return true;
        }
        if (a.parameters.len(), a.is_variadic) != (b.parameters.len(), b.is_variadic) {
            self.fail(part(pair.types, Discrepancy::ParameterCount));
            return true;
        }
        for (number, (&ours, &theirs)) in (1..).zip(a.parameters.iter().zip(&b.parameters)) {
            let is_promoted =
                !a.is_prototyped && self.promotes(ours, theirs) || !b.is_prototyped && self.promotes(theirs, ours);
            if !is_promoted {
                self.pending.push(part([ours, theirs], Discrepancy::Parameter(number)));
            }
        }
        true
    }

    /// Whether an old-style definition receives its `narrow` parameter as `wide`.
    fn promotes(&self, narrow: Id, wide: Id) -> bool {
        let pool = self.sides[0].pool;
        match [narrow, wide].map(|ty| &pool[pool.plain(ty)]) {
            [
                Type::Scalar(Scalar {
                    kind: Kind::Float,
                    size: 4,
                    ..
                }),
                wide,
            ] => {
                matches!(
                    wide,
                    Type::Scalar(Scalar {
                        kind: Kind::Float,
                        size: 8,
                        ..
                    })
                )
            }
            [Type::Scalar(Scalar { size: ..4, .. }), wide] => {
                matches!(
                    wide,
                    Type::Scalar(Scalar {
                        kind: Kind::Signed,
                        size: 4,
                        ..
                    })
                )
            }
            _ => false,
        }
    }

    fn compare_records(&mut self, pair: Pair<'a>) -> bool {
        let pool = self.sides[0].pool;
        if let [
            Type::Tag {
                name: a,
                is_typedef: false,
            },
            Type::Tag {
                name: b,
                is_typedef: false,
            },
        ] = pair.types.map(|ty| &pool[ty])
            && self.sides.iter().all(|side| side.unit.is_cpp)
        {
            // A class of one name is the one definition rule's matter.

            if a == b || is_comparable(a) && is_comparable(b) {
                return a == b;
            }
        }
        let [Some(a), Some(b)] = [0, 1].map(|side| self.sides[side].record(pair.types[side])) else {
            return true;
        };
        if is_private(pair, [a, b]) {
            return true;
        }
        if a.name != b.name && (a.size, a.keyword == "union") != (b.size, b.keyword == "union") {
            return false;
        }
        self.compare_members(pair, [a, b]);
        true
    }

    fn compare_members(&mut self, pair: Pair<'a>, records @ [a, b]: [&'a Record; 2]) {
        let part = |types: [Id; 2], members| Pair::new(types, Discrepancy::Layout(Contrast { records, members }));
        let (ours, theirs) = a.members.as_deref().zip(b.members.as_deref()).unwrap_or_default();
        let by_name: HashMap<&str, &Member> = theirs.iter().map(|member| (member.name.as_str(), member)).collect();
        let is_c_union = a.keyword == "union" && b.keyword == "union" && !self.by_name;
        for members in ours.iter().zip_longest(theirs) {
            let members = match members {
                // The order of a union's members means nothing, and only its size binds the ones that a side lacks.
                _ if is_c_union => match members.left().and_then(|ours| Some((ours, *by_name.get(&*ours.name)?))) {
                    Some((ours, theirs)) if !ours.name.is_empty() => EitherOrBoth::Both(ours, theirs),
                    _ => continue,
                },
                members => members,
            };
            // In C a member may go by another name, as long as that name is not another member's.
            let is_renamed =
                |ours: &Member| !self.by_name && ours.part == Part::Field && !by_name.contains_key(&*ours.name);
            match members.left_and_right() {
                (Some(x), Some(y))
                    if (x.part, x.position, x.bits) == (y.part, y.position, y.bits)
                        && (x.name == y.name || is_renamed(x)) =>
                {
                    self.pending.push(part([x.ty, y.ty], [Some(x), Some(y)]));
                }
                (x, y) => return self.fail(part(pair.types, [x, y])),
            }
        }
        if a.size != b.size {
            self.fail(part(pair.types, [None, None]));
        }
    }
}

/// Compilers spell template arguments and unnamed scopes each in their own way.
fn is_comparable(name: &str) -> bool {
    !name.contains(['<', '('])
}

/// Whether a shared struct points to one that each side completes for itself, in a file of its own.
fn is_private(pair: Pair, records: [&Record; 2]) -> bool {
    let Discrepancy::Layout(Contrast { records: holders, .. }) = pair.blame.fault else {
        return false;
    };
    pair.is_behind_pointer && holders[0].shares_file_with(holders[1]) && !records[0].shares_file_with(records[1])
}
