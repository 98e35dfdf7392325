use foldhash::{HashMap, HashSet};

use super::{Check, Rule};

use crate::contract::Global;
use crate::diff::Comparison;
use crate::model::words::text;
use crate::model::{Finding, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "removed-symbol",
    level: Some(Severity::Error),
    summary: "The new release lacks a name that the old one exported.",
    explanation: "\
Whoever uses the name can no longer link, and with a shared library, programs that are already \
built no longer start. Inline functions and templates do not count, since users have their own copies.

Restore it, if only as a wrapper, or raise the major version. To count public names only, give the \
old release's headers with `--header`.

It is a warning if the name is kept under an old ELF symbol version, since programs that are already \
built still run. So it is for a C++ name in a library built with `/GL`, which may have been inline.

If the new release drops a whole target, such as one processor of an Apple universal file, that is one \
finding.",
    checks: &[
        Check::Releases(removed),
        Check::Releases(lost_versions),
        Check::Releases(dropped_target),
    ],
};

const HELP: &str = "restore it, or announce the break with a new major version";

fn removed(comparison: &Comparison) -> Vec<Finding> {
    let new = comparison.new;
    let mut statics = HashMap::default();
    for &unit in &new.units {
        for local in &new.inputs[unit].locals {
            statics.insert(local.name, unit);
        }
    }
    let versioned: HashSet<&[u8]> = new.versions().iter().map(|kept| kept.name.link).collect();

    let mut findings = Vec::new();
    for old in &comparison.removed {
        let name = old.name;
        let was = old.location().labelled("was in");
        let finding = if let Some(&unit) = statics.get(name.link) {
            let now = Location::definition(new.inputs, unit, name.link).labelled("static in");
            Finding::new(
                format!("{name} became static"),
                "remove `static`, or announce the break",
            )
            .at([was, now])
        } else if versioned.contains(name.link) {
            let message = format!("{name} is left only under an old version, so new links cannot use it");
            Finding::new(message, HELP)
                .at([was])
                .at_most(Severity::Warning)
                .folded("only old versions are left of ", "")
        } else {
            Finding::new(format!("{name} was removed"), HELP)
                .at([was])
                .folded("", " were removed")
        };
        findings.push(unless_inline(finding.about(name), old));
    }
    findings
}

/// An archive's index does not tell inline functions from the rest, and C++ has many.
pub(super) fn unless_inline(finding: Finding, old: &Global) -> Finding {
    if old.is_opaque() && old.name.is_mangled() {
        let doubt = "it may have been inline, which the index of a /GL library does not show";
        return finding.detail(doubt).at_most(Severity::Warning);
    }
    finding
}

fn dropped_target(comparison: &Comparison) -> Vec<Finding> {
    let old = comparison.old;
    let Some(&unit) = old.units.first().filter(|_| !comparison.has_both_sides()) else {
        return Vec::new();
    };

    let message = format!("the new release has nothing for {}", old.target);
    let mut finding = Finding::new(message, "build it for that target too, or announce the break");
    finding.name = Some(old.target.to_string());
    vec![finding.at([Location::of_path(&old.inputs.file_of(unit).path).labelled("was in")])]
}

fn lost_versions(comparison: &Comparison) -> Vec<Finding> {
    let mut findings = Vec::new();
    for lost in &comparison.lost_versions {
        let before = format!("version {} was removed from ", text(lost.version));
        let was = Location::definition(comparison.old.inputs, lost.unit, lost.name.link).labelled("was in");
        let help = "keep the old version beside the new one, with `.symver`, or change the soname";

        let finding = Finding::new(format!("{before}{}", lost.name), help);
        findings.push(finding.about(lost.name).at([was]).folded(before, ""));
    }
    findings
}
