//! What Kbuild made once and no longer uses. It deletes neither such a file nor its record.
//!
//! Each folder's objects are gathered in an archive. An object is dropped if that archive was made
//! after it, and no current command names it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::record::Record;
use crate::build::kinds::{is_linker_input, is_object};
use crate::build::paths::{modified, nearby};
use crate::build::plan::Step;
use crate::input::text::path_from_bytes;

/// Holds a folder's objects, and the archives of the same name in its subfolders.
const BUILT_IN: &str = "built-in.a";
const GATHERERS: [&str; 3] = [BUILT_IN, "built-in.o", "lib.a"];

pub(super) fn targets(records: &[Record], kernel_link: Option<&Step>) -> HashSet<PathBuf> {
    let (built_in, others): (Vec<&Record>, Vec<&Record>) =
        records.iter().partition(|record| record.target.ends_with(BUILT_IN));
    let mut used: HashSet<PathBuf> = others.into_iter().flat_map(named_files).collect();
    if let Some(Step { command, .. }) = kernel_link {
        used.extend(command.words.iter().map(|word| command.folder.join(word)));
    }

    // A whole folder goes when its parent's archive leaves it out, so parents come first.
    let mut dropped = HashSet::default();
    let last_gathered = kernel_link.and_then(|link| modified(&link.record));
    for record in built_in
        .into_iter()
        .sorted_by_key(|record| record.target.iter().count())
    {
        if !used.contains(&record.target) && is_no_newer(record, last_gathered) {
            dropped.insert(record.target.clone());
        } else {
            used.extend(named_files(record));
        }
    }

    let mut gathered: HashMap<Option<&Path>, Option<SystemTime>> = HashMap::default();
    for record in records.iter().filter(|record| is_gatherer(record)) {
        let time = gathered.entry(record.target.parent()).or_default();
        *time = modified(&record.path).max(*time);
    }
    for record in records {
        if is_object(&record.target)
            && !is_gatherer(record)
            && !used.contains(&record.target)
            && is_no_newer(record, gathered.get(&record.target.parent()).copied().flatten())
        {
            dropped.insert(record.target.clone());
        }
    }
    dropped
}

fn is_gatherer(record: &Record) -> bool {
    GATHERERS.iter().any(|name| record.target.ends_with(name))
}

fn is_no_newer(record: &Record, time: Option<SystemTime>) -> bool {
    time.is_some_and(|time| modified(&record.path).is_some_and(|made| made <= time))
}

/// The objects and archives that its commands may read.
fn named_files(record: &Record) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for command in &record.commands {
        // To keep a command short, `printf "net/%s " a.o b.o | xargs ar` names files from the target's folder.
        let is_abbreviated = command.words[0] == "printf";
        let folder = if is_abbreviated {
            record.target.parent().unwrap_or(&command.folder)
        } else {
            &command.folder
        };

        // A script may take a whole list as one word.
        let words = command.words.iter().map(|word| word.as_encoded_bytes());
        for name in words
            .flat_map(|word| word.split(u8::is_ascii_whitespace))
            .map(path_from_bytes)
        {
            if is_linker_input(&name) {
                files.push(nearby(&folder.join(name)));
            }
        }
    }
    files.retain(|file| *file != record.target);
    files
}
