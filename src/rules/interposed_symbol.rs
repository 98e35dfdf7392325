use std::collections::BTreeMap;
use std::path::Path;

use super::{Check, Context, Rule};
use crate::link::loader::{Image, Interposition, Rival};
use crate::model::words::{list, quoted};
use crate::model::{FileId, Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "interposed-symbol",
    level: Some(Severity::Warning),
    summary: "A process has two copies of a library, and calls that are meant for one go to the other.",
    explanation: "\
On Linux and other ELF systems, the first program or shared library that exports a name gets every call \
to it, even the calls of a library that has its own. Whatever links an archive may export the archive's \
names too. So a zlib that you link statically can get the calls meant for the system's libz.so, or the \
other way round. Two versions of the code then work on the same data.

Hide the archive's names, with `-Wl,--exclude-libs` or a version script. Or link the shared library in \
place of the archive.

Deliberate replacements are not reported: `malloc`, `operator new` and the rest of the C and C++ \
libraries, a function in the program's own source, and a library that wraps another. Nor are two copies \
of the same code.",
    checks: &[Check::Units(interposed)],
};

/// What the interpositions of one name share if they have one cause.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct GroupKey<'a> {
    name: &'a [u8],
    /// The archive that the copy comes from, where that is known.
    archive: Option<FileId>,
    /// The images that take part, other than a program with the copy. A project's tools often all have it.
    images: Vec<&'a Path>,
}

impl<'a> GroupKey<'a> {
    fn of(context: &Context, found: &Interposition<'a>) -> Self {
        let images = match found.rival {
            Rival::Loaded { loser, caller, .. } if found.bundler.is_program => vec![loser, caller],
            Rival::Loaded { winner, loser, caller } => vec![winner, loser, caller],
            Rival::Installed(_) => vec![found.bundler],
        };
        Self {
            name: found.name,
            archive: found.member.map(|member| context.inputs[member].file),
            images: images.into_iter().map(|image| image.path.as_path()).collect(),
        }
    }
}

fn interposed(context: &Context) -> Vec<Finding> {
    let mut by_cause: BTreeMap<GroupKey, Vec<Interposition>> = BTreeMap::new();
    for found in context.loader.interpositions() {
        by_cause.entry(GroupKey::of(context, &found)).or_default().push(found);
    }
    by_cause.values().map(|group| report(context, group)).collect()
}

/// The group differs only in the program that has the copy.
fn report(context: &Context, group: &[Interposition]) -> Finding {
    let first = &group[0];
    let name = context.name(first.name);
    let bundlers = list(group.iter().map(|found| found.bundler.name()));

    let mut images = Vec::new();
    let (before, after) = match first.rival {
        Rival::Loaded { loser, caller, .. } => {
            images.extend(group.iter().filter_map(winner));
            let winners = list(images.iter().map(|image| image.name()));
            images.push(loser);

            let meant = if caller.path == loser.path {
                "its own".to_owned()
            } else {
                format!("{}'s", loser.name())
            };
            (
                format!("{} gets ", caller.name()),
                format!(" from {winners} in place of {meant}"),
            )
        }
        Rival::Installed(library) => {
            images.push(first.bundler);
            (
                format!("{bundlers} exports its own "),
                format!(", and loses its calls to the system's lib{library} wherever that is loaded first"),
            )
        }
    };

    let locations = images.into_iter().map(|image| context.definition_in(image, first.name));
    Finding::new(format!("{before}{name}{after}"), help(context, first, &bundlers))
        .about(name)
        .at(locations)
        .folded_with_one_fix(before, after)
}

fn winner<'a>(found: &Interposition<'a>) -> Option<&'a Image<'a>> {
    match found.rival {
        Rival::Loaded { winner, .. } => Some(winner),
        Rival::Installed(_) => None,
    }
}

fn help(context: &Context, found: &Interposition, bundlers: &str) -> String {
    let archive = found.member.map(|member| context.inputs.file_of(member).name());
    let excluded = quoted(archive.as_deref().unwrap_or("ALL"));
    let option = context.spell_option(&format!("--exclude-libs {excluded}"));
    match archive {
        Some(_) => format!("link {bundlers} with `{option}`"),
        None => format!(
            "hide the copy in {bundlers}: with `{option}` if it comes from an archive, or else with a version script"
        ),
    }
}
