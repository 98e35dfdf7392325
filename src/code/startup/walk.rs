//! Follows start-up code along the one path that is sure to run.
//!
//! It follows each call, and each branch whose condition it knows. At any other branch it goes on where the
//! two ways meet again, and forgets what either may have changed. So `if (failed) log.write()` is no use of `log`.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::callee::{self, Signature};
use super::machine::Machine;
use super::tables::Phase;
use super::trace::{Access, Action, Trace};
use crate::code::items::Address;
use crate::code::lift::{Convention, Function, Operation, Program, Register, Step, Value};
use crate::model::{Content, Name, UnitId};

const MOST_STEPS: usize = 2_000_000;
const DEEPEST_CALLS: usize = 64;
const RESULT: Register = Register(0);

/// `functions` are the unit's initialisers of that phase.
pub(super) fn walk<'a>(
    program: &Program<'a, '_>,
    convention: &'static Convention,
    unit: UnitId,
    phase: Phase<'a>,
    functions: &[Address],
) -> Trace<'a> {
    let mut walk = Walk {
        program,
        machine: Machine::new(convention),
        trace: Trace {
            unit,
            phase,
            accesses: Vec::new(),
            variables: BTreeMap::new(),
            passed_over: Vec::new(),
        },
        calls: Vec::new(),
        recorded: HashMap::default(),
        guards: HashSet::default(),
        signatures: HashMap::default(),
        steps_left: MOST_STEPS,
    };
    for &function in functions {
        walk.call(Value::Static(function), false);
    }

    if walk.steps_left == 0 {
        let inputs = program.symbols.objects.inputs;
        let unit = inputs.short_name(unit);
        inputs.gaps.add(format!(
            "initialization-order followed only a part of the start-up code of {unit}"
        ));
    }
    walk.trace
}

struct Call<'a> {
    function: Address,
    name: &'a [u8],
    is_wrapper: bool,
}

struct Walk<'a, 'r, 'p> {
    program: &'p Program<'a, 'r>,
    machine: Machine<'a>,
    trace: Trace<'a>,
    /// The functions that are running, outermost first.
    calls: Vec<Call<'a>>,
    /// The number of each access in the trace.
    recorded: HashMap<(Action, Address, u64), usize>,
    /// The guards of the function-local statics that have been constructed.
    guards: HashSet<Address>,
    signatures: HashMap<&'a [u8], Signature>,
    steps_left: usize,
}

impl<'a> Walk<'a, '_, '_> {
    /// Returns the function's result.
    fn run(&mut self, function: &Function<'a>) -> Value<'a> {
        let mut at = 0;
        let mut branches_passed: HashSet<usize> = HashSet::default();
        while self.steps_left > 0 {
            self.steps_left -= 1;
            let mut next = at + 1;

            match function.steps[at] {
                Step::Set { to, from } => self.machine.set(to, self.machine.address(from)),
                Step::Compute {
                    to,
                    operation,
                    operands,
                } => {
                    let result = self.compute(operation, operands.map(|operand| self.machine.value(operand)));
                    self.machine.set(to, result);
                }
                Step::Load { to, at, size } => {
                    let value = self.load(self.machine.address(at), size);
                    self.machine.set(to, value);
                }
                Step::Store { from, at, size } => self.store(self.machine.address(at), size, self.machine.value(from)),
                Step::Call { callee, is_tail } => self.call(self.machine.value(callee), is_tail),
                Step::Return => return self.machine.registers[usize::from(RESULT.0)],
                Step::Stop => break,
                Step::Jump { to } if branches_passed.insert(at) => next = to,
                Step::Jump { .. } => break,
                // One turn of a loop is enough.
                Step::Branch { condition, to } => match (self.machine.value(condition), branches_passed.insert(at)) {
                    (Value::Number(0), true) => {}
                    (Value::Number(_), true) => next = to,
                    _ => match self.pass_over(function, at) {
                        Some(join) => next = join,
                        None => break,
                    },
                },
            }
            at = next;
        }
        Value::Unknown
    }

    /// Returns the step at which the branch's two ways meet.
    fn pass_over(&mut self, function: &Function<'a>, branch: usize) -> Option<usize> {
        let join = function.join_of(branch);
        let between = function.between(branch, join);
        self.steps_left = self.steps_left.saturating_sub(between.len());

        let mut steps = Vec::new();
        for at in between {
            self.trace.passed_over.extend(function.steps[at].addresses());
            // A path that throws changes nothing for the code after the join.
            if function.can_return_from(at) {
                steps.push(&function.steps[at]);
            }
        }

        for step in &steps {
            if let Step::Store { at, size, .. } = **step {
                match self.machine.address(at) {
                    Value::Stack(slot) => self.machine.store(slot, size, Value::Unknown),
                    Value::Static(address) => self.trace.passed_over.push(address),
                    _ => {}
                }
            }
        }
        for register in steps.iter().filter_map(|step| step.written_register()) {
            self.machine.set(register, Value::Unknown);
        }
        if steps.iter().any(|step| matches!(step, Step::Call { .. })) {
            self.machine.return_to(&self.machine.registers.clone());
        }
        join
    }

    fn compute(&mut self, operation: Operation, operands: [Value<'a>; 2]) -> Value<'a> {
        use Value::{Number, Read, Static};
        match (operation, operands) {
            (Operation::Equal, [Number(a), Number(b)]) => Number((a == b).into()),
            (Operation::Equal, [Static(_), Number(0)]) => Number(0),
            (Operation::Equal, [Read(access), Number(0 | 1)]) => {
                self.trace.accesses[access].is_tested = true;
                Value::Unknown
            }
            (Operation::And, [Number(a), Number(b)]) => Number(a & b),
            (Operation::Xor, [Number(a), Number(b)]) => Number(a ^ b),
            (Operation::And | Operation::Xor, [Read(access), Number(1)]) => Read(access),
            (Operation::And, [a, b]) if a == b => a,
            _ => Value::Unknown,
        }
    }

    fn load(&mut self, at: Value<'a>, size: u8) -> Value<'a> {
        let symbols = self.program.symbols;
        let address = match at {
            Value::Stack(slot) => return self.machine.load(slot),
            Value::External(name) if self.name(name).imported => return at,
            Value::Static(address) => address,
            _ => return Value::Unknown,
        };

        // MinGW reaches another unit's variable through a constant pointer, `.refptr.name`.
        if symbols.item_at(address, Content::Constants).is_some() {
            return symbols.pointer_at(address).unwrap_or(Value::Unknown);
        }
        // A function's static is constructed by this call or an earlier one, which is as early.
        let variable = symbols.item_at(address, Content::Variables);
        if variable.is_some_and(|variable| callee::is_guard(self.name(variable.name))) {
            return Value::Number((!self.guards.insert(address)).into());
        }
        self.record(Action::Read, at, Some(size))
            .map_or(Value::Unknown, Value::Read)
    }

    fn store(&mut self, at: Value<'a>, size: u8, value: Value<'a>) {
        let Value::Stack(slot) = at else {
            self.record(Action::Write, at, Some(size));
            return;
        };
        // Code that is not followed may change a local number, and a stale one would decide a branch wrongly.
        // Those of the compiler's own wrappers are safe, and say which priority is being initialised.
        let is_in_wrapper = self.calls.last().is_some_and(|call| call.is_wrapper);
        let may_go_stale = matches!(value, Value::Number(_)) && !is_in_wrapper;
        self.machine
            .store(slot, size, if may_go_stale { Value::Unknown } else { value });
    }

    fn call(&mut self, callee: Value<'a>, is_tail: bool) {
        let convention = self.machine.convention;
        let caller = self.machine.registers;
        if !is_tail {
            self.machine
                .move_stack_pointer(-i64::from(convention.return_address_size));
        }

        let (result, pops) = match self.program.symbols.function_name(callee, self.trace.unit) {
            Some(name) => self.enter(callee, name),
            None => (Value::Unknown, None),
        };

        self.machine.return_to(&caller);
        self.machine.set(RESULT, result);
        match pops {
            Some(bytes) => self.machine.move_stack_pointer(bytes.into()),
            None if convention.callee_may_pop => self.machine.set(convention.stack_pointer, Value::Unknown),
            None => {}
        }
    }

    /// Returns the function's result, and what it takes off the stack.
    fn enter(&mut self, callee: Value<'a>, name: Name<'a>) -> (Value<'a>, Option<u16>) {
        match name.bare {
            b"__cxa_guard_acquire" => return (Value::Number(1), Some(0)),
            b"__cxa_atexit" => {
                self.record(Action::RegisterDestructor, self.machine.argument(1, false), None);
                return (Value::Unknown, Some(0));
            }
            _ => {}
        }

        let this = self.machine.argument(0, true);
        let is_constructor = matches!(this, Value::Static(_)) && self.signature(name).is_constructor;
        if is_constructor {
            self.record(Action::Construct, this, None);
        }

        let program = self.program;
        if let Value::Static(start) = callee
            && let Some(function) = program.function(start)
        {
            return (self.follow(start, name, function), function.pops);
        }

        if is_constructor {
            self.record(Action::Write, this, None);
        }
        let signature = self.signature(name).clone();
        for number in signature.used_arguments {
            self.record(Action::Lend, self.machine.argument(number, signature.has_this), None);
        }
        self.machine.forget_lent_slots();
        (Value::Unknown, None)
    }

    fn follow(&mut self, start: Address, name: Name<'a>, function: &Function<'a>) -> Value<'a> {
        if self.calls.iter().any(|call| call.function == start) {
            return Value::Unknown;
        }
        if self.calls.len() == DEEPEST_CALLS {
            self.steps_left = 0;
        }

        self.calls.push(Call {
            function: start,
            name: name.link,
            is_wrapper: callee::is_wrapper(name.link),
        });
        let result = self.run(function);
        self.calls.pop();
        result
    }

    /// Returns the number of the access, if it is to a global. Without a size, it is to all the rest of that.
    fn record(&mut self, action: Action, at: Value, size: Option<u8>) -> Option<usize> {
        let Value::Static(address) = at else { return None };
        let variable = self.program.symbols.item_at(address, Content::Variables)?;
        let end = size.map_or(variable.end, |size| address.offset.saturating_add(size.into()));

        let trace = &mut self.trace;
        let number = self.recorded.entry((action, address, end)).or_insert_with(|| {
            trace
                .variables
                .entry(variable.start)
                .or_default()
                .push(trace.accesses.len());
            trace.accesses.push(Access {
                action,
                bytes: address.offset..end,
                is_tested: false,
                through: self.calls.iter().find(|call| !call.is_wrapper).map(|call| call.name),
                passed_over: trace.passed_over.len(),
            });
            trace.accesses.len() - 1
        });
        Some(*number)
    }

    fn signature(&mut self, name: Name<'a>) -> &Signature {
        self.signatures.entry(name.link).or_insert_with(|| Signature::of(name))
    }

    fn name(&self, link_name: &'a [u8]) -> Name<'a> {
        Name::new(link_name, self.program.symbols.objects.inputs[self.trace.unit].target)
    }
}
