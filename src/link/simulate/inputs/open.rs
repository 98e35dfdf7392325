//! Takes the items of a link command in order, and opens the file of each.

use itertools::Itertools;

use super::exports::{Exports, export_list_texts, flawed_version_script};
use super::opened::{GivenAs, OpenedInputs, Step};
use super::opener::Opener;
use crate::input::script::{self, Statement};
use crate::link::command::{Input, Item, LinkCommand, Mode, Source};
use crate::link::linkers::ForeignLibrary;
use crate::load::{Content, Files, Request};
use crate::model::words::text;
use crate::model::{Binding, FileId, Origin, Result};

impl OpenedInputs {
    /// `origin` is for the new files that the user's words or objects name.
    pub fn open(files: &mut Files, command: &LinkCommand, origin: Origin) -> Result<Self> {
        let mut opener = Opener::new(files, command, origin);
        opener.read_ahead();
        for item in &command.items {
            opener.add_item(item)?;
        }
        opener.add_dependencies();
        let has_all_lists = opener.find_export_lists();

        let mut opened = opener.opened;
        if has_all_lists {
            let texts = export_list_texts(command, &opener.locator)?;
            opened.flawed_script = flawed_version_script(command, &texts);
            if opened.flawed_script.is_none() {
                opened.exports = Exports::read(command, texts, &opened.script)?;
            }
        }
        opened.target = opener.target.unwrap_or(opened.target);
        if let Some(arch) = command.default_arch
            && !opened.script.contains(&Statement::OutputTarget)
        {
            opened.target.arch = arch;
        }
        Ok(opened)
    }
}

impl Opener<'_, '_> {
    /// Reads the likeliest file for each input in parallel.
    fn read_ahead(&mut self) {
        let mut requests: Vec<Request> = Vec::new();
        for input in self.command.inputs().unique_by(|input| &input.source) {
            if let Some(path) = self
                .locator
                .candidates(&input.source, self.wants_archive(input))
                .into_iter()
                .next()
            {
                requests.push(self.request(&path, self.origin_of(input)));
            }
        }
        let contents = self.files.open_all(&requests);
        self.settle_target(&contents);
    }

    /// Notes each version script or list of names that is missing. True if none is.
    fn find_export_lists(&mut self) -> bool {
        let command = self.command;
        let lists = [
            &command.export_lists,
            &command.hidden_names.files,
            &command.dynamic_names.files,
        ];
        let missing_before = self.opened.missing.len();
        for path in lists.into_iter().flatten() {
            if !path.exists() && self.locator.script(path).is_none() {
                let spelling = path.strip_prefix(&command.folder).unwrap_or(path).display().to_string();
                let input = Input::new(Source::Path(path.clone()), spelling, Mode::default());
                self.opened.missing.push(input);
            }
        }
        self.opened.missing.len() == missing_before
    }

    /// A partial link takes no shared library either.
    fn wants_archive(&self, input: &Input) -> bool {
        input.mode.static_only || !self.command.makes_an_image()
    }

    fn origin_of(&self, input: &Input) -> Origin {
        if input.implied { Origin::Toolchain } else { self.origin }
    }

    fn add_item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Input(input) => self.add_input(input, 0)?,
            Item::StartGroup => self.opened.steps.push(Step::StartGroup),
            Item::EndGroup => self.opened.steps.push(Step::EndGroup),
            Item::Assignment(assignment) => self.add_assignment(assignment)?,
            Item::Script(path) => self.add_own_script(path)?,
            Item::Data(input, names) => {
                if self.find(input).is_some() {
                    self.opened.borrowed_names.extend_from_slice(names);
                    self.define(names.iter().cloned(), false);
                }
            }
            Item::JustSymbols(input) => {
                let names = self.names_defined_in(input);
                self.opened.borrowed_names.extend_from_slice(&names);
                self.define(names, false);
            }
            Item::Host(input) => {
                let names = self.names_defined_in(input);
                self.define(names, true);
            }
        }
        Ok(())
    }

    /// The globals of an image that lends the link its names, but is not loaded.
    fn names_defined_in(&mut self, input: &Input) -> Vec<String> {
        let Some(path) = self.find(input) else {
            return Vec::new();
        };
        let content = self.files.open(self.request(&path, Origin::Supplier));
        self.opened.unreadable.extend_from_slice(&content.unreadable);
        let Some(file) = self.suitable_slice(&content.slices) else {
            return Vec::new();
        };

        let inputs = &self.files.inputs;
        let symbols = inputs[file].unit_ids().flat_map(|unit| &inputs[unit].symbols);
        let visible = symbols.filter(|symbol| symbol.defined && symbol.binding != Binding::Local);
        visible.map(|symbol| text(symbol.name)).collect()
    }

    /// `depth` counts the scripts that led here.
    pub fn add_input(&mut self, input: &Input, depth: usize) -> Result<()> {
        let origin = self.origin_of(input);

        for path in self.locator.candidates(&input.source, self.wants_archive(input)) {
            let content = self.read(&path, origin);
            // A script may name all the objects.
            self.settle_target(std::slice::from_ref(&content));

            let Content { slices, script, .. } = content;
            if let Some(mut statements) = script {
                if statements
                    .iter()
                    .any(|statement| matches!(statement, Statement::Include(_)))
                {
                    statements = script::read(&path, &self.locator.folders())?;
                }
                return self.follow_script(&path, statements, input, GivenAs::Input, depth);
            }

            // With no slice the file is unreadable, which has been noted.
            let Some(&first) = slices.first() else { return Ok(()) };
            let file = match self.suitable_slice(&slices) {
                Some(file) => file,
                None if matches!(input.source, Source::Library(_)) && self.is_skipped(first) => continue,
                None => first,
            };
            if self.is_needless_repeat(input, file) {
                return Ok(());
            }
            self.opened.steps.push(Step::File(file, input.mode));
            self.opened.spellings.insert(file, input.spelling.clone());
            if matches!(input.source, Source::Library(_)) && !self.locator.is_in_named_folder(&path) {
                self.opened.system_libraries.insert(file);
            }
            return Ok(());
        }
        self.opened.missing.push(input.clone());
        Ok(())
    }

    fn is_needless_repeat(&self, input: &Input, file: FileId) -> bool {
        let Some(earlier_spelling) = self.opened.spellings.get(&file) else {
            return false;
        };
        // A static framework may be one object, which is loaded once however often it is named.
        let is_framework = matches!(input.source, Source::Framework(_));
        let is_same_archive = self.files.inputs[file].archive.is_some() && *earlier_spelling == input.spelling;
        is_framework || is_same_archive && self.command.linker.inputs.skips_repeated_archives
    }

    /// Whether the search for `-lfoo` goes on past this library for another processor.
    fn is_skipped(&self, library: FileId) -> bool {
        let inputs = &self.files.inputs;
        match self.command.linker.inputs.foreign_library {
            ForeignLibrary::Skipped => true,
            ForeignLibrary::SkippedIfAkin => {
                let mut targets = inputs[library]
                    .unit_ids()
                    .map(|unit| inputs[unit].target)
                    .zip(self.target);
                targets.all(|(theirs, ours)| theirs.arch.is_akin_to(ours.arch))
            }
            ForeignLibrary::Taken => false,
        }
    }
}
