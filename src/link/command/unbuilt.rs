//! The files that a build has yet to make, or has deleted again. A link that lacks one is not at fault.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::input::{Input, Source};
use super::link_command::LinkCommand;
use crate::build::kinds::is_object;
use crate::build::paths::nearby;
use crate::input::search;
use crate::model::words::{base_name, text};

#[derive(Default)]
pub(crate) struct Unbuilt {
    products: HashSet<PathBuf>,
    /// Only for the links of a log, which ran some time ago.
    past: Option<Past>,
}

/// What a log tells of the files that are missing now.
pub(crate) struct Past {
    pub removed: HashSet<PathBuf>,
    /// The lines in which a tool said that a file was missing already then.
    pub complaints: Vec<String>,
}

impl Unbuilt {
    /// Those of a build's products that are not there.
    pub fn among<'p>(products: impl IntoIterator<Item = &'p PathBuf>) -> Self {
        let missing = products.into_iter().filter(|path| !path.exists());
        Self {
            products: missing.map(|path| nearby(path)).collect(),
            past: None,
        }
    }

    pub fn with_past(mut self, past: Past) -> Self {
        self.past = Some(past);
        self
    }

    /// Whether a missing input may well have been there for the link. Ninja deletes its response files,
    /// and make and rustc their intermediate objects, often without a word.
    pub fn may_be_deleted(&self, input: &Input, command: &LinkCommand) -> bool {
        let Some(past) = &self.past else { return false };
        let was_linked = command.output.exists();
        let path = match &input.source {
            Source::Path(path) => nearby(path),
            Source::Sought(name) => nearby(&command.folder.join(name)),
            Source::Library(_) | Source::Framework(_) => return was_linked && self.has(input, command),
        };

        let name = text(base_name(input.spelling.as_bytes()));
        if past.complaints.iter().any(|line| line.contains(&name)) {
            return false;
        }
        if past.removed.contains(&path) || input.spelling.starts_with('@') {
            return true;
        }
        if self.has_path(&path) {
            return was_linked;
        }
        let is_named_with_folder = name != input.spelling;
        !input.implied && (is_object(&path) || (was_linked && is_named_with_folder))
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.products.iter()
    }

    pub fn has_path(&self, path: &Path) -> bool {
        !self.products.is_empty() && self.products.contains(&nearby(path))
    }

    pub fn has(&self, input: &Input, command: &LinkCommand) -> bool {
        match &input.source {
            Source::Path(path) => self.has_path(path),
            Source::Sought(name) => self.has_path(&command.folder.join(name)),
            Source::Library(name) => self
                .paths()
                .any(|path| search::library_name(path, command.linker.format()) == Some(name)),
            Source::Framework(_) => false,
        }
    }
}
