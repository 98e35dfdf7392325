//! The exports that take another image's calls, or lose their own.
//!
//! ELF has one namespace for a process. If a program exports the `deflate` of its own zlib, then every
//! library's call goes there, even that of `libz.so` to itself. Overriding a name in this way can be
//! deliberate, so each case needs a sign that it is not.

use foldhash::HashSet;
use itertools::Itertools;

use super::functions;
use super::image::{Image, ImageId, Import};
use super::known::{self, OFTEN_BUNDLED};
use super::load::Loader;
use super::process::Process;
use super::search::has_system_folders;
use super::twins::{self, Twins};
use crate::format::{Query, image_contents};
use crate::input::Store;
use crate::load::library::LibraryReader;
use crate::model::words::text;
use crate::model::{Name, UnitId};

/// A program that has this many of a library's names has a copy of it, and not a hook or two.
const FEWEST_NAMES_OF_A_COPY: usize = 3;

pub(crate) struct Interposition<'l> {
    pub name: &'l [u8],
    /// The user's image that should not export it.
    pub bundler: &'l Image<'l>,
    /// The archive member that it has the name from, where that is known.
    pub member: Option<UnitId>,
    pub rival: Rival<'l>,
}

pub(crate) enum Rival<'l> {
    /// `caller` was built for the definition in `loser`, and gets the one in `winner`.
    Loaded {
        winner: &'l Image<'l>,
        loser: &'l Image<'l>,
        caller: &'l Image<'l>,
    },
    /// An installed library has the name too, and wins in any process that loads it first.
    Installed(&'static str),
}

impl Loader<'_> {
    pub fn interpositions(&self) -> Vec<Interposition<'_>> {
        let exports = self.images.iter().map(|image| self.own_exports(image)).collect();
        let mut found = Vec::new();
        for twins in twins::find(&self.processes, exports) {
            found.extend(self.between(&twins));
        }

        let known: HashSet<&[u8]> = found.iter().map(|found| found.name).collect();
        let of_installed = self.images.iter().flat_map(|image| self.with_installed(image));
        found.extend(of_installed.filter(|found| !known.contains(found.name)));
        found
            .into_iter()
            .unique_by(|found| (found.name, &found.bundler.path))
            .collect()
    }

    /// The exports that are meant to have one definition.
    fn own_exports<'i>(&self, image: &Image<'i>) -> Vec<&'i [u8]> {
        if image.is_runtime() {
            return Vec::new();
        }
        let strong = image
            .exports
            .iter()
            .filter(|(_, export)| export.symbol.is_strong() && !export.symbol.absolute);
        strong.map(|(&name, _)| name).collect()
    }

    fn is_ordinary(&self, name: &[u8]) -> bool {
        let name = Name::new(name, self.index.target);
        !known::is_the_toolchains(name) && !known::is_replaceable(name)
    }

    fn between<'l>(&'l self, twins: &Twins<'_, 'l>) -> Vec<Interposition<'l>> {
        let (winner, loser) = (&self.images[twins.first], &self.images[twins.second]);
        if !winner.is_ours && !loser.is_ours {
            return Vec::new();
        }
        let mut names = twins.names.clone();
        names.retain(|name| self.is_ordinary(name) && !winner.only_copies(name));
        // A name or two of an installed library may have the same size by chance.
        let is_systems = |image: &Image| !image.is_ours && self.is_installed(image);
        let may_be_one_build = !is_systems(winner) && !is_systems(loser) || names.len() >= FEWEST_NAMES_OF_A_COPY;
        if names.is_empty() || may_be_one_build && !self.differ(winner, loser, &names) {
            return Vec::new();
        }

        // A library that wraps another needs it, or asks for the next definition with `dlsym`.
        let is_wrapper = Process::of(&self.images, twins.first).images.contains(&twins.second)
            || winner.is_ours && winner.import(b"dlsym").is_some();
        let mut found = Vec::new();
        for &name in &names {
            let Some(caller) = self.misled_caller(twins, name) else {
                continue;
            };
            let sources = [winner, loser].map(|image| self.likely_source(image, &image.exports[name].symbol));
            let [winners_member, losers_member] =
                sources.map(|unit| unit.filter(|&unit| self.index.inputs[unit].member.is_some()));

            let is_accident = if winners_member.is_some() {
                true
            } else if winner.is_program {
                // A program's own source that defines a library's name is a hook or a mock.
                sources[0].is_none() && (caller != twins.second || names.len() >= FEWEST_NAMES_OF_A_COPY)
            } else {
                !is_wrapper
            };
            if !is_accident {
                continue;
            }

            let blames_winner = winner.is_ours && (winners_member.is_some() || winner.is_program || !loser.is_ours);
            let (bundler, member) = if blames_winner {
                (winner, winners_member)
            } else {
                (loser, losers_member)
            };
            let rival = Rival::Loaded {
                winner,
                loser,
                caller: &self.images[caller],
            };
            found.push(Interposition {
                name,
                bundler,
                member,
                rival,
            });
        }
        found
    }

    /// An image that would get the second twin's definition if it were loaded alone, and here gets the first's.
    fn misled_caller(&self, twins: &Twins, name: &[u8]) -> Option<ImageId> {
        let is_taken = |import: &Import| twins.process.first_with(&self.images, import) == Some(twins.first);
        for &id in &twins.process.images {
            let image = &self.images[id];
            if let Some(import) = image.import(name)
                && import.library.is_none()
                && is_taken(import)
                && Process::of(&self.images, id).first_with(&self.images, import) == Some(twins.second)
            {
                return Some(id);
            }
        }

        let loser = &self.images[twins.second];
        let own_use = Import {
            version: loser.exports[name].version,
            ..Import::plain(name)
        };
        (loser.looks_up(name) && is_taken(&own_use)).then_some(twins.second)
    }

    /// Two copies of one build of an archive can stand in for each other. Linking changes the addresses in
    /// the code, so only sizes can be compared, and the functions that have no address in them.
    fn differ(&self, a: &Image, b: &Image, names: &[&[u8]]) -> bool {
        if names
            .iter()
            .any(|name| a.exports[name].symbol.size != b.exports[name].symbol.size)
        {
            return true;
        }

        let wanted: HashSet<&[u8]> = names.iter().copied().collect();
        let finished = [a, b].map(|image| image_contents::exported_code(image.bytes, &wanted));
        let sources = names
            .iter()
            .filter_map(|name| self.likely_source(a, &a.exports[name].symbol));
        let mut compiled = sources
            .unique()
            .flat_map(|unit| functions::of(&self.index.inputs[unit], |symbol| wanted.contains(symbol.name)));
        compiled.any(|function| {
            let mut linked = finished.iter().filter_map(|code| code.get(function.name));
            function.uses.is_empty() && linked.any(|&code| code != function.code)
        })
    }

    /// The names of a popular library that a shared library exports and calls, whatever program will load it.
    fn with_installed<'l>(&'l self, image: &'l Image<'l>) -> Vec<Interposition<'l>> {
        let target = self.index.target;
        // The link of a program makes no claim on the libraries that it is given.
        let is_examined = image.is_ours && (self.images[0].is_finished() || !image.is_finished());
        let is_exposed =
            is_examined && !image.is_program && !image.binds_own_names && has_system_folders(target.format);
        let Some(folders) = self.library_dirs.filter(|_| is_exposed) else {
            return Vec::new();
        };
        let mut exports: HashSet<&[u8]> = self.own_exports(image).into_iter().collect();
        exports.retain(|name| image.exports[name].version.is_none() && self.is_ordinary(name));
        if !exports.iter().any(|name| image.looks_up(name)) {
            return Vec::new();
        }

        let store = Store::default();
        let reader = LibraryReader {
            store: &store,
            target,
            folders: &self.runtime.library_dirs,
        };
        let mut found = Vec::new();
        for library in OFTEN_BUNDLED.into_iter().filter(|library| !is_or_wraps(image, library)) {
            let Some(path) = self.runtime.find_library(library, folders) else {
                continue;
            };
            let common = reader.names(&path, Query::Among(&exports)).unwrap_or_default();
            // With hardly a name of its own, it is that library under another name.
            if common.len() * 10 > exports.len() * 9 {
                continue;
            }
            for name in common
                .into_iter()
                .sorted()
                .filter_map(|name| exports.get(name).copied())
            {
                let source = self.likely_source(image, &image.exports[name].symbol);
                if image.looks_up(name) {
                    let member = source.filter(|&unit| self.index.inputs[unit].member.is_some());
                    found.push(Interposition {
                        name,
                        bundler: image,
                        member,
                        rival: Rival::Installed(library),
                    });
                }
            }
        }
        found
    }
}

/// Whether the image is a build of `library`, as `libpng16.so` is of `png`, or needs it.
fn is_or_wraps(image: &Image, library: &str) -> bool {
    let needed = image.needed.iter().map(|needed| needed.name);
    needed.chain([image.loader_name.as_slice()]).map(text).any(|file| {
        let rest = file.strip_prefix("lib").and_then(|name| name.strip_prefix(library));
        // `libzip` is not `libz`, but `libexpatw` is `libexpat`.
        rest.is_some_and(|rest| library.len() > 2 || !rest.starts_with(char::is_alphabetic))
    })
}
