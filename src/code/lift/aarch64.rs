//! AArch64 instructions as steps.
//!
//! Each is four bytes with its registers at fixed bits, so a few masks tell all that the steps need.
//! The classes are those of "A64 instruction set encoding" in Arm's Architecture Reference Manual.

use super::builder::Builder;
use super::step::{Operand, Operation, Pointer, Register, Step, Value};
use crate::model::{Relocation, Usage};

/// The stack pointer as a base, and zero as most other operands.
const REGISTER_31: Register = Register(31);

pub(super) fn lift(builder: &mut Builder) {
    let start = builder.function.start;
    let (words, _) = builder.object.bytes(start, builder.function.end).as_chunks();
    for (offset, &word) in (start.offset..).step_by(4).zip(words) {
        builder.start_instruction(offset);
        let mut lifter = Lifter {
            relocation: builder.relocation_at(offset),
            builder,
            word: u32::from_le_bytes(word),
            offset,
        };
        match lifter.bits(25, 4) {
            0b1010 | 0b1011 => lifter.lift_control(),
            0b1000 | 0b1001 | 0b0101 | 0b1101 => lifter.lift_arithmetic(),
            0b0100 | 0b0110 | 0b1100 | 0b1110 => lifter.lift_memory(),
            _ => lifter.lift_vector(),
        }
    }
}

struct Lifter<'a, 'r, 'l> {
    builder: &'l mut Builder<'a, 'r>,
    relocation: Option<&'r Relocation>,
    word: u32,
    offset: u64,
}

impl<'a> Lifter<'a, '_, '_> {
    fn lift_control(&mut self) {
        let is_negated = self.has_bit(24);
        if self.is(0xfc00_0000, 0x1400_0000) {
            // b
            self.builder.jump(self.destination(0, 26));
        } else if self.is(0xfc00_0000, 0x9400_0000) {
            // bl
            self.builder.call(self.destination(0, 26));
        } else if self.is(0xff00_001e, 0x5400_0000) {
            // b.eq, b.ne
            let equal = Operand::Register(Register::EQUAL);
            self.branch_on(equal, self.has_bit(0), 19);
        } else if self.is(0xff00_0000, 0x5400_0000) {
            // b.lt and the like
            self.branch_on(Operand::UNKNOWN, false, 19);
        } else if self.is(0x7e00_0000, 0x3400_0000) {
            // cbz, cbnz
            self.branch_on(self.source(0), !is_negated, 19);
        } else if self.is(0x7e00_0000, 0x3600_0000) {
            // tbz, tbnz
            let mask = Value::number(1 << (self.bits(31, 1) << 5 | self.bits(19, 5)));
            let operands = [self.source(0), Operand::Constant(mask)];
            let bit = self.builder.compute(Register::SCRATCH, Operation::And, operands);
            self.branch_on(bit, !is_negated, 14);
        } else if self.is(0xfee0_0000, 0xd620_0000) {
            // blr
            self.builder.call(self.source(5));
        } else if self.is(0xfee0_0000, 0xd600_0000) {
            // br
            self.builder.jump(self.source(5));
        } else if self.is(0xfe00_0000, 0xd600_0000) {
            // ret
            self.builder.push(Step::Return);
        } else if self.is(0xffe0_0000, 0xd420_0000) {
            // brk
            self.builder.push(Step::Stop);
        } else if self.is(0xffe0_0000, 0xd520_0000) {
            // mrs
            self.builder.forget(self.result(0));
        }
    }

    fn branch_on(&mut self, operand: Operand<'a>, if_zero: bool, width: u32) {
        let condition = if if_zero {
            self.builder.is_zero(operand)
        } else {
            operand
        };
        self.builder.branch(condition, self.destination(5, width));
    }

    fn lift_arithmetic(&mut self) {
        let immediate = i64::from(self.bits(10, 12) << (12 * self.bits(22, 1)));
        if self.is(0x3f80_0000, 0x1100_0000) {
            // add, sub with a number
            let from = self.pointer(if self.has_bit(30) { -immediate } else { immediate });
            let to = self.register(0);
            self.builder.push(Step::Set { to, from });
        } else if self.is(0x7f80_0000, 0x7100_0000) {
            // cmp, subs with a number
            let operands = [
                self.source(5),
                Operand::Constant(Value::number(immediate.cast_unsigned())),
            ];
            self.builder.compute(Register::EQUAL, Operation::Equal, operands);
            self.builder.forget(self.result(0));
        } else if self.is(0x7fe0_ffe0, 0x2a00_03e0) {
            // mov from a register
            self.builder.set(self.result(0), self.source(16));
        } else if self.is(0x7fe0_0000, 0x5280_0000) {
            // mov of a small number
            let number = Value::number(self.bits(5, 16).into());
            self.builder.set(self.result(0), Operand::Constant(number));
        } else if self.is(0xbfff_fc00, 0x1200_0000) {
            // and, eor with 1, which read and negate a `bool`
            let operation = if self.has_bit(30) {
                Operation::Xor
            } else {
                Operation::And
            };
            let operands = [self.source(5), Operand::Constant(Value::Number(1))];
            self.builder.compute(self.result(0), operation, operands);
        } else {
            // This includes `adrp`: the instruction that adds the low bits names the symbol again.
            self.builder.forget(self.result(0));
            self.builder.forget(Register::EQUAL);
        }
    }

    fn lift_vector(&mut self) {
        let converts = self.is(0x5f20_fc00, 0x1e20_0000) || self.is(0x5f20_0000, 0x1e00_0000);
        let extracts_a_lane = self.is(0xbfe0_ec00, 0x0e00_2c00);
        if converts || extracts_a_lane {
            self.builder.forget(self.result(0));
        }
        self.builder.forget(Register::EQUAL);
    }

    fn lift_memory(&mut self) {
        let is_vector = self.has_bit(26);
        let is_quad = is_vector && self.has_bit(23);
        let size: u8 = if is_quad { 16 } else { 1 << self.bits(30, 2) };
        let is_load = self.has_bit(22) || (!is_vector && self.has_bit(23));

        if let Some(relocation) = self.relocation.filter(|relocation| relocation.usage == Usage::GotEntry) {
            let address = self.builder.target(relocation);
            self.builder.set(self.result(0), Operand::Constant(address));
        } else if self.is(0xfec0_0000, 0xf880_0000) {
            // prfm
        } else if self.is(0x3b00_0000, 0x3900_0000) {
            // ldr, str with an unsigned offset
            let at = self.pointer(i64::from(self.bits(10, 12)) * i64::from(size));
            self.transfer(is_load, 0, at, size);
        } else if self.is(0x3b20_0000, 0x3800_0000) {
            // ldur, stur, and ldr, str that move their base
            self.indexed(self.bits(10, 2), self.signed(12, 9), |lifter, at| {
                lifter.transfer(is_load, 0, at, size)
            });
        } else if self.is(0x3a00_0000, 0x2800_0000) {
            self.lift_pair();
        } else if self.is(0x3fa0_0000, 0x0880_0000) || self.is(0x3fff_fc00, 0x38bf_c000) {
            // ldar, stlr, ldapr
            self.transfer(self.has_bit(22) || self.has_bit(29), 0, self.pointer(0), size);
        } else if self.is(0x3b20_0c00, 0x3820_0800) {
            // ldr, str with an index
            self.transfer(is_load, 0, Operand::UNKNOWN.plus(0), size);
        } else {
            // Atomics, literals and vector structures may change any register that they name.
            for position in [0, 5, 16] {
                self.builder.forget(self.result(position));
            }
        }
    }

    /// ldp, stp
    fn lift_pair(&mut self) {
        let size: u8 = if self.has_bit(26) {
            4 << self.bits(30, 2)
        } else {
            4 << self.bits(31, 1)
        };
        let is_load = self.has_bit(22);
        // A load into the base comes last.
        let mut halves = [(0, 0), (10, i64::from(size))];
        if self.register(0) == self.register(5) {
            halves.reverse();
        }
        self.indexed(self.bits(23, 2), self.signed(15, 7) * i64::from(size), |lifter, at| {
            for (position, distance) in halves {
                lifter.transfer(is_load, position, at.base.plus(at.offset + distance), size);
            }
        });
    }

    /// `[x0, #8]`, or with mode 1 `[x0], #8`, or with mode 3 `[x0, #8]!`.
    fn indexed(&mut self, mode: u32, distance: i64, transfer: impl FnOnce(&mut Self, Pointer<'a>)) {
        transfer(self, self.pointer(if mode == 1 { 0 } else { distance }));
        if mode & 1 == 1 {
            self.builder.add(self.register(5), distance);
        }
    }

    fn transfer(&mut self, is_load: bool, position: u32, at: Pointer<'a>, size: u8) {
        let (to, from) = if self.has_bit(26) {
            (Register::SCRATCH, Operand::UNKNOWN)
        } else {
            (self.result(position), self.source(position))
        };
        self.builder.push(if is_load {
            Step::Load { to, at, size }
        } else {
            Step::Store { from, at, size }
        });
    }

    /// The base register, or the symbol whose page it holds, plus the instruction's own offset.
    fn pointer(&self, offset: i64) -> Pointer<'a> {
        match self.relocation {
            Some(relocation) => self.relocated(relocation).plus(offset),
            None => Operand::Register(self.register(5)).plus(offset),
        }
    }

    fn destination(&self, position: u32, width: u32) -> Operand<'a> {
        let offset = self.offset.wrapping_add_signed(4 * self.signed(position, width));
        match self.relocation {
            Some(relocation) => self.relocated(relocation),
            None => Operand::Constant(self.builder.nearby(offset)),
        }
    }

    fn relocated(&self, relocation: &Relocation) -> Operand<'a> {
        Operand::Constant(self.builder.target(relocation).plus(relocation.addend))
    }

    fn source(&self, position: u32) -> Operand<'a> {
        match self.register(position) {
            REGISTER_31 => Operand::ZERO,
            register => Operand::Register(register),
        }
    }

    fn result(&self, position: u32) -> Register {
        match self.register(position) {
            REGISTER_31 => Register::SCRATCH,
            register => register,
        }
    }

    fn register(&self, position: u32) -> Register {
        Register(self.bits(position, 5) as u8)
    }

    fn is(&self, mask: u32, pattern: u32) -> bool {
        self.word & mask == pattern
    }

    fn has_bit(&self, position: u32) -> bool {
        self.bits(position, 1) == 1
    }

    fn bits(&self, position: u32, width: u32) -> u32 {
        self.word >> position & ((1 << width) - 1)
    }

    fn signed(&self, position: u32, width: u32) -> i64 {
        i64::from((self.word << (32 - position - width)).cast_signed() >> (32 - width))
    }
}
