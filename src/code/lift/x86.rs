//! x86 instructions, of 32 or 64 bits, as steps.

use iced_x86::{
    ConstantOffsets, Decoder, DecoderOptions, FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess,
    OpKind,
};

use super::builder::Builder;
use super::step::{Operand, Operation, Pointer, Register, Step, Value};
use crate::model::{Relocation, Usage};

const STACK_POINTER: Register = Register(4);

pub(super) fn lift(builder: &mut Builder, bitness: u32) {
    let start = builder.function.start;
    let code = builder.object.bytes(start, builder.function.end);
    let mut decoder = Decoder::with_ip(bitness, code, start.offset, DecoderOptions::NONE);
    let mut factory = InstructionInfoFactory::new();

    while decoder.can_decode() {
        let instruction = decoder.decode();
        builder.start_instruction(instruction.ip());
        let mut lifter = Lifter {
            builder,
            instruction: &instruction,
            fields: decoder.get_constant_offsets(&instruction),
            pointer_size: (bitness / 8) as u8,
        };
        if !lifter.lift_control() && !lifter.lift_data() {
            lifter.lift_effects(&mut factory);
        }
    }
}

/// None for a register that holds no address, such as `%xmm0` or `%ah`.
fn general(register: iced_x86::Register) -> Option<Register> {
    use iced_x86::Register::{AH, BH, CH, DH};
    let is_general = register.is_gpr() && !matches!(register, AH | BH | CH | DH);
    is_general.then(|| Register(register.full_register().number() as u8))
}

struct Lifter<'a, 'r, 'l> {
    builder: &'l mut Builder<'a, 'r>,
    instruction: &'l Instruction,
    fields: ConstantOffsets,
    pointer_size: u8,
}

impl<'a, 'r> Lifter<'a, 'r, '_> {
    /// Returns whether the instruction is one that changes the flow.
    fn lift_control(&mut self) -> bool {
        match self.instruction.flow_control() {
            FlowControl::Call | FlowControl::IndirectCall => {
                let callee = self.operand(0);
                self.builder.call(callee);
            }
            FlowControl::UnconditionalBranch | FlowControl::IndirectBranch => {
                let target = self.operand(0);
                self.builder.jump(target);
            }
            FlowControl::ConditionalBranch => {
                let (condition, target) = (self.condition(), self.operand(0));
                self.builder.branch(condition, target);
            }
            FlowControl::Return => {
                self.builder.pops = Some(self.instruction.try_immediate(0).map_or(0, |bytes| bytes as u16));
                self.builder.push(Step::Return);
            }
            FlowControl::Exception | FlowControl::Interrupt => self.builder.push(Step::Stop),
            _ => return false,
        }
        true
    }

    /// Returns whether the instruction is one of those that carry or test an address.
    fn lift_data(&mut self) -> bool {
        let instruction = self.instruction;
        let stack_top = Operand::Register(STACK_POINTER).plus(0);
        let size = self.pointer_size;

        match (instruction.mnemonic(), general(instruction.op0_register())) {
            (Mnemonic::Mov | Mnemonic::Movzx, Some(to)) => {
                let from = self.operand(1);
                self.builder.set(to, from);
            }
            (Mnemonic::Mov, None) if instruction.op0_kind() == OpKind::Memory => {
                let (from, at, size) = (self.operand(1), self.memory(), self.memory_size());
                self.builder.push(Step::Store { from, at, size });
            }
            (Mnemonic::Lea, Some(to)) => {
                let from = self.memory();
                self.builder.push(Step::Set { to, from });
            }
            (Mnemonic::Push, _) => {
                let (from, at) = (self.operand(0), stack_top.base.plus(-i64::from(size)));
                self.builder.push(Step::Store { from, at, size });
                self.builder.add(STACK_POINTER, at.offset);
            }
            (Mnemonic::Pop, Some(to)) => {
                self.builder.push(Step::Load {
                    to,
                    at: stack_top,
                    size,
                });
                self.builder.add(STACK_POINTER, size.into());
            }
            (Mnemonic::Add | Mnemonic::Sub, Some(to)) => {
                let Some(distance) = self.distance() else { return false };
                self.builder.add(to, distance);
                self.builder.forget(Register::EQUAL);
            }
            (Mnemonic::Xor, Some(to)) if instruction.op0_register() == instruction.op1_register() => {
                self.builder.set(to, Operand::ZERO);
                self.builder.forget(Register::EQUAL);
            }
            (Mnemonic::Cmp, _) => {
                let operands = [self.operand(0), self.operand(1)];
                self.builder.compute(Register::EQUAL, Operation::Equal, operands);
            }
            // `neg` and `sbb` are Clang's way to turn a pointer into a `bool`.
            (Mnemonic::Neg, Some(register)) => {
                let operands = [Operand::Register(register), Operand::ZERO];
                self.builder.compute(Register::EQUAL, Operation::Equal, operands);
                self.builder.forget(register);
            }
            (Mnemonic::Test, _) => self.bitwise(Operation::And, Register::SCRATCH),
            (Mnemonic::And, Some(to)) => self.bitwise(Operation::And, to),
            (Mnemonic::Xor, Some(to)) => self.bitwise(Operation::Xor, to),
            (Mnemonic::Sete | Mnemonic::Setne, Some(to)) => {
                let condition = self.condition();
                self.builder.set(to, condition);
            }
            _ => return false,
        }
        true
    }

    fn bitwise(&mut self, operation: Operation, to: Register) {
        let operands = [self.operand(0), self.operand(1)];
        let result = self.builder.compute(to, operation, operands);
        self.builder
            .compute(Register::EQUAL, Operation::Equal, [result, Operand::ZERO]);
    }

    /// Of any other instruction it is enough to know what it reads and what it overwrites.
    fn lift_effects(&mut self, factory: &mut InstructionInfoFactory) {
        let info = factory.info(self.instruction);
        for memory in info.used_memory() {
            let at = if self.instruction.is_string_instruction() {
                general(memory.base())
                    .map_or(Operand::UNKNOWN, Operand::Register)
                    .plus(0)
            } else {
                self.memory()
            };
            let (to, from, size) = (Register::SCRATCH, Operand::UNKNOWN, self.memory_size());
            if reads(memory.access()) {
                self.builder.push(Step::Load { to, at, size });
            }
            if writes(memory.access()) {
                self.builder.push(Step::Store { from, at, size });
            }
        }

        for used in info.used_registers().iter().filter(|used| writes(used.access())) {
            if let Some(register) = general(used.register().full_register()) {
                self.builder.forget(register);
            }
        }
        if self.instruction.rflags_modified() != 0 {
            self.builder.forget(Register::EQUAL);
        }
    }

    fn condition(&mut self) -> Operand<'a> {
        let equal = Operand::Register(Register::EQUAL);
        match self.instruction.mnemonic() {
            Mnemonic::Je | Mnemonic::Sete => equal,
            Mnemonic::Jne | Mnemonic::Setne => self.builder.is_zero(equal),
            _ => Operand::UNKNOWN,
        }
    }

    /// What an `add` or a `sub` of a plain number adds.
    fn distance(&self) -> Option<i64> {
        if self.immediate_relocation().is_some() {
            return None;
        }
        let number = i64::from(self.instruction.try_immediate(1).ok()? as i32);
        let is_subtraction = self.instruction.mnemonic() == Mnemonic::Sub;
        Some(if is_subtraction { -number } else { number })
    }

    /// The value of an operand that is read.
    fn operand(&mut self, number: u32) -> Operand<'a> {
        let instruction = self.instruction;
        match instruction.op_kind(number) {
            OpKind::Register => general(instruction.op_register(number)).map_or(Operand::UNKNOWN, Operand::Register),
            OpKind::Memory => self.load(),
            OpKind::NearBranch32 | OpKind::NearBranch64 => Operand::Constant(match self.immediate_relocation() {
                Some(relocation) => self.relocated(relocation, true),
                None => self.builder.nearby(instruction.near_branch_target()),
            }),
            _ => Operand::Constant(match self.immediate_relocation() {
                Some(relocation) => self.relocated(relocation, false),
                None => instruction.try_immediate(number).map_or(Value::Unknown, Value::number),
            }),
        }
    }

    fn load(&mut self) -> Operand<'a> {
        if let Some(relocation) = self.displacement_relocation()
            && matches!(relocation.usage, Usage::GotEntry | Usage::Call)
        {
            return Operand::Constant(self.builder.target(relocation));
        }
        let (to, at, size) = (Register::SCRATCH, self.memory(), self.memory_size());
        self.builder.push(Step::Load { to, at, size });
        Operand::Register(to)
    }

    /// The address of the memory operand. With an index or a thread's segment, it is not known.
    fn memory(&self) -> Pointer<'a> {
        use iced_x86::Register::{FS, GS, None as NONE};
        let instruction = self.instruction;
        if instruction.memory_index() != NONE || matches!(instruction.memory_segment(), FS | GS) {
            return Operand::UNKNOWN.plus(0);
        }

        let is_relative = instruction.is_ip_rel_memory_operand();
        let address = match (self.displacement_relocation(), general(instruction.memory_base())) {
            (Some(relocation), _) if relocation.usage == Usage::GotEntry => Value::Unknown,
            (Some(relocation), None) => self.relocated(relocation, is_relative),
            (Some(relocation), Some(_)) if relocation.usage == Usage::FromGot => self.relocated(relocation, false),
            (None, Some(base)) => {
                return Operand::Register(base).plus(i64::from(instruction.memory_displacement32().cast_signed()));
            }
            (None, None) if is_relative => self.builder.nearby(instruction.ip_rel_memory_address()),
            _ => Value::Unknown,
        };
        Operand::Constant(address).plus(0)
    }

    fn memory_size(&self) -> u8 {
        self.instruction.memory_size().size().clamp(1, u8::MAX.into()) as u8
    }

    fn displacement_relocation(&self) -> Option<&'r Relocation> {
        let offset = self.instruction.ip() + self.fields.displacement_offset() as u64;
        self.builder
            .relocation_at(offset)
            .filter(|_| self.fields.has_displacement())
    }

    fn immediate_relocation(&self) -> Option<&'r Relocation> {
        let offset = self.instruction.ip() + self.fields.immediate_offset() as u64;
        self.builder
            .relocation_at(offset)
            .filter(|_| self.fields.has_immediate())
    }

    fn relocated(&self, relocation: &Relocation, is_relative: bool) -> Value<'a> {
        let to_next_instruction = self.instruction.next_ip().wrapping_sub(relocation.offset).cast_signed();
        let section = self.builder.function.start.section;
        match self
            .builder
            .object
            .addend(section, relocation, is_relative.then_some(to_next_instruction))
        {
            Some(addend) => self.builder.target(relocation).plus(addend),
            None => Value::Unknown,
        }
    }
}

fn reads(access: OpAccess) -> bool {
    use OpAccess::{CondRead, Read, ReadCondWrite, ReadWrite};
    matches!(access, Read | CondRead | ReadWrite | ReadCondWrite)
}

fn writes(access: OpAccess) -> bool {
    use OpAccess::{CondWrite, ReadCondWrite, ReadWrite, Write};
    matches!(access, Write | CondWrite | ReadWrite | ReadCondWrite)
}
