use super::{Check, Rule};
use crate::contract::Global;
use crate::diff::Comparison;
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "added-symbol",
    level: Some(Severity::Note),
    summary: "The new release offers a name, or needs one from outside, that the old one did not.",
    explanation: "\
A new export is a promise to keep from now on; make it `static` if it is not meant as one. A new need \
must be met by every user of a static library, perhaps with one more `-l`. The summary lists the \
libraries that supply the new needs.

`--deny added-symbol` holds a maintenance release to the same names.",
    checks: &[
        Check::Releases(exports),
        Check::Releases(needs),
        Check::Releases(libraries),
    ],
};

fn exports(comparison: &Comparison) -> Vec<Finding> {
    let finding = |new: &Global| {
        let finding = Finding::new(
            format!("{} was added", new.name),
            "make it `static` unless it is meant to be public",
        );
        finding.about(new.name).at([new.location()]).folded("", " were added")
    };
    comparison.added.iter().map(finding).collect()
}

fn needs(comparison: &Comparison) -> Vec<Finding> {
    let finding = |need: &Unresolved| {
        let (name, inputs) = (comparison.new.name(need.name), comparison.new.inputs);
        let source = need.supplier.as_ref().map_or_else(
            || "outside".to_owned(),
            |supplier| format!("the library `{}`", supplier.library),
        );
        let (before, after) = ("the new release needs ", format!(" from {source}"));
        let finding = Finding::new(
            format!("{before}{name}{after}"),
            "make sure that the link of every user supplies it",
        );
        finding
            .about(name)
            .at(need
                .users
                .iter()
                .map(|&unit| Location::reference(inputs, unit, need.name)))
            .folded(before, after)
    };
    comparison.needs.iter().map(finding).collect()
}

fn libraries(comparison: &Comparison) -> Vec<Finding> {
    let finding = |&(library, unit): &(&[u8], UnitId)| {
        let finding = Finding::new(
            format!("the new release loads {}", text(library)),
            "make sure that every user has it",
        );
        Finding {
            name: Some(text(library)),
            ..finding.at([Location::of_unit(comparison.new.inputs, unit)])
        }
    };
    comparison.loads.iter().map(finding).collect()
}
