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
    let mut findings = Vec::new();
    let mut reported = HashSet::default();
    for file in &inputs.files {
        let can_be_unpacked = file.archive.as_ref().is_some_and(|archive| !archive.thin);
        if !file.is_subject() || !can_be_unpacked {
            continue;
        }

        let repeats = repeats(inputs, file);
        let names = repeats.iter().map(|&unit| member_name(inputs, unit)).collect_vec();
        // The slices of a universal archive share a path, and mostly have the same members.
        if !repeats.is_empty() && reported.insert((&file.path, names)) {
            findings.push(finding(inputs, file, &repeats));
        }
    }
    findings
}

fn member_name<'a>(inputs: &Inputs<'a>, unit: UnitId) -> &'a [u8] {
    inputs[unit].member.unwrap_or_default()
}

/// The second member of each name, except for the names of DLLs.
fn repeats(inputs: &Inputs, file: &File) -> Vec<UnitId> {
    let imports = file.unit_ids().filter(|&unit| inputs[unit].form == Form::Import);
    let dlls: HashSet<&[u8]> = imports.map(|unit| member_name(inputs, unit)).collect();

    file.unit_ids()
        .duplicates_by(|&unit| member_name(inputs, unit))
        .filter(|&unit| !dlls.contains(member_name(inputs, unit)))
        .collect()
}

fn finding(inputs: &Inputs, file: &File, repeats: &[UnitId]) -> Finding {
    let names = list(repeats.iter().map(|&unit| text(member_name(inputs, unit))));
    let message = format!(
        "{} has more than one member called {names}, so `ar x` would lose code",
        inputs.file_name(file)
    );
    let help = "give the objects different names, or never unpack or update the archive";
    Finding::new(message, help).at(repeats.iter().map(|&unit| Location::of_unit(inputs, unit)))
}
