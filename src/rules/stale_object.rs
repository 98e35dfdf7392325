use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Rule};
use crate::build::paths::modified;
use crate::build::paths::nearby;
use crate::build::records::Compilation;
use crate::input::text::path_from_bytes;
use crate::model::words::{base_name, count, list};
use crate::model::{Finding, Inputs, Location, Origin, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "stale-object",
    level: Some(Severity::Warning),
    summary: "In a folder: an object is older than a source or header that it was built from.",
    explanation: "\
The file changed and the object was not rebuilt, most often because a Makefile does not list the header. \
The program still links, but its objects may disagree on the layout of a struct.

Rebuild, and let Make read the compiler's own lists: compile with `-MMD -MP`, and add \
`-include $(OBJECTS:.o=.d)`.

ldlint learns an object's headers from `.d` files and from Ninja's records. Without those, it compares \
the object only with a source file in the same folder.

A note lists the objects and libraries that the build no longer makes. They are left out of all other \
checks.",
    checks: &[Check::Build(stale), Check::Build(leftovers)],
};

/// A checkout or a copy writes a source and its object at about the same time, in either order.
const SLACK_WITHOUT_RECORD: Duration = Duration::from_secs(2);

fn stale(inputs: &Inputs, compilations: &[Compilation]) -> Vec<Finding> {
    let times = modification_times(compilations);
    let mut recorded: HashMap<PathBuf, &Compilation> = HashMap::default();
    for compilation in compilations {
        for object in compilation.objects() {
            recorded.insert(object, compilation);
        }
    }

    let mut findings = Vec::new();
    for unit in inputs.unit_ids() {
        let file = inputs.file_of(unit);
        let is_object_in_folder =
            inputs.is_subject(unit) && inputs[unit].member.is_none() && file.origin == Origin::Found;
        if !is_object_in_folder {
            continue;
        }
        let Some(built) = modified(&file.path) else { continue };

        let mut newer = Vec::new();
        if let Some(compilation) = recorded.get(&nearby(&file.path)) {
            for source in &compilation.files {
                if times.get(source.as_path()).is_some_and(|&changed| changed > built) {
                    newer.push(source.clone());
                }
            }
        } else {
            newer.extend(newer_source_beside(inputs, unit, built));
        }

        if !newer.is_empty() {
            findings.push(finding(inputs, unit, &newer));
        }
    }
    findings
}

/// They are no fault, but the user may wonder why they were not audited.
fn leftovers(inputs: &Inputs, _: &[Compilation]) -> Vec<Finding> {
    let files = inputs.files.iter().filter(|file| file.origin == Origin::Leftover);
    let paths: Vec<&PathBuf> = files.map(|file| &file.path).dedup().collect();
    if paths.is_empty() {
        return Vec::new();
    }

    let message = format!(
        "{} left over from sources or targets that the build no longer has",
        match paths.len() {
            1 => format!("{} is", paths[0].display()),
            total => format!("{} are", count(total, "file")),
        }
    );
    let finding = Finding::new(
        message,
        "nothing to do: they are left out of the audit, and can be deleted",
    );
    vec![
        finding
            .at(paths.iter().map(|path| Location::of_path(path)))
            .at_most(Severity::Note),
    ]
}

/// Most compilations share their headers, so each file is asked for its time once.
fn modification_times(compilations: &[Compilation]) -> HashMap<&Path, SystemTime> {
    let files = compilations.iter().flat_map(|compilation| &compilation.files);
    let files: Vec<&PathBuf> = files.unique().collect();
    files
        .into_par_iter()
        .filter_map(|file| Some((file.as_path(), modified(file)?)))
        .collect()
}

fn newer_source_beside(inputs: &Inputs, unit: UnitId, built: SystemTime) -> Option<PathBuf> {
    let name = path_from_bytes(base_name(inputs[unit].source?));
    let source = inputs.file_of(unit).path.with_file_name(name);
    let lead = modified(&source)?.duration_since(built).ok()?;
    (lead > SLACK_WITHOUT_RECORD && source.is_file()).then_some(source)
}

fn finding(inputs: &Inputs, unit: UnitId, newer: &[PathBuf]) -> Finding {
    let object = inputs.file_of(unit).path.display();
    let changed = list(newer.iter().map(|file| file.display().to_string()));
    let help = "rebuild it; if the build tool sees nothing to do, it lacks that dependency";

    Finding::new(
        format!("{object} is older than {changed}, which it was built from"),
        help,
    )
    .at([Location::of_unit(inputs, unit)])
    .folded(format!("{changed} changed after "), " had been built")
}
