//! The sources and headers that took part in a build, and what each header cost.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::inclusion::{Directives, Traced, trace};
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
        let covered: HashSet<PathBuf> = units
            .iter()
            .map(|unit| folder::identity(&unit.compilation.files[0]))
            .collect();
        let commands: Vec<CompileCommand> = databases
            .iter()
            .map(|path| compile_commands::read(path))
            .flatten_ok()
            .try_collect()?;
        let commands: Vec<&CompileCommand> = commands
            .iter()
            .filter(|command| !covered.contains(&folder::identity(&command.file)))
            .unique_by(|command| &command.words)
            .collect();
        let progress = Progress::start("preprocessing", commands.len());
        let traced: Vec<Result<Traced>> = commands
            .par_iter()
            .map(|command| trace(command))
            .inspect(|_| progress.step())
            .collect();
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
        let files = self.units.iter().map(|unit| &unit.compilation.files);
        let sizes: HashMap<&PathBuf, u64> = files
            .clone()
            .flatten()
            .unique()
            .map(|file| (file, file.metadata().map_or(0, |metadata| metadata.len())))
            .collect();
        let source = |files: &Vec<PathBuf>| Source {
            path: shown(&files[0]),
            headers: files.len() - 1,
            bytes: files.iter().map(|file| sizes[file]).sum(),
        };
        let header = |(file, units): (&PathBuf, usize)| Header {
            path: shown(file),
            units,
            bytes: sizes[file],
            cost: units as u64 * sizes[file],
            system: is_system(file),
        };
        let headers = files
            .clone()
            .flat_map(|files| &files[1..])
            .counts()
            .into_iter()
            .map(header);
        Survey {
            sources: files
                .map(source)
                .sorted_by(|a, b| (b.bytes, &a.path).cmp(&(a.bytes, &b.path)))
                .unique_by(|source| source.path.clone())
                .collect(),
            headers: headers
                .sorted_by(|a, b| (b.cost, &a.path).cmp(&(a.cost, &b.path)))
                .collect(),
            ambiguous: self.ambiguities(),
        }
    }

    fn ambiguities(&self) -> Vec<Ambiguity> {
        let resolved = self.units.par_iter().flat_map_iter(|unit| {
            let files = &unit.compilation.files;
            let named = files
                .iter()
                .zip(self.directives.inclusions(unit))
                .filter_map(|(file, inclusion)| Some((inclusion.spelling?, file, &files[0])));
            // A wrapper and the header that it reaches with `#include_next` are one meaning.
            named.unique_by(|&(name, ..)| name)
        });
        let mut meanings: BTreeMap<&Path, BTreeMap<&PathBuf, Vec<String>>> = BTreeMap::new();
        for (name, file, source) in resolved.collect::<Vec<_>>() {
            meanings
                .entry(name)
                .or_default()
                .entry(file)
                .or_default()
                .push(shown(source));
        }
        let differ = |files: &BTreeMap<&PathBuf, _>| {
            files.len() > 1
                && !files.keys().all(|file| is_system(file))
                && !files.keys().map(|file| folder::identity(file)).all_equal()
        };
        let meaning = |(file, sources): (&PathBuf, Vec<String>)| Meaning {
            path: shown(file),
            sources: sources.into_iter().unique().collect(),
        };
        meanings
            .into_iter()
            .filter(|(_, files)| differ(files))
            .map(|(name, files)| Ambiguity {
                name: shown(name),
                files: files.into_iter().map(meaning).collect(),
            })
            .collect()
    }

    /// `header` is the end of a path, or a glob.
    pub fn why(&self, header: &str) -> Result<Vec<Provenance>> {
        let (pattern, identity) = (Pattern::new(header), folder::identity(Path::new(header)));
        let all: Vec<&PathBuf> = self
            .units
            .iter()
            .flat_map(|unit| &unit.compilation.files[1..])
            .unique()
            .collect();
        let fits = |file: &&PathBuf| {
            file.ends_with(header)
                || pattern.matches(&shown(file))
                || file.file_name() == identity.file_name() && folder::identity(file) == identity
        };
        let found: Vec<Provenance> = all
            .iter()
            .copied()
            .filter(fits)
            .sorted()
            .map(|file| self.provenance(file))
            .collect();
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

    fn provenance(&self, file: &PathBuf) -> Provenance {
        let mut provenance = Provenance {
            path: shown(file),
            found_in: None,
            chains: Vec::new(),
        };
        for unit in &self.units {
            let files = &unit.compilation.files;
            let Some(at) = files.iter().position(|other| other == file) else {
                continue;
            };
            let inclusions = self.directives.inclusions(unit);
            let upwards = std::iter::successors(Some(at), |&at| inclusions[at].by)
                .chain([0])
                .dedup();
            provenance.chains.push(
                upwards
                    .map(|at| shown(&files[at]))
                    .collect_vec()
                    .into_iter()
                    .rev()
                    .collect(),
            );
            let folder = inclusions[at]
                .spelling
                .filter(|name| file.ends_with(name))
                .and_then(|name| file.ancestors().nth(name.components().count()));
            provenance.found_in = provenance.found_in.or(folder
                .map(|folder| shown(&Path::new(".").join(folder)).trim_start_matches("./").to_owned())
                .filter(|folder| !folder.is_empty()));
        }
        provenance.chains = provenance.chains.into_iter().unique().collect();
        provenance
    }
}

fn shown(path: &Path) -> String {
    path.display().to_string()
}

fn is_system(path: &Path) -> bool {
    is_system_path(&path.to_string_lossy())
}
