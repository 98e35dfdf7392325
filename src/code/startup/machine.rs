//! What is known of the registers and the stack at one step.

use std::collections::BTreeMap;

use crate::code::lift::{Convention, Operand, Pointer, Register, Value};

/// Further than any frame reaches.
const FAR: i64 = 1 << 32;

pub(super) type Registers<'a> = [Value<'a>; Register::COUNT];

pub(super) struct Machine<'a> {
    pub convention: &'static Convention,
    pub registers: Registers<'a>,
    stack: BTreeMap<i64, Value<'a>>,
    /// Where the stack pointer was last put when its value was lost.
    lowest_region: i64,
}

impl<'a> Machine<'a> {
    pub fn new(convention: &'static Convention) -> Self {
        let mut machine = Self {
            convention,
            registers: [Value::Unknown; Register::COUNT],
            stack: BTreeMap::new(),
            lowest_region: 0,
        };
        machine.set(convention.stack_pointer, Value::Unknown);
        machine
    }

    pub fn value(&self, operand: Operand<'a>) -> Value<'a> {
        match operand {
            Operand::Register(register) => self.registers[usize::from(register.0)],
            Operand::Constant(value) => value,
        }
    }

    pub fn address(&self, pointer: Pointer<'a>) -> Value<'a> {
        self.value(pointer.base).plus(pointer.offset)
    }

    /// A stack pointer that is lost, as by `alloca`, starts anew far below: what is pushed next is known again.
    pub fn set(&mut self, register: Register, mut value: Value<'a>) {
        if register == self.convention.stack_pointer && !matches!(value, Value::Stack(_)) {
            self.lowest_region -= FAR;
            value = Value::Stack(self.lowest_region);
        }
        self.registers[usize::from(register.0)] = value;
    }

    pub fn move_stack_pointer(&mut self, distance: i64) {
        self.set(self.convention.stack_pointer, self.above_stack_pointer(distance));
    }

    fn above_stack_pointer(&self, distance: i64) -> Value<'a> {
        self.address(Operand::Register(self.convention.stack_pointer).plus(distance))
    }

    pub fn load(&self, slot: i64) -> Value<'a> {
        self.stack.get(&slot).copied().unwrap_or(Value::Unknown)
    }

    pub fn store(&mut self, slot: i64, size: u8, value: Value<'a>) {
        let overwritten = slot..slot.saturating_add(size.into());
        while let Some((&old, _)) = self.stack.range(overwritten.clone()).next() {
            self.stack.remove(&old);
        }
        if value != Value::Unknown {
            self.stack.insert(slot, value);
        }
    }

    /// An argument of the function that is about to start. With `has_this`, number 0 is `this`.
    pub fn argument(&self, mut number: usize, has_this: bool) -> Value<'a> {
        let convention = self.convention;
        if let Some(this) = convention.this.filter(|_| has_this) {
            if number == 0 {
                return self.value(Operand::Register(this));
            }
            number -= 1;
        }

        if !convention.arguments.is_empty() {
            let register = convention.arguments.get(number);
            return register.map_or(Value::Unknown, |&register| self.registers[usize::from(register)]);
        }
        let distance = usize::from(convention.return_address_size) + number * usize::from(convention.pointer_size);
        match self.above_stack_pointer(distance as i64) {
            Value::Stack(slot) => self.load(slot),
            _ => Value::Unknown,
        }
    }

    /// Code that is not followed may change any local variable whose address it is given.
    pub fn forget_lent_slots(&mut self) {
        for number in 0..self.convention.arguments.len().max(4) {
            if let Value::Stack(slot) = self.argument(number, false) {
                self.stack.remove(&slot);
            }
        }
    }

    /// Leaves what a caller can count on after a call: the preserved registers, and its own frame.
    pub fn return_to(&mut self, caller: &Registers<'a>) {
        self.registers = [Value::Unknown; Register::COUNT];
        for &register in self.convention.preserved {
            self.registers[usize::from(register)] = caller[usize::from(register)];
        }
        if let Value::Stack(top) = self.above_stack_pointer(0) {
            self.stack = self.stack.split_off(&top);
        }
    }
}
