//! The header files, and how to present them to a compiler.
//!
//! A glance at their `#include` lines picks the folders to search and the order of reading. It
//! never decides what is declared or whose it is: only the compiler does.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::mirror::Mirror;
use crate::input::{folder, text};
use crate::model::{Error, Result};

const EXTENSIONS: [&str; 5] = ["h", "hh", "hpp", "hxx", "h++"];
/// A folder that has one of these must not be searched before the system's.
const SYSTEM_HEADERS: [&str; 14] = [
    "assert.h",
    "ctype.h",
    "endian.h",
    "errno.h",
    "features.h",
    "limits.h",
    "locale.h",
    "math.h",
    "signal.h",
    "stdint.h",
    "stdio.h",
    "stdlib.h",
    "string.h",
    "time.h",
];

pub(super) struct Header {
    /// As the user named it.
    pub path: PathBuf,
    pub identity: PathBuf,
    /// It was found in a named folder.
    pub found: bool,
}

impl Header {
    pub fn is_named_as_cpp(&self) -> bool {
        !folder::has_extension(&self.path, &["h"]) && folder::has_extension(&self.path, &EXTENSIONS)
    }
}

pub(super) struct Sources {
    pub headers: Vec<Header>,
    folders: Vec<PathBuf>,
    /// Each named header's position, by its identity.
    positions: HashMap<PathBuf, usize>,
    /// What each file seems to include.
    includes: BTreeMap<PathBuf, Vec<PathBuf>>,
    early_dirs: Vec<PathBuf>,
    late_dirs: Vec<PathBuf>,
    mirror: Mirror,
}

impl Sources {
    pub fn find(paths: &[PathBuf], include_dirs: &[PathBuf]) -> Result<Self> {
        let headers: Vec<Header> = paths.iter().map(|path| headers_at(path)).flatten_ok().try_collect()?;
        let headers: Vec<Header> = headers
            .into_iter()
            .unique_by(|header| header.identity.clone())
            .collect();
        let folders: Vec<PathBuf> = paths
            .iter()
            .filter(|path| path.is_dir())
            .map(|path| folder::identity(path))
            .collect();
        let implied: Vec<PathBuf> = headers
            .iter()
            .map(|header| implied_dirs(&header.path))
            .flatten_ok()
            .try_collect()?;
        let (late_dirs, implied): (Vec<PathBuf>, Vec<PathBuf>) = (folders.iter().cloned().chain(implied).unique())
            .partition(|folder| SYSTEM_HEADERS.iter().any(|name| folder.join(name).exists()));
        let early_dirs: Vec<PathBuf> = include_dirs
            .iter()
            .map(|dir| folder::identity(dir))
            .chain(implied)
            .collect();
        let includes = include_graph(&headers, &[early_dirs.as_slice(), &late_dirs].concat());
        let mirror = Mirror::where_needed(includes.keys())?;
        let positions = headers
            .iter()
            .enumerate()
            .map(|(at, header)| (header.identity.clone(), at))
            .collect();
        Ok(Self {
            headers,
            folders,
            positions,
            includes,
            early_dirs,
            late_dirs,
            mirror,
        })
    }

    /// The flags with which a compiler finds what `header` includes.
    pub fn search_flags(&self, header: &Header) -> Vec<OsString> {
        let beside = self.mirror.copy_of(&header.identity).and(header.identity.parent());
        let lists = [("-I", &self.early_dirs), ("-idirafter", &self.late_dirs)];
        let searched = lists.into_iter().flat_map(|(flag, dirs)| {
            dirs.iter()
                .flat_map(|dir| self.mirror.copy_of(dir).into_iter().chain([dir.clone()]))
                .map(move |dir| (flag, dir))
        });
        let pairs = searched.chain(beside.map(|dir| ("-iquote", dir.to_owned())));
        pairs.flat_map(|(flag, dir)| [flag.into(), dir.into()]).collect()
    }

    /// The absolute path to give to a compiler.
    pub fn readable(&self, header: &Header) -> PathBuf {
        self.mirror
            .copy_of(&header.identity)
            .unwrap_or_else(|| absolute(&header.path))
    }

    /// One spelling for a path that a compiler reports.
    pub fn identity(&self, reported: &Path) -> PathBuf {
        self.mirror.original(folder::identity(reported))
    }

    pub fn is_named(&self, identity: &Path) -> bool {
        self.positions.contains_key(identity) || self.folders.iter().any(|folder| identity.starts_with(folder))
    }

    pub fn shown(&self, identity: &Path) -> PathBuf {
        if let Some(&at) = self.positions.get(identity) {
            return self.headers[at].path.clone();
        }
        identity
            .strip_prefix(folder::identity(Path::new(".")))
            .unwrap_or(identity)
            .to_owned()
    }

    /// Splits off the headers that no other among them includes, or that are left in a cycle.
    pub fn outermost<'h>(&self, headers: Vec<&'h Header>) -> (Vec<&'h Header>, Vec<&'h Header>) {
        let reach: Vec<HashSet<&Path>> = headers.iter().map(|header| self.reach(&header.identity)).collect();
        let includes = |a: usize, b: usize| reach[a].contains(headers[b].identity.as_path());
        let is_outermost = |at: usize| (0..headers.len()).all(|other| !includes(other, at) || includes(at, other));
        let (outer, inner): (Vec<usize>, Vec<usize>) = (0..headers.len()).partition(|&at| is_outermost(at));
        [outer, inner]
            .map(|positions| positions.into_iter().map(|at| headers[at]).collect())
            .into()
    }

    fn reach<'s>(&'s self, file: &'s Path) -> HashSet<&'s Path> {
        let (mut reached, mut open) = (HashSet::default(), vec![file]);
        while let Some(file) = open.pop() {
            if reached.insert(file) {
                open.extend(self.includes.get(file).into_iter().flatten().map(PathBuf::as_path));
            }
        }
        reached
    }
}

fn headers_at(path: &Path) -> Result<Vec<Header>> {
    let header = |path: PathBuf, found: bool| Header {
        identity: folder::identity(&path),
        path,
        found,
    };
    if path.is_file() {
        return Ok(vec![header(folder::without_dot(path), false)]);
    }
    if !path.is_dir() {
        return Err(Error::file(path, "--header names no such file or folder"));
    }
    let (files, unlisted) = folder::files(path, |file| folder::has_extension(file, &EXTENSIONS));
    match unlisted.first() {
        Some((path, fault)) => Err(Error::file(path, &fault.cause)),
        None if files.is_empty() => Err(Error::file(
            path,
            format!("it has no header (.{})", EXTENSIONS.join(", .")),
        )),
        None => Ok(files.into_iter().map(|file| header(file, true)).collect()),
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// The folders from which a header includes its siblings: `include` for `<kit/b.h>` in `include/kit/a.h`.
fn implied_dirs(header: &Path) -> Result<Vec<PathBuf>> {
    let home = folder::identity(&absolute(header).with_file_name(""));
    let root_of = |written: &PathBuf| {
        let top = written.iter().next()?;
        let above = home
            .ancestors()
            .filter(|folder| folder.file_name() == Some(top))
            .filter_map(Path::parent);
        above
            .chain([home.as_path()])
            .find(|root| root.join(written).is_file())
            .map(Path::to_owned)
    };
    Ok(written_includes(&text::read_bytes(header)?)
        .iter()
        .filter_map(root_of)
        .collect())
}

fn include_graph(headers: &[Header], dirs: &[PathBuf]) -> BTreeMap<PathBuf, Vec<PathBuf>> {
    let mut graph = BTreeMap::new();
    let mut open: Vec<PathBuf> = headers.iter().map(|header| header.identity.clone()).collect();
    while let Some(file) = open.pop() {
        graph.entry(file).or_insert_with_key(|file| {
            let find = |written: &PathBuf| {
                let beside = file.with_file_name("").join(written);
                std::iter::once(beside)
                    .chain(dirs.iter().map(|dir| dir.join(written)))
                    .find(|path| path.is_file())
            };
            // If it cannot be read and is needed, the compiler will say so.
            let written = written_includes(&text::read_bytes(file).unwrap_or_default());
            let included: Vec<PathBuf> = written
                .iter()
                .filter_map(find)
                .map(|path| folder::identity(&path))
                .collect();
            open.extend(included.iter().cloned());
            included
        });
    }
    graph
}

fn written_includes(source: &[u8]) -> Vec<PathBuf> {
    let written = |line: &[u8]| {
        let operand = line
            .trim_ascii()
            .strip_prefix(b"#")?
            .trim_ascii()
            .strip_prefix(b"include")?;
        operand
            .split(|byte| b"\"<>".contains(byte))
            .nth(1)
            .map(text::path_from_bytes)
    };
    source.split(|&byte| byte == b'\n').filter_map(written).collect()
}
