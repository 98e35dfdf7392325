use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Rule};
use crate::build::records::modified;
use crate::build::records::{Compilation, nearby};
use crate::input::text::path_from_bytes;
use crate::model::words::{base_name, list};
use crate::model::{Finding, Inputs, Location, Origin, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "stale-object",
    level: Some(Severity::Warning),
    summary: "In a folder: an object is older than a source or header that it was built from.",
    explanation: "\
The file changed and the object was not rebuilt, most often because a Makefile does not list the \
header. The program then mixes old and new layouts, and still links.

Rebuild, and let Make read the compiler's own lists: compile with `-MMD -MP`, and add \
`-include $(OBJECTS:.o=.d)`.

Headers are known from dependency files and from Ninja's records. Without those, only a source \
that lies beside its object is compared.",
    checks: &[Check::Build(stale)],
};

/// A checkout or a copy writes a source and its object at about the same time, in either order.
const SLACK_WITHOUT_RECORD: Duration = Duration::from_secs(2);

fn stale(inputs: &Inputs, compilations: &[Compilation]) -> Vec<Finding> {
    let files: Vec<&PathBuf> = compilations
        .iter()
        .flat_map(|compilation| &compilation.files)
        .unique()
        .collect();
    let times: HashMap<&Path, SystemTime> = files
        .into_par_iter()
        .filter_map(|file| Some((file.as_path(), modified(file)?)))
        .collect();
    let recorded: HashMap<PathBuf, &Compilation> = compilations
        .iter()
        .flat_map(|compilation| {
            compilation
                .objects()
                .into_iter()
                .map(move |object| (object, compilation))
        })
        .collect();
    let is_object = |&unit: &UnitId| {
        inputs.is_subject(unit) && inputs[unit].member.is_none() && inputs.file_of(unit).origin == Origin::Found
    };
    let finding = |unit: UnitId| {
        let object = &inputs.file_of(unit).path;
        let built = modified(object)?;
        let newer: Vec<PathBuf> = match recorded.get(&nearby(object)) {
            Some(compilation) => compilation
                .files
                .iter()
                .filter(|file| times.get(file.as_path()).is_some_and(|&changed| changed > built))
                .cloned()
                .collect(),
            None => {
                let source = object.with_file_name(path_from_bytes(base_name(inputs[unit].source?)));
                (modified(&source)?.duration_since(built).ok()? > SLACK_WITHOUT_RECORD && source.is_file())
                    .then_some(source)
                    .into_iter()
                    .collect()
            }
        };
        let changed = (!newer.is_empty()).then(|| list(newer.iter().map(|file| file.display().to_string())))?;
        let finding = Finding::new(
            format!("{} is older than {changed}, which it was built from", object.display()),
            "rebuild it; if the build tool sees nothing to do, it lacks that dependency",
        );
        Some(
            finding
                .at([Location::of_unit(inputs, unit)])
                .folded(format!("{changed} changed after "), " had been built"),
        )
    };
    inputs.unit_ids().filter(is_object).filter_map(finding).collect()
}
