//! Objects whose sources have been removed. `make` leaves them behind, and no link takes them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;
use walkdir::{DirEntry, WalkDir};

use crate::build::paths::modified;
use crate::debug;
use crate::format;
use crate::input::folder;
use crate::input::text::path_from_bytes;
use crate::load::Subjects;
use crate::model::words::base_name;
use crate::model::{Form, Format, Inputs, Origin, UnitId};

/// With those that `make` turns into C on the way, since it then deletes the C file.
const SOURCE_EXTENSIONS: [&str; 19] = [
    "c", "cc", "cpp", "cxx", "c++", "m", "mm", "s", "asm", "cu", "y", "yy", "l", "ll", "rl", "re", "gperf", "pyx", "in",
];
/// How much of the folder above is searched, for sources such as `../common/log.c`.
const MOST_ENTRIES_ABOVE: usize = 20_000;
/// Once this many more sources are gone than are there, the objects were shipped or moved.
const MOST_GONE: usize = 16;

/// Marks the objects whose source is gone, while at least half of those in their folder have theirs.
/// `is_recorded` accepts the files that a build's records speak for.
pub(super) fn mark(inputs: &mut Inputs, subjects: &Subjects, is_recorded: impl Fn(&Path) -> bool) {
    let objects = inputs.unit_ids().filter(|&unit| {
        let file = inputs.file_of(unit);
        inputs.is_subject(unit) && file.archive.is_none() && file.origin == Origin::Found && !is_recorded(&file.path)
    });
    let by_folder = objects.into_group_map_by(|&unit| inputs.file_of(unit).path.parent());

    let mut sources = Sources::new(subjects);
    let mut leftovers = Vec::new();
    for neighbours in by_folder.into_values().sorted() {
        let mut gone = without_source(inputs, &neighbours, &mut sources);
        drop_those_in_use(inputs, &neighbours, &mut gone);
        leftovers.extend(gone.into_iter().map(|object| inputs[object].file));
    }
    if sources.is_incomplete && !leftovers.is_empty() {
        inputs.gaps.add(
            "a folder nearby has too many files to search in full, so an object that seems left over may have its source there",
        );
    }
    for file in leftovers {
        inputs.files[file.0 as usize].origin = Origin::Leftover;
    }
}

pub(super) fn is_source(path: &Path) -> bool {
    folder::has_extension(path, &SOURCE_EXTENSIONS)
}

fn without_source(inputs: &Inputs, neighbours: &[UnitId], sources: &mut Sources) -> Vec<UnitId> {
    let mut gone = Vec::new();
    let mut there = 0;
    for &object in neighbours {
        let Some(stem) = source_stem(inputs, object) else {
            continue;
        };
        if sources.has(inputs, object, &stem) {
            there += 1;
        } else {
            gone.push(object);
        }
        if gone.len() > there + MOST_GONE {
            break;
        }
    }
    if gone.len() <= there { gone } else { Vec::new() }
}

/// An object may be shipped without its source. It is in use if it alone has a name that its neighbours
/// need, and an image that was linked after all of them has that name, or is stripped and so may have it.
fn drop_those_in_use(inputs: &Inputs, neighbours: &[UnitId], gone: &mut Vec<UnitId>) {
    if gone.is_empty() {
        return;
    }

    let others = neighbours.iter().filter(|unit| gone.binary_search(unit).is_err());
    let symbols = others.flat_map(|&unit| &inputs[unit].symbols);
    let needed = symbols.clone().filter(|symbol| symbol.is_needed());
    let mut wanted: HashSet<&[u8]> = needed.map(|symbol| symbol.name).collect();
    for symbol in symbols.filter(|symbol| symbol.defined) {
        wanted.remove(symbol.name);
    }

    let written = |unit: UnitId| modified(&inputs.file_of(unit).path);
    let last_compiled = neighbours.iter().filter_map(|&unit| written(unit)).max();
    let mut linked: HashSet<&[u8]> = HashSet::default();
    for image in inputs.unit_ids() {
        let is_image = matches!(inputs[image].form, Form::Program | Form::Shared) && inputs.file_of(image).is_subject();
        if !is_image || written(image) < last_compiled {
            continue;
        }
        let names = format::linked::defined_names(inputs[image].bytes);
        if names.is_empty() {
            linked.extend(&wanted);
        }
        linked.extend(names.into_iter().filter(|name| wanted.contains(name)));
    }

    gone.retain(|&object| {
        let mut symbols = inputs[object].symbols.iter();
        !symbols.any(|symbol| symbol.defined && linked.contains(symbol.name))
    });
}

/// None for an object that no compiler made from a source, such as a picture that `objcopy` wrapped.
fn source_stem(inputs: &Inputs, object: UnitId) -> Option<OsString> {
    if let Some(source) = inputs[object].source {
        let source = path_from_bytes(base_name(source));
        return is_source(&source).then(|| stem(&source));
    }

    match inputs[object].target.format {
        // It records no source, so the object's own name must do.
        Format::MachO => Some(stem(&inputs.file_of(object).path)),
        Format::Elf | Format::Coff => None,
    }
}

/// `ring` for `src/ring.c`, `ring.tab.c` and `ring.c.o`, and for Automake's `libring_la-ring.o`.
fn stem(path: &Path) -> OsString {
    let name = path.file_prefix().unwrap_or_default().to_string_lossy();
    name.rsplit('-').next().unwrap_or_default().into()
}

/// A source counts as there if one of its name is anywhere near, since most objects record no folder.
struct Sources {
    stems: HashSet<OsString>,
    listed: HashSet<(PathBuf, usize)>,
    /// The audited folders whose surroundings have not been searched yet.
    unsearched: Vec<PathBuf>,
    /// A folder was too large to search in full.
    is_incomplete: bool,
}

impl Sources {
    fn new(subjects: &Subjects) -> Self {
        let sources = subjects.records.iter().filter(|path| is_source(path));
        Self {
            stems: sources.map(|path| stem(path)).collect(),
            listed: HashSet::default(),
            unsearched: subjects.folders.clone(),
            is_incomplete: false,
        }
    }

    fn has(&mut self, inputs: &Inputs, object: UnitId, stem: &OsString) -> bool {
        if self.stems.contains(stem) {
            return true;
        }

        // Its neighbours' sources are probably in the same folder, which saves reading their debug information.
        if let Some(path) = debug::source_path(&inputs[object]) {
            self.list(path.with_file_name(""), 1);
            return path.exists() || self.stems.contains(stem);
        }

        while let Some(folder) = self.unsearched.pop() {
            self.list(folder::identity(&folder).with_file_name(""), 2);
        }
        self.stems.contains(stem)
    }

    fn list(&mut self, folder: PathBuf, depth: usize) {
        if !self.listed.insert((folder.clone(), depth)) {
            return;
        }
        let is_visible =
            |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
        let mut entries = WalkDir::new(folder)
            .max_depth(depth)
            .into_iter()
            .filter_entry(is_visible);
        for entry in entries.by_ref().take(MOST_ENTRIES_ABOVE).flatten() {
            if is_source(entry.path()) {
                self.stems.insert(stem(entry.path()));
            }
        }
        self.is_incomplete |= entries.next().is_some();
    }
}
