//! Finds the globals that one unit's start-up code constructs and another's uses.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use foldhash::HashSet;
use rayon::prelude::*;

use super::tables::{self, Order};
use super::trace::{Access, Action, Construction, Trace};
use super::walk::walk;
use crate::code::Objects;
use crate::code::items::{Address, Item};
use crate::code::lift::{Convention, Program, Resolver, Step, Value};
use crate::model::{Content, Inputs, Name, Target, UnitId};

/// An object of up to two pointers may be a smart pointer, which can be asked whether it is set.
const LARGEST_HANDLE: u64 = 16;
const LARGEST_FLAG: u64 = 4;

/// A use that comes before the construction, or would in some order of the two units.
pub(crate) struct EarlyUse<'a> {
    pub variable: &'a [u8],
    /// It defines and constructs the variable.
    pub owner: UnitId,
    pub user: UnitId,
    /// The function through which the user's start-up code comes to it, unless that was inlined.
    pub through: Option<&'a [u8]>,
    /// None where the user's priority puts it first in any link.
    pub order: Option<Order>,
}

pub(crate) fn early_uses<'a>(
    inputs: &'a Inputs<'a>,
    target: Target,
    units: &[UnitId],
    resolver: Resolver,
) -> Vec<EarlyUse<'a>> {
    let objects = Objects::on_demand(inputs);
    let Some(convention) = Convention::of(target) else {
        // It takes two to have an order.
        let mut with_start_up_code = units.iter().filter(|&&unit| tables::has_initializers(&objects, unit));
        if with_start_up_code.nth(1).is_some() {
            let gap = format!("initialization-order was not checked: ldlint does not read code for {target}");
            inputs.gaps.add(gap);
        }
        return Vec::new();
    };
    let program = &Program::new(&objects, resolver);
    let traces: Vec<Trace> = units
        .par_iter()
        .flat_map_iter(|&unit| {
            let phases = tables::initializers(program, unit).into_iter();
            phases.map(move |(phase, functions)| walk(program, convention, unit, phase, &functions))
        })
        .collect();

    let mut by_variable: BTreeMap<Address, Vec<&Trace>> = BTreeMap::new();
    for trace in &traces {
        for &variable in trace.variables.keys() {
            by_variable.entry(variable).or_default().push(trace);
        }
    }

    let mut uses = Vec::new();
    for (start, traces) in by_variable {
        if traces.len() > 1
            && let Some(global) = Global::constructed_by_one(program, start, &traces)
        {
            uses.extend(traces.iter().filter_map(|trace| global.early_use(trace)));
        }
    }
    uses
}

/// A variable that has its value only once its own unit's start-up code has run.
struct Global<'a, 'r, 'p> {
    program: &'p Program<'a, 'r>,
    item: Item<'a>,
    owner: &'p Trace<'a>,
    construction: Construction,
}

impl<'a, 'r, 'p> Global<'a, 'r, 'p> {
    /// `traces` are all that touch it.
    fn constructed_by_one(program: &'p Program<'a, 'r>, start: Address, traces: &[&'p Trace<'a>]) -> Option<Self> {
        let object = program.symbols.objects.get(start.unit)?;
        let item = object.item_at(start, Content::Variables)?;
        // Each user of an inline variable or of a function's static constructs it if need be.
        if object.has_copy_of(item.name) || Name::new(item.name, object.target).bare.starts_with(b"_ZZ") {
            return None;
        }

        let owner = *traces.iter().find(|trace| trace.unit == start.unit)?;
        let mut construction = owner.construction(start)?;
        // What has a value in the file is initialised by a constant, and merely changed later.
        construction.written.retain(|bytes| {
            let initial = object.bytes(
                Address {
                    offset: bytes.start,
                    ..start
                },
                bytes.end,
            );
            initial.iter().all(|&byte| byte == 0) && object.relocations(start.section, bytes.clone()).is_empty()
        });

        // A variable that several units set, such as `Plugin *last_registered`, waits for none of them.
        let mut others = traces.iter().filter(|trace| trace.unit != start.unit);
        let is_set_by_another = others.any(|trace| {
            let theirs = trace.construction(start);
            theirs.is_some_and(|theirs| theirs.is_object || !construction.is_object)
        });
        (!is_set_by_another).then_some(Self {
            program,
            item,
            owner,
            construction,
        })
    }

    fn early_use(&self, user: &Trace<'a>) -> Option<EarlyUse<'a>> {
        if user.unit == self.owner.unit {
            return None;
        }
        let order = match user.phase.priority.cmp(&self.owner.phase.priority) {
            Ordering::Less => None,
            Ordering::Equal => Some(user.phase.order.max(self.owner.phase.order)),
            Ordering::Greater => return None,
        };
        let access = self.dependent_access(user)?;
        Some(EarlyUse {
            variable: self.item.name,
            owner: self.owner.unit,
            user: user.unit,
            through: access.through,
            order,
        })
    }

    /// The first access that counts on the construction. `if (logger) logger->write()` does not.
    fn dependent_access<'t>(&self, user: &'t Trace<'a>) -> Option<&'t Access<'a>> {
        let construction = &self.construction;
        let mut accesses = user.accesses_to(self.item.start);
        let first = accesses.find(|access| construction.writes(&access.bytes))?;

        let is_use = if construction.is_object {
            let is_flag = first.bytes.end - first.bytes.start <= LARGEST_FLAG;
            let asks_if_ready = first.is_tested && (is_flag || construction.span() <= LARGEST_HANDLE);
            !asks_if_ready
        } else {
            matches!(first.action, Action::Read | Action::Lend) && !first.is_tested
        };
        if !is_use {
            return None;
        }

        let may_be_made_on_demand =
            !construction.has_destructor && self.is_reached_from(&user.passed_over[..first.passed_over]);
        (!may_be_made_on_demand).then_some(first)
    }

    /// Whether code that may have run names the variable, as `if (!ready) fill_table();` does through its call.
    fn is_reached_from(&self, addresses: &[Address]) -> bool {
        let mut seen: HashSet<Address> = HashSet::default();
        let mut pending = addresses.to_vec();
        while let Some(address) = pending.pop() {
            if !seen.insert(address) {
                continue;
            }
            let variable = self.program.symbols.item_at(address, Content::Variables);
            if variable.is_some_and(|variable| variable.start == self.item.start) {
                return true;
            }
            if let Some(function) = self.program.function(address) {
                pending.extend(function.steps.iter().flat_map(Step::addresses));
            } else if let Some(Value::Static(target)) = self.program.symbols.pointer_at(address) {
                pending.push(target);
            }
        }
        false
    }
}
