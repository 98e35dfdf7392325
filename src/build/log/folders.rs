//! The folders that a build is working in, at one point of its log.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use crate::build::command::Command;
use crate::build::paths::{LONGEST_PATH, tidy};

/// More than a parallel build works in at once. Beyond that, the oldest is forgotten.
const MOST_FOLDERS: usize = 256;
/// Each costs a look at the disk, for every command whose inputs are gone.
const MOST_FOLDERS_TRIED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stay {
    /// Until the tool says that it leaves.
    Announced { project: Option<u32> },
    /// Until the next such: a run of Ninja, or a task of Xcode.
    Task,
    /// After a `cd` in the job's own script.
    Shell,
}

pub(super) struct Folders {
    start: PathBuf,
    /// The latest is last.
    entered: Vec<(PathBuf, Stay)>,
    /// What the commands so far write.
    made: HashSet<PathBuf>,
}

impl Folders {
    pub fn new(start: &Path) -> Self {
        Self {
            start: start.to_owned(),
            entered: Vec::new(),
            made: HashSet::default(),
        }
    }

    pub fn current(&self) -> &Path {
        self.entered.last().map_or(&self.start, |(folder, _)| folder)
    }

    /// Where the latest task was started from.
    pub fn outside_tasks(&self) -> &Path {
        let latest = self.entered.iter().rfind(|(_, stay)| *stay != Stay::Task);
        latest.map_or(&self.start, |(folder, _)| folder)
    }

    pub fn enter(&mut self, folder: PathBuf, stay: Stay) {
        self.entered.retain(|(_, stay)| *stay != Stay::Task);
        if self.entered.len() == MOST_FOLDERS {
            self.entered.remove(0);
        }
        if folder.as_os_str().len() <= LONGEST_PATH {
            self.entered.push((folder, stay));
        }
    }

    /// Under `make -j`, folders are left in any order. What a script entered from there ends with it.
    pub fn leave(&mut self, name: &Path) {
        let is_announced = |stay: &Stay| matches!(stay, Stay::Announced { .. });
        let found = self
            .entered
            .iter()
            .rposition(|(folder, stay)| is_announced(stay) && folder.ends_with(tidy(name)));
        if let Some(position) = found {
            let later = self.entered.split_off(position).into_iter().skip(1);
            self.entered.extend(later.filter(|(_, stay)| is_announced(stay)));
        }
    }

    /// For `cd -` and `popd`.
    pub fn undo_cd(&mut self) {
        if let Some(position) = self.entered.iter().rposition(|(_, stay)| *stay == Stay::Shell) {
            self.entered.truncate(position);
        }
    }

    pub fn leave_all(&mut self) {
        self.entered.clear();
    }

    /// MSBuild goes on with the project of this number.
    pub fn resume(&mut self, number: u32) {
        let wanted = Stay::Announced { project: Some(number) };
        if let Some(position) = self.entered.iter().rposition(|(_, stay)| *stay == wanted) {
            self.entered[position..].rotate_left(1);
        }
    }

    /// A log does not tell which of several makes printed a line, nor when Ninja or a subshell ended.
    /// So a command whose inputs are not in the current folder moves to the latest that has them all.
    pub fn place(&mut self, command: &mut Command) {
        if !self.entered.is_empty() && command.folder == self.current() {
            let mut inputs = command.sources_and_objects();
            inputs.retain(|input| input.is_relative());

            let latest_first = self.entered.iter().rev().map(|(folder, _)| folder);
            let mut candidates = latest_first.take(MOST_FOLDERS_TRIED).chain([&self.start]);
            if let Some(folder) = candidates.find(|folder| self.has_all(folder, &inputs)) {
                command.folder.clone_from(folder);
            }
        }
        self.made.extend(command.products().iter().map(|path| tidy(path)));
    }

    fn has_all(&self, folder: &Path, inputs: &[PathBuf]) -> bool {
        let mut paths = inputs.iter().map(|input| folder.join(input));
        paths.all(|path| self.made.contains(&tidy(&path)) || path.exists())
    }
}
