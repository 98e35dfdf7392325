use std::path::PathBuf;

use super::{Check, Context, Rule};
use crate::header::HeaderError;
use crate::model::{Finding, Inputs, Location, Severity, Unreadable};

pub(super) static RULE: Rule = Rule {
    name: "unreadable-input",
    level: Some(Severity::Error),
    summary: "A file or member cannot be read.",
    explanation: "\
The file is missing, damaged, not what its name says, or a header that does not compile. The message gives the cause. The other \
inputs are still audited, but the result is incomplete, so the exit status is 2.",
    checks: &[Check::Inputs(unreadable), Check::Units(headers)],
};

fn unreadable(inputs: &Inputs) -> Vec<Finding> {
    let finding = |problem: &Unreadable| {
        let location = Location {
            member: problem.member.clone(),
            ..Location::of_path(&problem.path)
        };
        Finding::new(problem.to_string(), problem.help).at([location])
    };
    inputs.unreadable.iter().map(finding).collect()
}

fn headers(context: &Context) -> Vec<Finding> {
    let finding = |(path, failure): &(PathBuf, HeaderError)| {
        let finding = Finding::new(
            format!("cannot read {}: {}", path.display(), failure.cause),
            failure.help,
        );
        failure
            .reasons
            .iter()
            .fold(finding, Finding::detail)
            .at([Location::of_path(path)])
    };
    context
        .promises
        .iter()
        .flat_map(|promises| &promises.unread)
        .map(finding)
        .collect()
}
