use std::path::Path;

use itertools::Itertools;

use super::{Check, Rule};
use crate::build::paths::modified;
use crate::build::records::Compilation;
use crate::link::are_identical;
use crate::model::{Finding, Inputs, Location, Origin, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "stale-member",
    level: Some(Severity::Warning),
    summary: "In a folder: an archive holds an older copy of an object that was rebuilt.",
    explanation: "\
The object was compiled again and the archive was not, so every link still takes the old code.

Make the archive again, and make its build rule depend on its objects. Delete it first, since `ar r` \
never removes a member.",
    checks: &[Check::Build(stale)],
};

fn stale(inputs: &Inputs, _: &[Compilation]) -> Vec<Finding> {
    let found = inputs
        .unit_ids()
        .filter(|&unit| inputs.is_subject(unit) && inputs.file_of(unit).origin == Origin::Found);
    let (members, objects): (Vec<UnitId>, Vec<UnitId>) = found.partition(|&unit| inputs[unit].member.is_some());
    let objects = objects.into_iter().into_group_map_by(|&unit| inputs.short_name(unit));

    let mut findings = Vec::new();
    for member in members {
        if let Some(namesakes) = objects.get(&inputs.short_name(member))
            && let Some(object) = rebuilt_object(inputs, member, namesakes)
        {
            findings.push(finding(inputs, member, object));
        }
    }
    findings
}

/// The object that `member` was copied from, if it has been compiled again since the archive was made.
fn rebuilt_object(inputs: &Inputs, member: UnitId, namesakes: &[UnitId]) -> Option<UnitId> {
    if namesakes.iter().any(|&object| are_identical(inputs, member, object)) {
        return None;
    }

    // With several builds of the source, only the one nearest to the archive can be the member's.
    let archive = &inputs.file_of(member).path;
    let nearest = namesakes
        .iter()
        .copied()
        .filter(|&object| is_same_source(inputs, member, object))
        .max_set_by_key(|&object| common_folders(&inputs.file_of(object).path, archive));

    let are_all_newer = nearest
        .iter()
        .all(|&object| modified(&inputs.file_of(object).path) > modified(archive));
    if are_all_newer { nearest.first().copied() } else { None }
}

fn common_folders(a: &Path, b: &Path) -> usize {
    a.components().zip(b.components()).take_while(|(a, b)| a == b).count()
}

fn finding(inputs: &Inputs, member: UnitId, object: UnitId) -> Finding {
    let archive = inputs.file_of(member);
    let path = archive.path.display();
    let message = format!("{path} holds an older copy of {}", inputs.describe(object));

    Finding::new(message, format!("make {} again", inputs.file_name(archive)))
        .at([
            Location::of_unit(inputs, member).labelled("old copy"),
            Location::of_unit(inputs, object).labelled("rebuilt"),
        ])
        .folded(format!("{path} holds older copies of "), "")
}

/// Another project's `util.o` shares the file name, but hardly a definition.
fn is_same_source(inputs: &Inputs, a: UnitId, b: UnitId) -> bool {
    let definitions = |unit: UnitId| {
        inputs[unit]
            .symbols
            .iter()
            .filter(|symbol| symbol.defined && !symbol.merged)
            .map(|symbol| symbol.fingerprint)
    };
    let ours: foldhash::HashSet<_> = definitions(a).collect();
    inputs[a].target == inputs[b].target && definitions(b).any(|name| ours.contains(&name))
}
