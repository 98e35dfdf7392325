//! The files that a build has yet to make. A link that lacks one is not at fault.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::input::{Input, Source};
use super::link_command::LinkCommand;
use crate::build::paths::nearby;
use crate::input::search;

#[derive(Default)]
pub(crate) struct Unbuilt(HashSet<PathBuf>);

impl Unbuilt {
    /// Those of a build's products that are not there.
    pub fn among<'p>(products: impl IntoIterator<Item = &'p PathBuf>) -> Self {
        Self(
            products
                .into_iter()
                .filter(|path| !path.exists())
                .map(|path| nearby(path))
                .collect(),
        )
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter()
    }

    pub fn has_path(&self, path: &Path) -> bool {
        !self.0.is_empty() && self.0.contains(&nearby(path))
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
