//! The header files, and how to present them to a compiler.
//!
//! A glance at their `#include` lines picks the folders to search and the order of reading. It
//! never decides what is declared or whose it is: only the compiler does.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::include_lines::{include_guard, included_names};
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

/// What each file seems to include.
type IncludeGraph = HashMap<PathBuf, Vec<PathBuf>>;

#[derive(PartialEq, Eq)]
pub(super) struct Header {
    /// As the user named it.
    pub path: PathBuf,
    /// The canonical path.
    pub identity: PathBuf,
    /// The user named its folder, and not the file itself.
    pub is_from_folder: bool,
    /// The macro that keeps it from being read twice.
    pub guard: Option<Vec<u8>>,
    /// How many files it seems to bring in, itself included.
    pub width: usize,
    /// In bytes.
    pub size: usize,
}

impl Header {
    fn new(path: PathBuf, is_from_folder: bool) -> Self {
        Self {
            identity: folder::identity(&path),
            path,
            is_from_folder,
            guard: None,
            width: 0,
            size: 0,
        }
    }

    pub fn is_named_as_cpp(&self) -> bool {
        !folder::has_extension(&self.path, &["h"]) && folder::has_extension(&self.path, &EXTENSIONS)
    }
}

/// Headers, split by whether another among them includes them.
pub(super) struct Layers<'h> {
    /// No other includes them, unless they include it in turn.
    pub outer: Vec<&'h Header>,
    pub inner: Vec<&'h Header>,
}

pub(super) struct Sources {
    pub headers: Vec<Header>,
    folders: Vec<PathBuf>,
    /// The folders in which named headers lie.
    homes: HashSet<PathBuf>,
    /// Each named header's position, by its identity.
    positions: HashMap<PathBuf, usize>,
    includes: IncludeGraph,
    /// Searched before the system's folders.
    early_dirs: Vec<PathBuf>,
    /// Searched after them.
    late_dirs: Vec<PathBuf>,
    mirror: Mirror,
}

impl Sources {
    pub fn find(paths: &[PathBuf], include_dirs: &[PathBuf], package_dirs: &[PathBuf]) -> Result<Self> {
        let headers: Vec<Header> = paths.iter().map(|path| headers_at(path)).flatten_ok().try_collect()?;
        let mut headers: Vec<Header> = headers
            .into_iter()
            .unique_by(|header| header.identity.clone())
            .collect();
        let folders: Vec<PathBuf> = paths
            .iter()
            .filter(|path| path.is_dir())
            .map(|path| folder::identity(path))
            .collect();

        let mut guessed_dirs = folders.clone();
        for header in &mut headers {
            let source = text::read_bytes(&header.path)?;
            header.guard = include_guard(&source).map(<[u8]>::to_vec);
            header.size = source.len();
            guessed_dirs.extend(implied_dirs(&header.path, &source));
        }
        guessed_dirs.extend(package_dirs.iter().map(|dir| folder::identity(dir)));

        let mut early_dirs: Vec<PathBuf> = include_dirs.iter().map(|dir| folder::identity(dir)).collect();
        let mut late_dirs = Vec::new();
        for dir in guessed_dirs.into_iter().unique() {
            let hides_system_header = SYSTEM_HEADERS.iter().any(|name| dir.join(name).exists());
            if hides_system_header {
                late_dirs.push(dir);
            } else {
                early_dirs.push(dir);
            }
        }

        let includes = include_graph(&headers, &[early_dirs.as_slice(), &late_dirs].concat());
        for header in &mut headers {
            header.width = reach(&includes, &header.identity).len();
        }

        let homes = headers
            .iter()
            .map(|header| header.identity.with_file_name(""))
            .collect();
        let mirror = Mirror::where_needed(includes.keys())?;
        let positions = headers
            .iter()
            .enumerate()
            .map(|(at, header)| (header.identity.clone(), at))
            .collect();
        Ok(Self {
            headers,
            folders,
            homes,
            positions,
            includes,
            early_dirs,
            late_dirs,
            mirror,
        })
    }

    /// The flags with which a compiler finds what `headers` include.
    pub fn search_flags(&self, headers: &[&Header]) -> Vec<OsString> {
        let mut flags: Vec<OsString> = Vec::new();
        for (flag, dirs) in [("-I", &self.early_dirs), ("-idirafter", &self.late_dirs)] {
            for dir in dirs {
                if let Some(copy) = self.mirror.copy_of(dir) {
                    flags.extend([flag.into(), copy.into()]);
                }
                flags.extend([flag.into(), dir.into()]);
            }
        }

        // A copy must still find those of the original's neighbours that were not copied.
        let copied = headers
            .iter()
            .filter(|header| self.mirror.copy_of(&header.identity).is_some());
        for dir in copied.filter_map(|header| header.identity.parent()).unique() {
            flags.extend(["-iquote".into(), dir.into()]);
        }
        flags
    }

    /// The absolute path to give to a compiler.
    pub fn readable(&self, header: &Header) -> PathBuf {
        self.mirror
            .copy_of(&header.identity)
            .unwrap_or_else(|| absolute(&header.path))
    }

    /// As `readable`, for a file that the user need not have named.
    pub fn readable_file(&self, identity: &Path) -> PathBuf {
        self.mirror.copy_of(identity).unwrap_or_else(|| identity.to_owned())
    }

    /// One spelling for a path that a compiler reports.
    pub fn identity(&self, reported: &Path) -> PathBuf {
        self.mirror.original(folder::identity(reported))
    }

    pub fn is_named(&self, identity: &Path) -> bool {
        self.positions.contains_key(identity) || self.folders.iter().any(|folder| identity.starts_with(folder))
    }

    /// Whether it lies beside a named header, or in a folder below.
    pub fn is_near_a_named_header(&self, identity: &Path) -> bool {
        identity.ancestors().any(|folder| self.homes.contains(folder))
    }

    /// Whether it lies in a folder such as `glib/`, beside a named `glib.h`.
    pub fn is_part_of_an_umbrella(&self, identity: &Path) -> bool {
        identity.ancestors().skip(1).any(|folder| {
            let mut umbrellas = EXTENSIONS.iter().map(|extension| folder.with_extension(extension));
            folder.extension().is_none() && umbrellas.any(|umbrella| self.positions.contains_key(&umbrella))
        })
    }

    /// Whether it was named, or seems to be included from the library's folders and those of `-I`.
    pub fn has_seen(&self, identity: &Path) -> bool {
        self.includes.contains_key(identity)
    }

    pub fn includes_directly(&self, includer: &Path, included: &Path) -> bool {
        let mut files = self.includes.get(includer).into_iter().flatten();
        files.any(|file| file == included)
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

    /// Each header of an include cycle counts as outer, so that `outer` is never empty.
    pub fn layers<'h>(&self, headers: &[&'h Header]) -> Layers<'h> {
        let reach: Vec<HashSet<&Path>> = headers.iter().map(|header| self.reach(&header.identity)).collect();
        let includes = |a: usize, b: usize| reach[a].contains(headers[b].identity.as_path());

        let mut layers = Layers {
            outer: Vec::new(),
            inner: Vec::new(),
        };
        for (this, &header) in headers.iter().enumerate() {
            let is_inner = (0..headers.len()).any(|other| includes(other, this) && !includes(this, other));
            if is_inner {
                layers.inner.push(header);
            } else {
                layers.outer.push(header);
            }
        }
        layers
    }

    /// The file and all that it includes, directly or not.
    pub fn reach<'s>(&'s self, file: &'s Path) -> HashSet<&'s Path> {
        reach(&self.includes, file)
    }
}

fn reach<'s>(includes: &'s IncludeGraph, file: &'s Path) -> HashSet<&'s Path> {
    let mut reached = HashSet::default();
    let mut pending = vec![file];
    while let Some(file) = pending.pop() {
        if reached.insert(file) {
            pending.extend(includes.get(file).into_iter().flatten().map(PathBuf::as_path));
        }
    }
    reached
}

/// A tar file from macOS unpacks elsewhere with a file `._x.h` beside `x.h`, which holds its attributes.
fn is_header(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default();
    folder::has_extension(file, &EXTENSIONS) && !name.as_encoded_bytes().starts_with(b"._")
}

fn headers_at(path: &Path) -> Result<Vec<Header>> {
    if path.is_file() {
        return Ok(vec![Header::new(folder::without_dot(path), false)]);
    }
    if !path.is_dir() {
        return Err(Error::file(path, "--header names no such file or folder"));
    }

    let (files, unlisted) = folder::files(path, is_header);
    if let Some((path, error)) = unlisted.first() {
        return Err(Error::file(path, &error.cause));
    }
    if files.is_empty() {
        return Err(Error::file(
            path,
            format!("it has no header (.{})", EXTENSIONS.join(", .")),
        ));
    }
    Ok(files.into_iter().map(|file| Header::new(file, true)).collect())
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// The folders from which a header includes its siblings: `include` for `<kit/b.h>` in `include/kit/a.h`.
fn implied_dirs(header: &Path, source: &[u8]) -> Vec<PathBuf> {
    let home = folder::identity(&absolute(header).with_file_name(""));

    let mut dirs = Vec::new();
    for name in included_names(source) {
        let Some(first_part) = name.iter().next() else { continue };
        let namesakes = home.ancestors().filter(|folder| folder.file_name() == Some(first_part));
        let mut roots = namesakes.filter_map(Path::parent).chain([home.as_path()]);
        if let Some(root) = roots.find(|root| root.join(&name).is_file()) {
            dirs.push(root.to_owned());
        }
    }
    dirs
}

/// What each file seems to include, starting from `headers`.
fn include_graph(headers: &[Header], dirs: &[PathBuf]) -> IncludeGraph {
    let mut graph = IncludeGraph::default();
    let mut pending: Vec<PathBuf> = headers.iter().map(|header| header.identity.clone()).collect();
    while let Some(file) = pending.pop() {
        if graph.contains_key(&file) {
            continue;
        }

        // If it cannot be read and is needed, the compiler will say so.
        let source = text::read_bytes(&file).unwrap_or_default();
        let included: Vec<PathBuf> = included_names(&source)
            .filter_map(|name| find_included(&name, &file, dirs))
            .collect();
        pending.extend(included.iter().cloned());
        graph.insert(file, included);
    }
    graph
}

fn find_included(name: &Path, includer: &Path, dirs: &[PathBuf]) -> Option<PathBuf> {
    let beside = includer.with_file_name("").join(name);
    let mut candidates = std::iter::once(beside).chain(dirs.iter().map(|dir| dir.join(name)));
    candidates
        .find(|path| path.is_file())
        .map(|path| folder::identity(&path))
}
