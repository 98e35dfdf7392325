//! Guesses in which folder the build of a log was started.

use std::path::{Path, PathBuf};

use crate::build::log;
use crate::input::folder;
use crate::link::command::is_link_command;

/// Enough links to tell in which of two folders a build ran.
const LINKS_TRIED: usize = 8;

/// CMake runs a `link.txt` above its `CMakeFiles`. Another log is taken to be of the working
/// folder, unless its inputs are found only beside the log itself.
pub(super) fn likely_folder(path: &Path, bytes: &[u8]) -> PathBuf {
    if path.ends_with("link.txt") {
        let absolute = folder::identity(path);
        let mut ancestors = path.ancestors().chain(absolute.ancestors());
        if let Some(files) = ancestors.find(|folder| folder.ends_with("CMakeFiles")) {
            return files.with_file_name("");
        }
    }

    let beside_log = path.with_file_name("");
    let working_folder = PathBuf::new();
    if beside_log != working_folder && inputs_found(bytes, &beside_log) > inputs_found(bytes, &working_folder) {
        beside_log
    } else {
        working_folder
    }
}

/// How many of the files in the log's first links exist, if the build started in `start`.
fn inputs_found(bytes: &[u8], start: &Path) -> usize {
    let commands = log::read(bytes, start).unwrap_or_default().commands;
    let links = commands.iter().filter(|command| is_link_command(&command.words));

    let mut found = 0;
    for link in links.take(LINKS_TRIED) {
        found += link.words[1..]
            .iter()
            .filter(|word| link.folder.join(word).is_file())
            .count();
    }
    found
}
