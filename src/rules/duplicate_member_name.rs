use foldhash::HashSet;
use itertools::Itertools;

use super::{Check, Rule};
use crate::model::words::{list, text};
use crate::model::{File, Finding, Form, Inputs, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "duplicate-member-name",
    level: Some(Severity::Note),
    summary: "Members of one archive have the same name.",
    explanation: "\
An archive keeps only the last part of each object's path, so `x/util.o` and `y/util.o` both become \
`util.o`. Linkers use both. But `ar x` writes one over the other, and `ar r` replaces the first, so a \
script that unpacks, merges or updates the archive silently loses code.

Give the objects different names, or merge archives with `ar -M` and ADDLIB, which unpacks nothing. \
Import libraries name every member after their DLL, and are not reported.",
    checks: &[Check::Inputs(repeated_names)],
};

fn repeated_names(inputs: &Inputs) -> Vec<Finding> {
    let can_be_unpacked =
        |file: &&File| file.is_subject() && file.archive.as_ref().is_some_and(|archive| !archive.thin);
    let findings = inputs
        .files
        .iter()
        .filter(can_be_unpacked)
        .filter_map(|file| finding(inputs, file));
    // The slices of a universal archive mostly have the same members.
    findings
        .dedup_by(|a, b| a.message == b.message && a.locations[0].path == b.locations[0].path)
        .collect()
}

fn finding(inputs: &Inputs, file: &File) -> Option<Finding> {
    let name = |&unit: &UnitId| inputs[unit].member.unwrap_or_default();
    let mut repeats: Vec<UnitId> = file.unit_ids().duplicates_by(name).collect();
    let imports = file.unit_ids().filter(|&unit| inputs[unit].form == Form::Import);
    let dlls: HashSet<&[u8]> = imports.map(|unit| name(&unit)).collect();
    repeats.retain(|unit| !dlls.contains(name(unit)));
    if repeats.is_empty() {
        return None;
    }
    let names = list(repeats.iter().map(|unit| text(name(unit))));
    let finding = Finding::new(
        format!(
            "{} has more than one member called {names}, so `ar x` would lose code",
            file.name()
        ),
        "give the objects different names, or never unpack or update the archive",
    );
    Some(finding.at(repeats.iter().map(|&unit| Location::of_unit(inputs, unit))))
}
