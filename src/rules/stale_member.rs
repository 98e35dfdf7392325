use itertools::Itertools;

use super::{Check, Rule};
use crate::build::records::Compilation;
use crate::build::records::modified;
use crate::link::infer::are_identical;
use crate::model::{Finding, Inputs, Location, Origin, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "stale-member",
    level: Some(Severity::Warning),
    summary: "In a folder: an archive holds an older copy of an object that was rebuilt.",
    explanation: "\
The object was compiled again and the archive was not, so every link still takes the old code.

Make the archive again, and list its objects as its prerequisites. Delete it first, since `ar r` \
keeps the members that are no longer listed.",
    checks: &[Check::Build(stale)],
};

fn stale(inputs: &Inputs, _: &[Compilation]) -> Vec<Finding> {
    let found = inputs
        .unit_ids()
        .filter(|&unit| inputs.is_subject(unit) && inputs.file_of(unit).origin == Origin::Found);
    let (members, objects): (Vec<UnitId>, Vec<UnitId>) = found.partition(|&unit| inputs[unit].member.is_some());
    let objects = objects.into_iter().into_group_map_by(|&unit| inputs.short_name(unit));
    let finding = |member: UnitId| {
        let namesakes = objects
            .get(&inputs.short_name(member))
            .filter(|all| !all.iter().any(|&object| are_identical(inputs, member, object)))?;
        let archive = inputs.file_of(member);
        let is_rebuilt = |&&object: &&UnitId| {
            is_same_source(inputs, member, object) && modified(&inputs.file_of(object).path) > modified(&archive.path)
        };
        // With several builds of the source, only the one nearest to the archive can be the member's.
        let nearness = |&&object: &&UnitId| {
            inputs
                .file_of(object)
                .path
                .components()
                .zip(archive.path.components())
                .take_while(|(a, b)| a == b)
                .count()
        };
        let nearest = namesakes
            .iter()
            .filter(|&&object| is_same_source(inputs, member, object))
            .max_set_by_key(nearness);
        let &&object = nearest.first().filter(|_| nearest.iter().all(is_rebuilt))?;
        let message = format!(
            "{} holds an older copy of {}",
            archive.path.display(),
            inputs.describe(object)
        );
        let finding = Finding::new(message, format!("make {} again", archive.name()))
            .folded(format!("{} holds older copies of ", archive.path.display()), "");
        Some(finding.at([
            Location::of_unit(inputs, member).labelled("old copy"),
            Location::of_unit(inputs, object).labelled("rebuilt"),
        ]))
    };
    members.into_iter().filter_map(finding).collect()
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
