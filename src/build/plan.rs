//! What a build makes and how it links it, as its own files record.

use std::path::PathBuf;

use foldhash::HashSet;

use super::command::Command;

/// One build folder, in one configuration. Every path is as [`nearby`](super::paths::nearby) gives it.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub folder: PathBuf,
    /// The commands that may be links. Those that only compile or archive can be left out.
    pub steps: Vec<Step>,
    /// Every object, archive and image that a target of today's build makes, built yet or not.
    /// The other files that it generates, such as linker scripts, are here too.
    pub products: HashSet<PathBuf>,
    /// The files that the build made once, and that no target of any configuration makes any more.
    pub leftovers: HashSet<PathBuf>,
    /// It was configured in another place, so the absolute paths in its commands may lead nowhere.
    pub was_moved: bool,
}

#[derive(Debug)]
pub(crate) struct Step {
    /// With the response files that the build tool would write already expanded.
    pub command: Command,
    /// The file that it was read from, which is at least as new as the command's last change.
    pub record: PathBuf,
}

/// The plans of all the builds among some files.
#[derive(Debug, Default)]
pub(crate) struct Plans {
    pub plans: Vec<Plan>,
    /// One for each record that is damaged, too large, or otherwise not read in full.
    pub remarks: Vec<String>,
}
