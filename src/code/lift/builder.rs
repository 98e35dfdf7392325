//! Collects the steps of one function, and ties its jumps to them.

use foldhash::HashMap;

use super::flow::Function;
use super::step::{Operand, Operation, Register, Step, Value};
use super::symbols::Symbols;
use crate::code::items::{Address, Item, Object};
use crate::model::Relocation;

/// Parts of the names of the runtime's functions that never return.
const NEVER_RETURN: [&str; 7] = [
    "__throw_",
    "__cxa_throw",
    "__cxa_rethrow",
    "_CxxThrowException",
    "_Unwind_Resume",
    "__stack_chk_fail",
    "__assert_",
];

pub(super) struct Builder<'a, 'r> {
    symbols: Symbols<'a, 'r>,
    pub object: &'r Object<'a>,
    pub function: Item<'a>,
    pub pops: Option<u16>,
    steps: Vec<Step<'a>>,
    /// For the offset of each instruction, the number of its first step.
    starts: HashMap<u64, usize>,
    /// Each branch or jump, with the offset that it goes to.
    jumps: Vec<(usize, u64)>,
}

impl<'a, 'r> Builder<'a, 'r> {
    pub fn new(symbols: Symbols<'a, 'r>, object: &'r Object<'a>, function: Item<'a>) -> Self {
        Self {
            symbols,
            object,
            function,
            pops: None,
            steps: Vec::new(),
            starts: HashMap::default(),
            jumps: Vec::new(),
        }
    }

    pub fn start_instruction(&mut self, offset: u64) {
        self.starts.insert(offset, self.steps.len());
    }

    pub fn relocation_at(&self, offset: u64) -> Option<&'r Relocation> {
        let section = self.function.start.section;
        self.object.relocations(section, offset..offset + 1).first()
    }

    pub fn target(&self, relocation: &Relocation) -> Value<'a> {
        self.symbols.target(self.object, relocation)
    }

    /// An address in the function's own section, which needs no relocation.
    pub fn nearby(&self, offset: u64) -> Value<'a> {
        Value::Static(Address {
            offset,
            ..self.function.start
        })
    }

    pub fn push(&mut self, step: Step<'a>) {
        self.steps.push(step);
    }

    pub fn set(&mut self, to: Register, from: Operand<'a>) {
        self.push(Step::Set { to, from: from.plus(0) });
    }

    pub fn add(&mut self, to: Register, distance: i64) {
        let from = Operand::Register(to).plus(distance);
        self.push(Step::Set { to, from });
    }

    pub fn forget(&mut self, register: Register) {
        self.set(register, Operand::UNKNOWN);
    }

    pub fn compute(&mut self, to: Register, operation: Operation, operands: [Operand<'a>; 2]) -> Operand<'a> {
        self.push(Step::Compute {
            to,
            operation,
            operands,
        });
        Operand::Register(to)
    }

    pub fn is_zero(&mut self, operand: Operand<'a>) -> Operand<'a> {
        self.compute(Register::SCRATCH, Operation::Equal, [operand, Operand::ZERO])
    }

    pub fn call(&mut self, callee: Operand<'a>) {
        if self.is_dead_end(callee) {
            self.push(Step::Stop);
        } else {
            self.push(Step::Call { callee, is_tail: false });
        }
    }

    pub fn jump(&mut self, target: Operand<'a>) {
        if let Some(offset) = self.offset_inside(target) {
            self.jumps.push((self.steps.len(), offset));
            self.push(Step::Jump { to: 0 });
        } else if self.is_dead_end(target) {
            // Cold code may yet run, so a step names it.
            self.set(Register::SCRATCH, target);
            self.push(Step::Stop);
        } else {
            self.push(Step::Call {
                callee: target,
                is_tail: true,
            });
            self.push(Step::Return);
        }
    }

    pub fn branch(&mut self, condition: Operand<'a>, target: Operand<'a>) {
        if let Some(offset) = self.offset_inside(target) {
            self.jumps.push((self.steps.len(), offset));
            self.push(Step::Branch { condition, to: 0 });
            return;
        }

        // A branch out of the function is a branch around a jump out of it.
        let condition = self.is_zero(condition);
        let branch = self.steps.len();
        self.push(Step::Stop);
        self.jump(target);
        let to = self.steps.len();
        self.steps[branch] = Step::Branch { condition, to };
    }

    fn offset_inside(&self, target: Operand) -> Option<u64> {
        let Operand::Constant(Value::Static(address)) = target else {
            return None;
        };
        let start = self.function.start;
        let is_inside = (address.unit, address.section) == (start.unit, start.section)
            && (start.offset..self.function.end).contains(&address.offset);
        is_inside.then_some(address.offset)
    }

    /// GCC moves the paths of `f` that it expects never to run, such as those that throw, to `f.cold`.
    fn is_dead_end(&self, callee: Operand<'a>) -> bool {
        let Operand::Constant(callee) = callee else {
            return false;
        };
        let Some(name) = self.symbols.function_name(callee, self.object.unit) else {
            return false;
        };
        let Ok(name) = str::from_utf8(name.bare) else {
            return false;
        };
        matches!(name, "abort" | "exit")
            || name.ends_with(".cold")
            || NEVER_RETURN.iter().any(|part| name.contains(part))
    }

    pub fn finish(mut self) -> Function<'a> {
        // Code runs off its end only after a call that does not return.
        self.push(Step::Stop);
        let unknown = self.steps.len();
        self.push(Step::Return);

        for (at, offset) in self.jumps {
            if let Step::Branch { to, .. } | Step::Jump { to } = &mut self.steps[at] {
                *to = self.starts.get(&offset).copied().unwrap_or(unknown);
            }
        }
        Function::new(self.steps, self.pops)
    }
}
