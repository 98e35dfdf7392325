use super::{Check, Rule};
use crate::model::{Finding, Inputs, Location, Problem, Severity};

pub(super) static RULE: Rule = Rule {
    name: "unreadable-input",
    level: Some(Severity::Error),
    summary: "A file or member cannot be read.",
    explanation: "\
The file is missing, damaged, or not what its name says. The message gives the cause. The other \
inputs are still audited, but the result is incomplete, so the exit status is 2.",
    checks: &[Check::Inputs(unreadable)],
};

fn unreadable(inputs: &Inputs) -> Vec<Finding> {
    let finding = |problem: &Problem| {
        let location = Location { member: problem.member.clone(), ..Location::of_path(&problem.path) };
        Finding::new(problem.to_string(), problem.help).at([location])
    };
    inputs.problems.iter().map(finding).collect()
}
