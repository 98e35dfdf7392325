//! Whether two units mean the same by a type, and where they first part.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use itertools::{EitherOrBoth, Itertools};

use super::pool::Id;
use super::shape::{Function, Keyword, Kind, Member, Part, Record, Scalar, Side, Type};

#[derive(Clone, Copy)]
pub(crate) struct Mismatch<'a> {
    pub discrepancy: Discrepancy<'a>,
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
    fn new(types: [Id; 2], discrepancy: Discrepancy<'a>) -> Self {
        Self {
            types,
            blame: Mismatch { discrepancy, types },
            is_behind_pointer: false,
            differs: false,
        }
    }

    /// A part such as an array's element. A difference in it is reported as one of the whole.
    fn part(self, types: [Id; 2]) -> Self {
        Self {
            types,
            is_behind_pointer: false,
            ..self
        }
    }
}

pub(crate) struct TypeComparer<'a> {
    sides: [Side<'a>; 2],
    /// Applies C++'s one definition rule, under which even the members' names and signs must be the same.
    is_odr: bool,
    /// Pairs that agree or are being compared. They are kept for the next call, unless a mismatch is found.
    seen: HashSet<([Id; 2], bool)>,
    /// What lies directly below the pair in hand.
    pending: Vec<Pair<'a>>,
}

impl<'a> TypeComparer<'a> {
    pub fn of_declarations(sides: [Side<'a>; 2]) -> Self {
        Self {
            sides,
            is_odr: false,
            seen: HashSet::default(),
            pending: Vec::new(),
        }
    }

    pub fn of_classes(sides: [Side<'a>; 2]) -> Self {
        Self {
            is_odr: true,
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
            let is_new = self.seen.insert((plain.types, pair.is_behind_pointer));
            if pair.differs || (is_new && !self.surfaces_agree(plain)) {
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
            [Type::Void, _] | [_, Type::Void] => pair.is_behind_pointer && !self.is_odr,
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
            [Type::Tag(_) | Type::Record(_), Type::Tag(_) | Type::Record(_)] => self.compare_records(pair),
            [Type::Pointer { .. }, _] => self.may_be_transparent(pair, 1),
            [_, Type::Pointer { .. }] => self.may_be_transparent(pair, 0),
            _ => false,
        }
    }

    fn are_both_cpp(&self) -> bool {
        self.sides.iter().all(|side| side.is_cpp)
    }

    fn scalars_agree(&self, [a, b]: [&Scalar; 2], is_behind_pointer: bool) -> bool {
        if a.size != b.size {
            return false;
        }
        if a.kind == Kind::Enum && b.kind == Kind::Enum && self.are_both_cpp() {
            let names_tell = a.has_portable_name && b.has_portable_name;
            return !names_tell || a.name == b.name;
        }
        if a.kind == b.kind {
            return true;
        }

        let points_to_bytes = a.size == 1 && is_behind_pointer;
        let sign_is_open = a.kind.has_open_sign() || b.kind.has_open_sign() || points_to_bytes;
        !self.is_odr && sign_is_open && a.kind.is_integer() && b.kind.is_integer()
    }

    /// A transparent union is passed as the pointer in it, and DWARF does not mark one.
    fn may_be_transparent(&self, pair: Pair, side: usize) -> bool {
        let record = self.sides[side].record(pair.types[side]);
        let pool = self.sides[side].pool;
        let is_pointer = |member: &Member| matches!(pool[pool.plain(member.ty)], Type::Pointer { .. });
        matches!(pair.blame.discrepancy, Discrepancy::Parameter(_))
            && record.is_some_and(|record| {
                record.keyword == Keyword::Union && record.members.iter().flatten().all(is_pointer)
            })
    }

    fn compare_functions(&mut self, pair: Pair<'a>, [a, b]: [&'a Function; 2]) -> bool {
        let is_outermost = matches!(pair.blame.discrepancy, Discrepancy::Whole) && !pair.is_behind_pointer;
        let part = |types: [Id; 2], discrepancy: Discrepancy<'a>| {
            if is_outermost {
                Pair::new(types, discrepancy)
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
        let [Type::Scalar(narrow), Type::Scalar(wide)] = [narrow, wide].map(|ty| &pool[pool.plain(ty)]) else {
            return false;
        };

        let is_float_to_double =
            narrow.kind == Kind::Float && narrow.size == 4 && wide.kind == Kind::Float && wide.size == 8;
        let is_small_to_int = narrow.size < 4 && wide.kind == Kind::Signed && wide.size == 4;
        is_float_to_double || is_small_to_int
    }

    fn compare_records(&mut self, pair: Pair<'a>) -> bool {
        let pool = self.sides[0].pool;
        // In C++ the name is the type. Two layouts under one name are for `odr-violation` to report.
        if let [Type::Tag(a), Type::Tag(b)] = pair.types.map(|ty| &pool[ty])
            && !a.is_typedef
            && !b.is_typedef
            && self.are_both_cpp()
        {
            if a.name == b.name {
                return true;
            }
            if a.has_portable_name && b.has_portable_name {
                return false;
            }
        }

        let [Some(a), Some(b)] = [0, 1].map(|side| self.sides[side].record(pair.types[side])) else {
            return true;
        };
        if is_private(pair, [a, b]) {
            return true;
        }

        let look_alike = a.size == b.size && (a.keyword == Keyword::Union) == (b.keyword == Keyword::Union);
        if a.name != b.name && !look_alike {
            return false;
        }
        self.compare_members(pair, [a, b]);
        true
    }

    fn compare_members(&mut self, pair: Pair<'a>, records @ [a, b]: [&'a Record; 2]) {
        let part = |types: [Id; 2], members| Pair::new(types, Discrepancy::Layout(Contrast { records, members }));
        let (ours, theirs) = a.members.as_deref().zip(b.members.as_deref()).unwrap_or_default();
        let by_name: HashMap<&str, &Member> = theirs.iter().map(|member| (member.name.as_str(), member)).collect();

        let mut counterparts = Vec::new();
        if a.keyword == Keyword::Union && b.keyword == Keyword::Union && !self.is_odr {
            // A C union's members may come in any order, and a side may lack some if the size is the same.
            for member in ours.iter().filter(|member| !member.name.is_empty()) {
                if let Some(&namesake) = by_name.get(member.name.as_str()) {
                    counterparts.push((Some(member), Some(namesake)));
                }
            }
        } else {
            counterparts.extend(ours.iter().zip_longest(theirs).map(EitherOrBoth::left_and_right));
        }

        for (ours, theirs) in counterparts {
            let (Some(x), Some(y)) = (ours, theirs) else {
                return self.fail(part(pair.types, [ours, theirs]));
            };
            let is_in_place = x.part == y.part && x.position == y.position && x.bits == y.bits;
            // In C a member may go by another name, as long as that name is not another member's.
            let is_renamed = !self.is_odr && x.part == Part::Field && !by_name.contains_key(x.name.as_str());
            if !is_in_place || (x.name != y.name && !is_renamed) {
                return self.fail(part(pair.types, [ours, theirs]));
            }
            self.pending.push(part([x.ty, y.ty], [ours, theirs]));
        }

        if a.size != b.size {
            self.fail(part(pair.types, [None, None]));
        }
    }
}

/// Whether a shared struct points to one that each side completes for itself, in a file of its own.
fn is_private(pair: Pair, records: [&Record; 2]) -> bool {
    let Discrepancy::Layout(Contrast { records: holders, .. }) = pair.blame.discrepancy else {
        return false;
    };
    pair.is_behind_pointer && holders[0].shares_file_with(holders[1]) && !records[0].has_file_named_as(records[1])
}
