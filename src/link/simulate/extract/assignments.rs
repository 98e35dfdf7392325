//! What `--defsym a=b`, or `a = b;` in a script, does to a pass from left to right, and after the last file.
//!
//! Case: `assignment-extracts`.

use foldhash::{HashMap, HashSet};

use crate::index::NameId;
use crate::link::linkers::AssignmentTiming;
use crate::link::simulate::inputs::{Assignment, GivenAs};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};

pub(super) struct Assignments<'a, 'j> {
    job: &'j Job<'a>,
    timing: &'j AssignmentTiming,
    /// The names that are assigned without `PROVIDE`.
    certain: HashSet<&'j str>,
    /// The names that will be assigned after the last file, so that no file needs a member for them.
    pending: HashSet<NameId>,
    /// The names that were wanted when their assignment came, but whose operands were not defined yet.
    postponed: HashSet<NameId>,
}

impl<'a, 'j> Assignments<'a, 'j> {
    /// Before the first file.
    pub fn new(job: &'j Job<'a>, timing: &'j AssignmentTiming, table: &mut SymbolTable) -> Self {
        let certain = job.opened.assignments().filter(|assignment| !assignment.is_provide);
        let mut assignments = Self {
            job,
            timing,
            certain: certain.map(|assignment| assignment.name.as_str()).collect(),
            pending: HashSet::default(),
            postponed: HashSet::default(),
        };

        if matches!(timing, AssignmentTiming::AfterAllFiles) {
            for assignment in job.opened.assignments() {
                if assignment.given_as == GivenAs::Option {
                    assignments.announce(assignment, table);
                }
            }
        }
        assignments
    }

    /// The pass has come to the assignment's place.
    pub fn meet(&mut self, assignment: &Assignment, table: &mut SymbolTable) {
        match self.timing {
            AssignmentTiming::AfterAllFiles => self.announce(assignment, table),
            AssignmentTiming::OnceOperandsAreDefined => self.assign_or_postpone(assignment, table),
        }
    }

    /// Whether an assignment keeps the name from extracting a member.
    pub fn holds_back(&self, name: NameId, table: &SymbolTable) -> bool {
        table.state(name).demand() > Demand::None && self.pending.contains(&name)
    }

    /// After the last file.
    pub fn finish(self, table: &mut SymbolTable) {
        for assignment in self.job.opened.assignments() {
            let name = self.job.id(&assignment.name);
            if let Some(name) = name.filter(|name| self.postponed.contains(name)) {
                // Once GNU ld has found a `PROVIDE` needed, it is a plain assignment, even if a later file
                // defines the name: `etree_provided` in ld/ldexp.c.
                table.carry_out(assignment, name);
            } else if matches!(self.timing, AssignmentTiming::AfterAllFiles) {
                table.assign(assignment);
            }
        }
    }

    fn announce(&mut self, assignment: &Assignment, table: &mut SymbolTable) {
        if !assignment.is_in_sections {
            self.pending.extend(self.job.id(&assignment.name));
        }
        for operand in &assignment.operands {
            if !self.certain.contains(operand.as_str())
                && let Some(name) = self.job.id(operand)
            {
                table.request(name);
            }
        }
    }

    fn assign_or_postpone(&mut self, assignment: &Assignment, table: &mut SymbolTable) {
        let operands = assignment.operands.iter().filter_map(|name| self.job.id(name));
        let undefined: Vec<NameId> = operands.filter(|&name| table.is_undefined(name)).collect();
        if let Some(name) = self.job.id(&assignment.name)
            && table.is_wanted(name)
            && !undefined.is_empty()
        {
            self.postponed.insert(name);
            for operand in undefined {
                table.request(operand);
            }
        } else {
            table.assign(assignment);
        }
    }
}

/// Carries out the assignments that are left. A `PROVIDE` also serves references that come after it, and the
/// operands of other assignments, in whatever order they stand. Case: `chained-provides`.
pub(super) fn settle(job: &Job, table: &mut SymbolTable) {
    let mut provides: HashMap<NameId, &Assignment> = HashMap::default();
    for assignment in job.opened.assignments().filter(|assignment| assignment.is_provide) {
        if let Some(name) = job.id(&assignment.name) {
            provides.entry(name).or_insert(assignment);
        }
    }

    let mut pending: Vec<&Assignment> = job.opened.assignments().rev().collect();
    while let Some(assignment) = pending.pop() {
        for operand in table.assign(assignment) {
            pending.extend(provides.remove(&operand));
        }
    }
}
