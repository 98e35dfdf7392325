//! What headers declare: C through the user's compiler, C++ through libclang.

mod c;
mod cpp;
mod failure;
mod flags;
mod mirror;
mod reader;
mod reading;
mod sources;

use std::path::PathBuf;

use foldhash::HashSet;

#[cfg(feature = "fuzzing")]
pub(crate) use c::count_declarations;
pub(crate) use failure::HeaderError;
pub(crate) use reading::{Need, Promise};

use crate::index::Index;
use crate::model::{Error, Name, Result, Target};
use crate::toolchain::CompilerOptions;
use reader::Outcome;
use sources::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
pub(crate) enum Language {
    #[serde(rename = "c")]
    C,
    #[value(name = "c++")]
    #[serde(rename = "c++")]
    Cpp,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct HeaderOptions {
    /// Files and folders.
    pub paths: Vec<PathBuf>,
    pub language: Option<Language>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub compile_commands: Option<PathBuf>,
}

/// The names that the headers promise, for one target.
pub(crate) struct Promises {
    /// One for each link name, in their order.
    pub all: Vec<Promise>,
    /// The headers that do not compile, whose promises are unknown.
    pub unread: Vec<(PathBuf, HeaderError)>,
    pub remarks: Vec<String>,
    target: Target,
    declared: HashSet<Vec<u8>>,
}

impl Promises {
    /// None where no header is given. Every header must compile.
    pub fn read(options: &HeaderOptions, compiler: &CompilerOptions, index: &Index) -> Result<Option<Self>> {
        let promises = Self::read_what_compiles(options, compiler, index)?;
        promises.iter().try_for_each(|promises| refuse(&promises.unread))?;
        Ok(promises)
    }

    /// As `read`, but one bad header does not hide what the others promise.
    pub fn read_what_compiles(
        options: &HeaderOptions,
        compiler: &CompilerOptions,
        index: &Index,
    ) -> Result<Option<Self>> {
        if options.paths.is_empty() {
            return Ok(None);
        }
        let flags = flags::Flags::gather(options, index)?;
        let sources = Sources::find(&options.paths, &flags.include_dirs)?;
        let Outcome {
            readings,
            unread,
            mut remarks,
        } = reader::read(&sources, &flags, options, compiler, index)?;
        if readings.is_empty() {
            refuse(&unread)?;
        }
        let all = merge(readings.into_iter().flat_map(|reading| reading.promises), &sources);
        if all.is_empty() {
            remarks.push("the headers declare no function or variable; name the folder of those they include".into());
        }
        let names = all.iter().flat_map(Promise::spellings);
        let declared = names.map(|name| undecorated(name, index.target).to_vec()).collect();
        Ok(Some(Self {
            all,
            unread,
            remarks,
            target: index.target,
            declared,
        }))
    }

    pub fn find(&self, link_name: &[u8]) -> Option<&Promise> {
        self.all
            .binary_search_by_key(&link_name, |promise| &promise.link_name)
            .ok()
            .map(|at| &self.all[at])
    }

    pub fn declares(&self, link_name: &[u8]) -> bool {
        self.declared.contains(undecorated(link_name, self.target))
    }
}

fn refuse(unread: &[(PathBuf, HeaderError)]) -> Result<()> {
    unread
        .first()
        .map_or(Ok(()), |(path, failure)| Err(Error::file(path, failure)))
}

/// The first declaration of each name. It needs no definition if any header says so.
fn merge(promises: impl Iterator<Item = Promise>, sources: &Sources) -> Vec<Promise> {
    let mut all: Vec<Promise> = promises.collect();
    all.sort_by(|a, b| (&a.link_name, &a.path, a.line).cmp(&(&b.link_name, &b.path, b.line)));
    let merged = |same: &[Promise]| Promise {
        need: same
            .iter()
            .map(|promise| promise.need)
            .fold(Need::Definition, Need::min),
        path: sources.shown(&same[0].path),
        ..same[0].clone()
    };
    all.chunk_by(|a, b| a.link_name == b.link_name).map(merged).collect()
}

/// What all the spellings of one declaration share, in objects, import libraries and export tables.
fn undecorated(link_name: &[u8], target: Target) -> &[u8] {
    let bare = Name::new(link_name, target).bare;
    let bare = bare
        .strip_prefix(reading::EMULATED_THREAD_LOCAL.as_bytes())
        .unwrap_or(bare);
    memchr::memchr(b'@', bare)
        .filter(|_| !bare.starts_with(b"?"))
        .map_or(bare, |version| &bare[..version])
}
