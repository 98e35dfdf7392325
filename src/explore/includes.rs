//! The sources and headers that took part in a build, and what each header cost.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::inclusion::{Directives, Inclusion, Traced, trace};
use crate::build::compile_commands::{self, CompileCommand};
use crate::build::records;
use crate::input::folder;
use crate::model::words::is_system_path;
use crate::model::{Error, Pattern, Result};
use crate::progress::Progress;

#[derive(Serialize)]
pub(crate) struct Survey {
    /// The costliest first.
    pub sources: Vec<Source>,
    pub headers: Vec<Header>,
    /// `#include` names that lead to different files in different units.
    pub ambiguous: Vec<Ambiguity>,
}

#[derive(Serialize)]
pub(crate) struct Source {
    pub path: String,
    pub headers: usize,
    /// With all its headers.
    pub bytes: u64,
}

#[derive(Serialize)]
pub(crate) struct Header {
    pub path: String,
    pub units: usize,
    pub bytes: u64,
    /// Units times bytes.
    pub cost: u64,
    pub system: bool,
}

#[derive(Serialize)]
pub(crate) struct Ambiguity {
    pub name: String,
    pub files: Vec<Meaning>,
}

#[derive(Serialize)]
pub(crate) struct Meaning {
    pub path: String,
    pub sources: Vec<String>,
}

/// One file that a header's name leads to.
#[derive(Serialize)]
pub(crate) struct Provenance {
    pub path: String,
    /// The folder from which its `#include` name leads to it.
    pub found_in: Option<String>,
    /// For each unit: the source, each file that leads on, and the header.
    pub chains: Vec<Vec<String>>,
}

pub(crate) struct Build {
    units: Vec<Traced>,
    directives: Directives,
    /// Compile commands whose headers could not be listed.
    pub failures: Vec<Error>,
}

/// An `#include` name, and the file that it led to in the compilation of one source.
struct Lookup<'b> {
    name: &'b Path,
    file: &'b Path,
    source: &'b Path,
}

impl Build {
    /// The build's own records come first. The compiler is asked only about sources that have none.
    pub fn read(root: &Path) -> Result<Self> {
        if !root.is_dir() {
            return Err(Error::file(root, "it is no folder; name the folder of a build"));
        }

        let (files, _) = folder::files(root, |path| {
            records::is_record(path) || path.ends_with("compile_commands.json")
        });
        let (databases, recorded): (Vec<PathBuf>, Vec<PathBuf>) = files
            .into_iter()
            .partition(|path| folder::has_extension(path, &["json"]));

        let mut units: Vec<Traced> = records::read(&recorded)?
            .into_iter()
            .map(|compilation| Traced {
                compilation,
                includers: HashMap::default(),
            })
            .collect();

        let commands = commands_without_record(&databases, &units)?;
        let progress = Progress::start("preprocessing", commands.len());
        let traced: Vec<Result<Traced>> = commands.par_iter().map(trace).inspect(|_| progress.step()).collect();
        let (traced, mut failures): (Vec<Traced>, Vec<Error>) = traced.into_iter().partition_result();
        units.extend(traced);

        if units.is_empty() {
            let advice = "it has no record of headers: compile with -MD, build with Ninja, or give CMake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON";
            return Err(failures.pop().unwrap_or_else(|| Error::file(root, advice)));
        }

        let directives = Directives::read(units.iter().flat_map(|unit| &unit.compilation.files));
        Ok(Self {
            units,
            directives,
            failures,
        })
    }

    pub fn survey(&self) -> Survey {
        let mut sizes: HashMap<&Path, u64> = HashMap::default();
        for file in self.units.iter().flat_map(|unit| &unit.compilation.files) {
            sizes
                .entry(file)
                .or_insert_with(|| file.metadata().map_or(0, |metadata| metadata.len()));
        }

        let mut sources = Vec::new();
        for unit in &self.units {
            let files = &unit.compilation.files;
            sources.push(Source {
                path: shown(&files[0]),
                headers: files.len() - 1,
                bytes: files.iter().map(|file| sizes[file.as_path()]).sum(),
            });
        }
        sources.sort_by(|a, b| b.bytes.cmp(&a.bytes).then_with(|| a.path.cmp(&b.path)));

        let mut headers = Vec::new();
        for (file, units) in self.header_uses().counts() {
            let bytes = sizes[file];
            headers.push(Header {
                path: shown(file),
                units,
                bytes,
                cost: units as u64 * bytes,
                system: is_system(file),
            });
        }
        headers.sort_by(|a, b| b.cost.cmp(&a.cost).then_with(|| a.path.cmp(&b.path)));

        Survey {
            sources: sources.into_iter().unique_by(|source| source.path.clone()).collect(),
            headers,
            ambiguous: self.ambiguities(),
        }
    }

    /// Each header, once for each unit that reads it.
    fn header_uses(&self) -> impl Iterator<Item = &Path> {
        self.units
            .iter()
            .flat_map(|unit| &unit.compilation.files[1..])
            .map(PathBuf::as_path)
    }

    /// Only the first file for each name: a wrapper and the header that it reaches with `#include_next` are no rivals.
    fn lookups<'b>(&'b self, unit: &'b Traced) -> impl Iterator<Item = Lookup<'b>> {
        let files = &unit.compilation.files;
        files
            .iter()
            .zip(self.directives.inclusions(unit))
            .filter_map(|(file, inclusion)| {
                Some(Lookup {
                    name: inclusion.spelling?,
                    file,
                    source: &files[0],
                })
            })
            .unique_by(|lookup| lookup.name)
    }

    fn ambiguities(&self) -> Vec<Ambiguity> {
        let lookups: Vec<Lookup> = self.units.par_iter().flat_map_iter(|unit| self.lookups(unit)).collect();
        let mut by_name: BTreeMap<&Path, BTreeMap<&Path, Vec<&Path>>> = BTreeMap::new();
        for Lookup { name, file, source } in lookups {
            by_name.entry(name).or_default().entry(file).or_default().push(source);
        }

        let mut ambiguities = Vec::new();
        for (name, sources_by_file) in by_name {
            if !are_rivals(&sources_by_file.keys().copied().collect_vec()) {
                continue;
            }

            let files = sources_by_file.into_iter().map(|(file, sources)| Meaning {
                path: shown(file),
                sources: sources.into_iter().map(shown).unique().collect(),
            });
            ambiguities.push(Ambiguity {
                name: shown(name),
                files: files.collect(),
            });
        }
        ambiguities
    }

    /// `header` is the end of a path, or a glob.
    pub fn why(&self, header: &str) -> Result<Vec<Provenance>> {
        let pattern = Pattern::new(header);
        let identity = folder::identity(Path::new(header));
        let all: Vec<&Path> = self.header_uses().unique().collect();

        let mut found = Vec::new();
        for &file in all.iter().sorted() {
            let is_same_file = file.file_name() == identity.file_name() && folder::identity(file) == identity;
            if is_same_file || file.ends_with(header) || pattern.matches(&shown(file)) {
                found.push(self.provenance(file));
            }
        }

        if found.is_empty() {
            let names: Vec<String> = all
                .iter()
                .filter_map(|file| Some(file.file_name()?.to_string_lossy().into_owned()))
                .collect();
            let nearest = crate::model::spelling::nearest(header, names.iter().map(String::as_str))
                .map(|name| format!("; the nearest name is {name}"));
            return Err(Error::Usage(format!(
                "no header called {header} took part in the build{}",
                nearest.unwrap_or_default()
            )));
        }
        Ok(found)
    }

    fn provenance(&self, file: &Path) -> Provenance {
        let mut chains = Vec::new();
        let mut found_in = None;
        for unit in &self.units {
            let files = &unit.compilation.files;
            let Some(position) = files.iter().position(|other| other == file) else {
                continue;
            };

            let inclusions = self.directives.inclusions(unit);
            chains.push(chain_to(position, files, &inclusions));
            if found_in.is_none()
                && let Some(name) = inclusions[position].spelling
            {
                found_in = search_folder(file, name);
            }
        }

        Provenance {
            path: shown(file),
            found_in,
            chains: chains.into_iter().unique().collect(),
        }
    }
}

fn commands_without_record(databases: &[PathBuf], recorded: &[Traced]) -> Result<Vec<CompileCommand>> {
    let covered: HashSet<PathBuf> = recorded
        .iter()
        .map(|unit| folder::identity(&unit.compilation.files[0]))
        .collect();

    let mut commands = Vec::new();
    for database in databases {
        commands.extend(compile_commands::read(database)?);
    }
    commands.retain(|command| !covered.contains(&folder::identity(&command.file)));
    Ok(commands
        .into_iter()
        .unique_by(|command| command.words.clone())
        .collect())
}

/// Whether the files that one name leads to really differ, and not only among the system's headers.
fn are_rivals(files: &[&Path]) -> bool {
    files.len() > 1
        && !files.iter().all(|file| is_system(file))
        && !files.iter().map(|file| folder::identity(file)).all_equal()
}

/// The source, each file that leads on from it, and the file at `position`.
fn chain_to(position: usize, files: &[PathBuf], inclusions: &[Inclusion]) -> Vec<String> {
    let mut chain = Vec::new();
    let mut current = position;
    while current != 0 {
        chain.push(shown(&files[current]));
        current = inclusions[current].by.unwrap_or(0);
    }
    chain.push(shown(&files[0]));
    chain.reverse();
    chain
}

/// `include` for `include/kit/a.h` under the name `kit/a.h`.
fn search_folder(file: &Path, name: &Path) -> Option<String> {
    if !file.ends_with(name) {
        return None;
    }

    let folder = file.ancestors().nth(name.components().count())?;
    let folder = shown(&Path::new(".").join(folder)).trim_start_matches("./").to_owned();
    if folder.is_empty() { None } else { Some(folder) }
}

fn shown(path: &Path) -> String {
    path.display().to_string()
}

fn is_system(path: &Path) -> bool {
    is_system_path(&path.to_string_lossy())
}
