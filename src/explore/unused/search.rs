//! Goes through the sources of a build, in parallel.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::trials::{self, Outcome, Recipe};
use crate::build::compile_commands::CompileCommand;
use crate::build::compiles;
use crate::build::paths::nearby;
use crate::header::included_names;
use crate::input::folder::identity;
use crate::input::text;
use crate::model::{Error, Result};
use crate::progress::Progress;
use crate::toolchain::TrialCompiler;
use crate::watch::interrupt;

const NO_COMMANDS: &str = "it has no compile commands: give CMake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, or run \
    `bear -- make`, to get a compile_commands.json; or name a folder in which Ninja, CMake or Kbuild builds";
const ONLY_THIS_CONFIGURATION: &str =
    "Only this configuration was tried: another platform or other options may need other headers.";

#[derive(Default, Serialize)]
pub(crate) struct Unused {
    /// The largest saving first.
    #[serde(rename = "unused")]
    pub lines: Vec<UnusedLine>,
    /// How many sources were tried to the end.
    pub tried: usize,
    /// Sources that another source includes. They serve as headers too, so their lines stay.
    pub included: Vec<String>,
    pub failures: Vec<Failure>,
    pub note: &'static str,
}

#[derive(Serialize)]
pub(crate) struct UnusedLine {
    pub path: String,
    pub line: usize,
    /// With its quotes or angle brackets.
    pub header: String,
    pub bytes: u64,
}

#[derive(Serialize)]
pub(crate) struct Failure {
    pub path: String,
    pub cause: String,
}

/// The commands of each source, by its identity.
type Sources = BTreeMap<PathBuf, Vec<CompileCommand>>;

/// `wanted` are paths of sources, or their ends. With none, all are tried.
pub(crate) fn find(root: &Path, wanted: &[PathBuf]) -> Result<Unused> {
    let sources = sources_in(root)?;
    let chosen = choose(&sources, wanted)?;

    let outcomes: Vec<Result<Option<Outcome>>> = interrupt::put_off_during(|| {
        let progress = Progress::start("trying sources", chosen.len());
        // One task a source, since some take a hundred times as long as others.
        let tasks = chosen.par_iter().with_max_len(1);
        tasks
            .map(|&source| try_source(&sources[source]))
            .inspect(|_| progress.step())
            .collect()
    });

    let mut included = included_by_name(&sources);
    for outcome in outcomes.iter().flatten().flatten() {
        included.extend(
            outcome
                .headers
                .iter()
                .filter(|file| sources.contains_key(*file))
                .cloned(),
        );
    }

    let mut unused = Unused {
        note: ONLY_THIS_CONFIGURATION,
        ..Unused::default()
    };
    for (source, outcome) in chosen.into_iter().zip(outcomes) {
        let path = nearby(&sources[source][0].file).display().to_string();
        match outcome {
            Ok(None) => {}
            Ok(Some(_)) if included.contains(source) => unused.included.push(path),
            Ok(Some(outcome)) => unused.add(&path, outcome),
            Err(error) => unused.failures.push(Failure {
                path,
                cause: error.to_string(),
            }),
        }
    }
    unused.lines.sort_by_key(|line| std::cmp::Reverse(line.bytes));
    Ok(unused)
}

impl Unused {
    fn add(&mut self, path: &str, outcome: Outcome) {
        self.tried += 1;
        for removal in outcome.removals.into_iter().sorted_by_key(|removal| removal.line) {
            self.lines.push(UnusedLine {
                path: path.to_owned(),
                line: removal.line,
                header: removal.header,
                bytes: removal.bytes,
            });
        }
    }
}

fn sources_in(root: &Path) -> Result<Sources> {
    if !root.is_dir() {
        return Err(Error::file(root, "it is no folder; name the folder of a build"));
    }

    let mut sources = Sources::new();
    for command in compiles::find(root)? {
        sources.entry(identity(&command.file)).or_default().push(command);
    }
    if sources.is_empty() {
        return Err(Error::file(root, NO_COMMANDS));
    }
    Ok(sources)
}

fn choose<'s>(sources: &'s Sources, wanted: &[PathBuf]) -> Result<Vec<&'s PathBuf>> {
    if wanted.is_empty() {
        return Ok(sources.keys().collect());
    }

    let mut chosen = Vec::new();
    for name in wanted {
        let found: Vec<&PathBuf> = match sources.get_key_value(&identity(name)) {
            Some((source, _)) => vec![source],
            None => sources.keys().filter(|source| source.ends_with(name)).collect(),
        };
        if found.is_empty() {
            return Err(Error::file(name, "no command of the build compiles it"));
        }
        chosen.extend(found);
    }
    Ok(chosen.into_iter().unique().collect())
}

/// None for a source in another language, and after an interrupt.
fn try_source(commands: &[CompileCommand]) -> Result<Option<Outcome>> {
    let mut recipes = Vec::new();
    for command in commands {
        let Some(compiler) = TrialCompiler::of_command(&command.words, &command.directory, &command.file)? else {
            continue;
        };
        let source = nearby(&command.file);
        let recipe = Recipe { source, compiler };
        // A static and a shared library often compile a source alike.
        if !recipes.contains(&recipe) {
            recipes.push(recipe);
        }
    }

    if recipes.is_empty() || interrupt::is_pending() {
        return Ok(None);
    }
    trials::run(&commands[0].file, &recipes).map(Some)
}

/// The sources that another names in an `#include` line. This covers includers that are not tried.
fn included_by_name(sources: &Sources) -> HashSet<PathBuf> {
    let by_file_name = sources.keys().into_group_map_by(|source| source.file_name());

    let mut included = HashSet::default();
    for includer in sources.keys().filter(|source| source.is_file()) {
        for name in included_names(&text::read_bytes(includer).unwrap_or_default()) {
            let beside = identity(&includer.with_file_name(&name));
            for &source in by_file_name.get(&name.file_name()).into_iter().flatten() {
                if source != includer && (*source == beside || !beside.exists()) {
                    included.insert(source.clone());
                }
            }
        }
    }
    included
}
