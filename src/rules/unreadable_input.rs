use std::path::Path;

use super::{Check, Context, Rule};
use crate::input::export_list::Flaw;
use crate::link::Link;
use crate::model::words::{quoted, text};
use crate::model::{FileId, Finding, Inputs, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "unreadable-input",
    level: Some(Severity::Error),
    summary: "A file or member cannot be read.",
    explanation: "\
The file is missing, damaged, or not what its name says. Or it is a header that does not compile. The \
message gives the cause. The other inputs are still checked, but the result is incomplete, so the exit \
status is 2.

`link` also reports a file that the linker itself refuses to read, such as a version script with a `;` \
missing. The link then fails, and the exit status is 1.",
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

pub(super) fn flawed_script(link: &Link, path: &Path, flaw: &Flaw) -> Finding {
    let (linker, script) = (link.command.linker.name, path.display());
    let message = format!(
        "{linker} refuses the version script {script}: line {}: {}",
        flaw.line, flaw.cause
    );
    Finding::new(message, flaw.help).at([Location::of_path(path)])
}
