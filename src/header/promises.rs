//! All that a library's headers declare, with one entry for each name.

use std::path::PathBuf;

use foldhash::HashSet;

use super::failure::HeaderError;
use super::flags::Flags;
use super::options::HeaderOptions;
use super::reader::{self, Outcome};
use super::reading::{Need, Promise, undecorated};
use super::sources::Sources;
use crate::index::Index;
use crate::model::{Error, Result, Target};
use crate::toolchain::CompilerOptions;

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
        if let Some(promises) = &promises {
            fail_on_first(&promises.unread)?;
        }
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

        let flags = Flags::gather(options, index)?;
        let sources = Sources::find(&options.paths, &flags.include_dirs, &flags.package_dirs)?;
        let Outcome {
            readings,
            unread,
            remarks,
        } = reader::read(&sources, &flags, options, compiler, index)?;
        if readings.is_empty() {
            fail_on_first(&unread)?;
        }

        let all = merge(readings.into_iter().flat_map(|reading| reading.promises), &sources);
        if all.is_empty() && unread.is_empty() {
            let cause = "no function or variable is declared here, so there is nothing to check";
            let help =
                "name the folder of the headers that it includes, or define the macros that they ask for with -D";
            return Err(Error::file(&options.paths[0], HeaderError::new(cause, help)));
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
        let position = self
            .all
            .binary_search_by_key(&link_name, |promise| &promise.link_name)
            .ok()?;
        Some(&self.all[position])
    }

    pub fn declares(&self, link_name: &[u8]) -> bool {
        self.declared.contains(undecorated(link_name, self.target))
    }
}

fn fail_on_first(unread: &[(PathBuf, HeaderError)]) -> Result<()> {
    match unread.first() {
        Some((path, failure)) => Err(Error::file(path, failure)),
        None => Ok(()),
    }
}

/// The first declaration of each name. It needs no definition if any header says so.
fn merge(promises: impl Iterator<Item = Promise>, sources: &Sources) -> Vec<Promise> {
    let mut all: Vec<Promise> = promises.collect();
    all.sort_by(|a, b| (&a.link_name, &a.path, a.line).cmp(&(&b.link_name, &b.path, b.line)));

    let mut merged = Vec::new();
    for same_name in all.chunk_by(|a, b| a.link_name == b.link_name) {
        let first = &same_name[0];
        let need = same_name
            .iter()
            .map(|promise| promise.need)
            .fold(Need::Definition, Need::min);
        merged.push(Promise {
            need,
            path: sources.shown(&first.path),
            ..first.clone()
        });
    }
    merged
}
