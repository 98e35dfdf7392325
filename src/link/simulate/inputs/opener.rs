//! Reads a link's files, and takes from each the slice for the link's processor.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::locate::Locator;
use super::opened::{Assignment, GivenAs, OpenedInputs, Step};
use crate::format;
use crate::input::folder;
use crate::link::command::{Input, LinkCommand};
use crate::load::{Content, Files, Request};
use crate::model::{Arch, FileId, Origin, Target};

/// Fills an [`OpenedInputs`]. `open`, `scripts` and `dependencies` each add the files of one source.
pub(super) struct Opener<'a, 'c> {
    pub files: &'c mut Files<'a>,
    pub origin: Origin,
    pub command: &'c LinkCommand,
    pub locator: Locator<'c>,
    pub opened: OpenedInputs,
    /// None until the command or a file has shown the processor.
    pub target: Option<Target>,
    /// As the command and the scripts spell them.
    pub named_files: HashSet<String>,
    /// How many scripts have been named by other scripts.
    pub nested_scripts: usize,
    opened_files: HashSet<FileId>,
}

impl<'a, 'c> Opener<'a, 'c> {
    pub fn new(files: &'c mut Files<'a>, command: &'c LinkCommand, origin: Origin) -> Self {
        let format = command.linker.format();
        let target = command.arch.map(|arch| Target { format, arch });
        let mut locator = Locator::new(command, files.presence.clone());
        locator.set_target(target);
        Self {
            files,
            origin,
            command,
            locator,
            opened: OpenedInputs::empty(Target {
                format,
                arch: Arch::ANY,
            }),
            target,
            named_files: command.inputs().map(|input| input.spelling.clone()).collect(),
            nested_scripts: 0,
            opened_files: HashSet::default(),
        }
    }

    /// Where the command names no processor, the first object does. An archive decides only where there is no object.
    pub fn settle_target(&mut self, contents: &[Content]) {
        if self.target.is_some() {
            return;
        }
        let inputs = &self.files.inputs;
        let slices = contents.iter().flat_map(|content| &content.slices);
        let first_units = slices.filter_map(|&slice| Some(&inputs[inputs[slice].unit_ids().next()?]));
        let format = self.command.linker.format();
        let telling = first_units.filter(|unit| unit.target.format == format && unit.target.arch != Arch::ANY);
        self.target = telling.min_by_key(|unit| unit.member.is_some()).map(|unit| unit.target);
        self.locator.set_target(self.target);
    }

    /// A universal file may have several for one processor, such as armv7 and armv7s. `-arch` chooses among them.
    pub fn suitable_slice(&self, slices: &[FileId]) -> Option<FileId> {
        let inputs = &self.files.inputs;
        let mut first_suitable = None;
        for &slice in slices {
            let (Some(target), Some(unit)) = (self.target, inputs[slice].unit_ids().next()) else {
                first_suitable.get_or_insert(slice);
                continue;
            };
            if !target.accepts(inputs[unit].target) {
                continue;
            }
            if self.command.cpu_subtype.is_some() && self.command.cpu_subtype == format::cpu_subtype(&inputs[unit]) {
                return Some(slice);
            }
            first_suitable.get_or_insert(slice);
        }
        first_suitable
    }

    /// Notes a file that is missing.
    pub fn find(&mut self, input: &Input) -> Option<PathBuf> {
        let found = self.locator.candidates(&input.source, false).into_iter().next();
        if found.is_none() {
            self.opened.missing.push(input.clone());
        }
        found
    }

    /// As a script's `name = 0;` would, or its `PROVIDE(name = 0);`.
    pub fn define(&mut self, names: impl IntoIterator<Item = String>, is_provide: bool) {
        for name in names {
            self.opened.steps.push(Step::Assign(Assignment {
                name,
                is_provide,
                is_in_sections: false,
                given_as: GivenAs::Option,
                operands: Vec::new(),
            }));
        }
    }

    pub fn read(&mut self, path: &Path, origin: Origin) -> Content {
        let content = self.files.open(self.request(path, origin));
        for &slice in &content.slices {
            if self.opened_files.insert(slice) {
                self.opened.files.push(slice);
            }
        }
        if let Some(first) = content.unreadable.first()
            && !self.opened.unreadable.iter().any(|known| known.path == first.path)
        {
            self.opened.unreadable.extend_from_slice(&content.unreadable);
        }
        self.opened.is_partial |= content.is_partial && content.slices.is_empty();
        content
    }

    pub fn request(&self, path: &Path, origin: Origin) -> Request {
        Request {
            path: path.to_owned(),
            shown: self.shown_path(path),
            origin,
        }
    }

    fn shown_path(&self, path: &Path) -> PathBuf {
        if let Some((_, source)) = self.command.compiled.iter().find(|(object, _)| object == path) {
            return folder::without_dot(source);
        }
        // GCC names its files as `/usr/lib/gcc/x86_64-linux-gnu/12/../../../x86_64-linux-gnu/crt1.o`.
        let is_roundabout = path.has_root() && path.components().any(|part| part.as_os_str() == "..");
        if is_roundabout && self.files.known(path).is_none() {
            folder::identity(path)
        } else {
            folder::without_dot(path)
        }
    }
}
