use super::{Check, Context, Rule};

use crate::model::words::{quoted, text};
use crate::model::{FileId, Finding, Inputs, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "unreadable-input",
    level: Some(Severity::Error),
    summary: "A file or member cannot be read.",
    explanation: "\
The file is missing, damaged, or not what its name says. Or it is a header that does not compile. The \
message gives the cause. The other inputs are still checked, but the result is incomplete, so the exit \
status is 2.",
    checks: &[Check::Inputs(unreadable), Check::Units(headers)],
};

fn unreadable(inputs: &Inputs) -> Vec<Finding> {
    let mut findings = Vec::new();
    for input in &inputs.unreadable {
        let mut location = Location::of_path(&input.path);
        location.member.clone_from(&input.member);
        findings.push(Finding::new(input.to_string(), input.help).at([location]));
    }
    findings
}

fn headers(context: &Context) -> Vec<Finding> {
    let Some(promises) = context.promises else {
        return Vec::new();
    };

    let mut findings = Vec::new();
    for (path, error) in &promises.unread {
        let mut finding = Finding::new(format!("cannot read {}: {}", path.display(), error.cause), error.help);
        for reason in &error.reasons {
            finding = finding.detail(reason);
        }
        findings.push(finding.at([Location::of_path(path)]));
    }
    findings
}

pub(super) fn stray_member(context: &Context, archive: FileId) -> Finding {
    let file = &context.inputs[archive];
    let member = text(
        file.archive
            .as_ref()
            .and_then(|archive| archive.stray_member)
            .unwrap_or_default(),
    );
    let message = format!("{} is loaded whole, but its member {member} is no object", file.name());
    let help = format!(
        "take it out: `ar d {} {}`",
        quoted(&file.path.to_string_lossy()),
        quoted(&member)
    );
    Finding::new(message, help).at([Location::of_path(&file.path)])
}
