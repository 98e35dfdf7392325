use super::{Check, Rule};

use crate::diff::Comparison;

use crate::model::words::text;
use crate::model::{Finding, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "added-symbol",
    level: Some(Severity::Note),
    summary: "The new release exports a name, or needs one from outside, that the old one did not.",
    explanation: "\
Once users can call a new function, you have to keep it. Make it `static` if it is not meant for them. \
If a static library starts to call another library, all its users must link that too, perhaps with one \
more `-l`. The summary lists those libraries.

Use `--deny added-symbol` where a release must add no names.",
    checks: &[
        Check::Releases(exports),
        Check::Releases(needs),
        Check::Releases(libraries),
        Check::Releases(added_target),
    ],
};

fn exports(comparison: &Comparison) -> Vec<Finding> {
    let mut findings = Vec::new();
    for new in &comparison.added {
        let message = format!("{} was added", new.name);
        let finding = Finding::new(message, "make it `static` unless it is meant to be public");
        findings.push(finding.about(new.name).at([new.location()]).folded("", " were added"));
    }
    findings
}

fn needs(comparison: &Comparison) -> Vec<Finding> {
    let mut findings = Vec::new();
    for need in &comparison.needs {
        let name = comparison.new.name(need.name);
        let before = "the new release needs ";
        let after = match &need.supplier {
            Some(supplier) => format!(" from the library `{}`", supplier.library),
            None => " from outside".to_owned(),
        };
        let users = need
            .users
            .iter()
            .map(|&unit| Location::reference(comparison.new.inputs, unit, need.name));

        let finding = Finding::new(
            format!("{before}{name}{after}"),
            "make sure that the link of every user supplies it",
        );
        findings.push(finding.about(name).at(users).folded(before, after));
    }
    findings
}

fn libraries(comparison: &Comparison) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &(library, unit) in &comparison.loads {
        let message = format!("the new release loads {}", text(library));
        let mut finding = Finding::new(message, "make sure that every user has it");
        finding.name = Some(text(library));
        findings.push(finding.at([Location::of_unit(comparison.new.inputs, unit)]));
    }
    findings
}

fn added_target(comparison: &Comparison) -> Vec<Finding> {
    let new = comparison.new;
    let Some(&unit) = new.units.first().filter(|_| !comparison.has_both_sides()) else {
        return Vec::new();
    };

    let message = format!("the new release is also built for {}", new.target);
    let mut finding = Finding::new(message, "nothing to do if that target is to be supported from now on");
    finding.name = Some(new.target.to_string());
    vec![finding.at([Location::of_path(&new.inputs.file_of(unit).path)])]
}
