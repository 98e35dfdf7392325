//! How each target passes arguments, and which registers outlive a call.

use super::step::Register;
use crate::model::{Arch, Format, Target};

/// x86's registers are numbered ax, cx, dx, bx, sp, bp, si, di, r8 to r15. Results are in register 0.
#[derive(Debug)]
pub(in crate::code) struct Convention {
    pub pointer_size: u8,
    pub stack_pointer: Register,
    /// The bytes that a call pushes.
    pub return_address_size: u8,
    /// Empty where arguments are on the stack.
    pub arguments: &'static [u8],
    /// Where `this` goes, if that differs from other first arguments.
    pub this: Option<Register>,
    pub preserved: &'static [u8],
    /// A function may take its arguments off the stack as it returns.
    pub callee_may_pop: bool,
}

const SYSTEM_V: Convention = Convention {
    pointer_size: 8,
    stack_pointer: Register(4),
    return_address_size: 8,
    arguments: &[7, 6, 2, 1, 8, 9],
    this: None,
    preserved: &[3, 4, 5, 12, 13, 14, 15],
    callee_may_pop: false,
};

const WINDOWS_X64: Convention = Convention {
    arguments: &[1, 2, 8, 9],
    preserved: &[3, 4, 5, 6, 7, 12, 13, 14, 15],
    ..SYSTEM_V
};

const I386: Convention = Convention {
    pointer_size: 4,
    stack_pointer: Register(4),
    return_address_size: 4,
    arguments: &[],
    this: None,
    preserved: &[3, 4, 5, 6, 7],
    callee_may_pop: true,
};

const WINDOWS_X86: Convention = Convention {
    this: Some(Register(1)),
    ..I386
};

const AARCH64: Convention = Convention {
    pointer_size: 8,
    stack_pointer: Register(31),
    return_address_size: 0,
    arguments: &[0, 1, 2, 3, 4, 5, 6, 7],
    this: None,
    preserved: &[19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 31],
    callee_may_pop: false,
};

impl Convention {
    /// None for a target whose code is not read.
    pub fn of(target: Target) -> Option<&'static Self> {
        match (target.arch, target.format) {
            (Arch::X86_64, Format::Elf | Format::MachO) => Some(&SYSTEM_V),
            (Arch::X86_64, Format::Coff) => Some(&WINDOWS_X64),
            (Arch::X86, Format::Elf) => Some(&I386),
            (Arch::X86, Format::Coff) => Some(&WINDOWS_X86),
            (Arch::AARCH64, _) => Some(&AARCH64),
            _ => None,
        }
    }
}
