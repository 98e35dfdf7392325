//! As much of an instruction as it takes to follow an address from its relocation to its use.

use crate::code::items::Address;

/// A general register by the processor's own number, or one of the two below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::code) struct Register(pub u8);

impl Register {
    /// 1 if the last comparison found its operands equal, and otherwise 0.
    pub const EQUAL: Self = Self(32);
    /// Carries a value between the steps of one instruction.
    pub const SCRATCH: Self = Self(33);
    pub const COUNT: usize = 34;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::code) enum Value<'a> {
    Unknown,
    /// Small enough to be the same in a register of any width that matters.
    Number(u16),
    /// The address of a function or a variable.
    Static(Address),
    /// The address of a name that has no machine code among the inputs.
    External(&'a [u8]),
    /// An address on the stack.
    Stack(i64),
    /// What a global held, with the number of the access that read it.
    Read(usize),
}

impl Value<'_> {
    pub fn number(value: u64) -> Self {
        value.try_into().map_or(Self::Unknown, Self::Number)
    }

    /// Numbers are not added to, so that no loop has a known count.
    pub fn plus(self, distance: i64) -> Self {
        match self {
            _ if distance == 0 => self,
            Self::Static(address) => Self::Static(address.plus(distance)),
            Self::Stack(offset) => Self::Stack(offset.wrapping_add(distance)),
            _ => Self::Unknown,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::code) enum Operand<'a> {
    Register(Register),
    Constant(Value<'a>),
}

impl<'a> Operand<'a> {
    pub const UNKNOWN: Self = Self::Constant(Value::Unknown);
    pub const ZERO: Self = Self::Constant(Value::Number(0));

    pub fn plus(self, offset: i64) -> Pointer<'a> {
        Pointer { base: self, offset }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::code) struct Pointer<'a> {
    pub base: Operand<'a>,
    pub offset: i64,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::code) enum Operation {
    /// Gives 1 or 0.
    Equal,
    And,
    Xor,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::code) enum Step<'a> {
    Set {
        to: Register,
        from: Pointer<'a>,
    },
    Compute {
        to: Register,
        operation: Operation,
        operands: [Operand<'a>; 2],
    },
    Load {
        to: Register,
        at: Pointer<'a>,
        size: u8,
    },
    Store {
        from: Operand<'a>,
        at: Pointer<'a>,
        size: u8,
    },
    /// Goes to the step of that number unless the condition is zero.
    Branch {
        condition: Operand<'a>,
        to: usize,
    },
    Jump {
        to: usize,
    },
    /// A tail call pushes no return address, and a `Return` follows it.
    Call {
        callee: Operand<'a>,
        is_tail: bool,
    },
    /// Also stands for a jump that cannot be followed, as in a `switch`.
    Return,
    /// A healthy run does not get here: a trap, a `throw`, or an `abort`.
    Stop,
}

impl<'a> Step<'a> {
    pub fn written_register(&self) -> Option<Register> {
        match *self {
            Self::Set { to, .. } | Self::Compute { to, .. } | Self::Load { to, .. } => Some(to),
            _ => None,
        }
    }

    /// The functions and variables that it names.
    pub fn addresses(&self) -> impl Iterator<Item = Address> + use<'a> {
        let operands = match *self {
            Self::Set { from: at, .. } | Self::Load { at, .. } => [at.base, Operand::UNKNOWN],
            Self::Store { from, at, .. } => [from, at.base],
            Self::Call { callee, .. } => [callee, Operand::UNKNOWN],
            _ => [Operand::UNKNOWN; 2],
        };
        operands.into_iter().filter_map(|operand| match operand {
            Operand::Constant(Value::Static(address)) => Some(address),
            _ => None,
        })
    }
}
