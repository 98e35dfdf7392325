//! Finds and reads a link command's files, with those that its scripts and units name.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::exports::Exports;
use super::locate::Locator;
use super::opened::{Assignment, OpenedInputs, Step, requested_libraries};
use crate::input::folder;
use crate::input::script::{self, ScriptInput, Statement};
use crate::link::command::{Input, Item, LinkCommand, Mode, Source};
use crate::link::linkers::ForeignLibrary;
use crate::load::{Content, Files, Request};
use crate::model::words::text;
use crate::model::{Arch, Binding, Directive, Error, FileId, Form, Origin, Result, Target, Unit};

/// Scripts that each name the next one twice would otherwise multiply without end.
const MOST_SCRIPTS: usize = 4096;

impl OpenedInputs {
    /// `origin` is for the new files that the user's words or objects name.
    pub fn open(files: &mut Files, command: &LinkCommand, origin: Origin) -> Result<Self> {
        let format = command.linker.format();
        let locator = Locator::new(command, files.presence.clone());
        let mut opener = Opener {
            files,
            origin,
            command,
            locator,
            opened: Self::empty(Target {
                format,
                arch: Arch::ANY,
            }),
            target: command.arch.map(|arch| Target { format, arch }),
            opened_files: HashSet::default(),
            named_files: command.inputs().map(|input| input.spelling.clone()).collect(),
            scripts_followed: 0,
        };

        opener.read_ahead();
        for item in &command.items {
            opener.add_item(item)?;
        }
        opener.add_dependencies();

        let mut opened = opener.opened;
        opened.exports = Exports::read(command, &opener.locator, &opened.script)?;
        opened.target = opener.target.unwrap_or(opened.target);
        if let Some(arch) = command.default_arch
            && !opened.script.contains(&Statement::OutputTarget)
        {
            opened.target.arch = arch;
        }
        Ok(opened)
    }
}

struct Opener<'a, 'c> {
    files: &'c mut Files<'a>,
    origin: Origin,
    command: &'c LinkCommand,
    locator: Locator<'c>,
    opened: OpenedInputs,
    /// None until the command or a file has shown the processor.
    target: Option<Target>,
    opened_files: HashSet<FileId>,
    /// As the command and the scripts spell them.
    named_files: HashSet<String>,
    scripts_followed: usize,
}

/// A library that a unit names, with the files that may be it.
struct Dependency {
    name: String,
    candidates: Vec<PathBuf>,
    origin: Origin,
}

impl Opener<'_, '_> {
    /// Reads the likeliest file for each input in parallel. The first object settles the target.
    fn read_ahead(&mut self) {
        self.locator.set_target(self.target);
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

        if self.target.is_none() {
            self.target = self.shown_target(&contents);
            self.locator.set_target(self.target);
        }
    }

    /// An archive decides only where there is no object.
    fn shown_target(&self, contents: &[Content]) -> Option<Target> {
        let inputs = &self.files.inputs;
        let slices = contents.iter().flat_map(|content| &content.slices);
        let first_units = slices.filter_map(|&slice| Some(&inputs[inputs[slice].unit_ids().next()?]));
        let format = self.command.linker.format();
        let telling = first_units.filter(|unit| unit.target.format == format && unit.target.arch != Arch::ANY);
        Some(telling.min_by_key(|unit| unit.member.is_some())?.target)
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

    /// Notes a file that is missing.
    fn find(&mut self, input: &Input) -> Option<PathBuf> {
        let found = self.locator.candidates(&input.source, false).into_iter().next();
        if found.is_none() {
            self.opened.missing.push(input.clone());
        }
        found
    }

    /// As a script's `name = 0;` would, or its `PROVIDE(name = 0);`.
    fn define(&mut self, names: impl IntoIterator<Item = String>, is_provide: bool) {
        for name in names {
            self.opened.steps.push(Step::Assign(Assignment {
                name,
                is_provide,
                operands: Vec::new(),
            }));
        }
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

    fn add_assignment(&mut self, assignment: &str) -> Result<()> {
        let statements = script::parse(assignment.as_bytes())
            .map_err(|cause| Error::Usage(format!("--defsym={assignment}: {cause}")))?;
        let nowhere = Input::new(Source::Path(PathBuf::new()), String::new(), Mode::default());
        self.follow_script(Path::new(""), statements, &nowhere, 0)
    }

    /// `-T`.
    fn add_own_script(&mut self, path: &Path) -> Result<()> {
        let name = path.strip_prefix(&self.command.folder).unwrap_or(path);
        let input = Input::new(
            Source::Sought(name.to_owned()),
            format!("-T {}", name.display()),
            Mode::default(),
        );
        let Some(found) = self.find(&input) else { return Ok(()) };

        let statements = script::read(&found, &self.locator.folders())?;
        if !statements.contains(&Statement::Insert) {
            self.opened.has_own_script = true;
        }
        self.follow_script(&found, statements, &input, 0)
    }

    /// `depth` counts the scripts that led here.
    fn add_input(&mut self, input: &Input, depth: usize) -> Result<()> {
        let origin = self.origin_of(input);

        for path in self.locator.candidates(&input.source, self.wants_archive(input)) {
            let content = self.read(&path, origin);
            // A script may name all the objects.
            if self.target.is_none() {
                self.target = self.shown_target(std::slice::from_ref(&content));
                self.locator.set_target(self.target);
            }

            let Content { slices, script, .. } = content;
            if let Some(mut statements) = script {
                if statements
                    .iter()
                    .any(|statement| matches!(statement, Statement::Include(_)))
                {
                    statements = script::read(&path, &self.locator.folders())?;
                }
                return self.follow_script(&path, statements, input, depth);
            }

            // With no slice the file is unreadable, which has been noted.
            let Some(&first) = slices.first() else { return Ok(()) };
            let file = match self.suitable_slice(&slices) {
                Some(file) => file,
                None if matches!(input.source, Source::Library(_)) && self.is_skipped(first) => continue,
                None => first,
            };
            // A static framework may be one object, which is loaded once however often it is named.
            if matches!(input.source, Source::Framework(_)) && self.opened.spellings.contains_key(&file) {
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

    fn suitable_slice(&self, slices: &[FileId]) -> Option<FileId> {
        let inputs = &self.files.inputs;
        slices
            .iter()
            .copied()
            .find(|&file| match (self.target, inputs[file].unit_ids().next()) {
                (Some(target), Some(unit)) => target.accepts(inputs[unit].target),
                _ => true,
            })
    }

    fn read(&mut self, path: &Path, origin: Origin) -> Content {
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

    fn request(&self, path: &Path, origin: Origin) -> Request {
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

    /// The files that a script names stand where the script does, and in its mode.
    fn follow_script(&mut self, path: &Path, statements: Vec<Statement>, script: &Input, depth: usize) -> Result<()> {
        self.scripts_followed += 1;
        if depth == script::DEEPEST_NESTING || self.scripts_followed > MOST_SCRIPTS {
            let cause = format!(
                "linker scripts nest more than {} deep; does one name itself?",
                script::DEEPEST_NESTING
            );
            return Err(Error::file(path, cause));
        }

        for statement in &statements {
            match statement {
                Statement::Startup(name) => _ = self.named_files.insert(name.clone()),
                Statement::Inputs { files, .. } => self.named_files.extend(files.iter().map(|file| file.name.clone())),
                _ => {}
            }
        }
        for statement in &statements {
            match statement {
                Statement::SearchDir(_) if self.command.search.no_defaults => {}
                Statement::SearchDir(folder) => self.locator.add_folder(folder),
                Statement::Assign { name, provide, uses } => self.opened.steps.push(Step::Assign(Assignment {
                    name: name.clone(),
                    is_provide: *provide,
                    operands: uses.clone(),
                })),
                Statement::OutputSection { name, is_overlay: true } => self.provide_overlay_bounds(name),
                Statement::Sections(rule) => self.add_file_of_rule(&rule.file, depth)?,
                Statement::Startup(name) => {
                    let later_steps = std::mem::take(&mut self.opened.steps);
                    let file = ScriptInput {
                        name: name.clone(),
                        as_needed: false,
                    };
                    self.add_script_input(path, &file, script, depth)?;
                    self.opened.steps.extend(later_steps);
                }
                Statement::Inputs { files, grouped } => {
                    if *grouped {
                        self.opened.steps.push(Step::StartGroup);
                    }
                    for file in files {
                        self.add_script_input(path, file, script, depth)?;
                    }
                    if *grouped {
                        self.opened.steps.push(Step::EndGroup);
                    }
                }
                _ => {}
            }
        }
        self.opened.script.extend(statements);
        Ok(())
    }

    fn provide_overlay_bounds(&mut self, section: &str) {
        if self
            .command
            .linker
            .scripts()
            .is_some_and(|scripts| scripts.provides_overlay_bounds)
        {
            let name = section.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_', "");
            self.define([format!("__load_start_{name}"), format!("__load_stop_{name}")], true);
        }
    }

    /// The `head.o` of `head.o(.text)`, unless the link has a file that is spelled just so.
    fn add_file_of_rule(&mut self, name: &str, depth: usize) -> Result<()> {
        let opens_them = self
            .command
            .linker
            .scripts()
            .is_some_and(|scripts| scripts.opens_files_of_section_rules);
        let is_pattern = name.contains(['*', '?', '[', ':']);
        if !opens_them || is_pattern || !self.named_files.insert(name.to_owned()) {
            return Ok(());
        }
        let input = Input::new(Source::Sought(name.into()), name.to_owned(), Mode::default());
        self.add_input(&input, depth + 1)
    }

    fn add_script_input(&mut self, path: &Path, file: &ScriptInput, script: &Input, depth: usize) -> Result<()> {
        let mut input = script.clone();
        input.source = self.locator.script_source(path, &file.name);
        input.mode.as_needed |= file.as_needed;
        self.add_input(&input, depth + 1)
    }

    /// Reads every library that a unit may bring in, since which units load is not known yet.
    fn add_dependencies(&mut self) {
        for dependency in self.libraries_requested_by(&self.command.directives) {
            self.add_dependency(dependency);
        }

        // The list grows while it is walked.
        let mut next = 0;
        while let Some(&file) = self.opened.files.get(next) {
            next += 1;
            let inputs = &self.files.inputs;
            let mut dependencies = Vec::new();
            for unit in inputs[file].unit_ids().map(|unit| &inputs[unit]) {
                dependencies.extend(self.libraries_requested_by(&unit.directives));
                if unit.form == Form::Shared {
                    dependencies.extend(self.libraries_loaded_by(unit));
                }
            }
            for dependency in dependencies {
                self.add_dependency(dependency);
            }
        }
    }

    fn libraries_requested_by(&self, directives: &[Directive]) -> Vec<Dependency> {
        let mut dependencies = Vec::new();
        for library in requested_libraries(directives, self.command) {
            if !self.opened.dependencies.contains_key(&library.name) {
                let candidates = library
                    .sources
                    .iter()
                    .flat_map(|source| self.locator.requested_library(source))
                    .collect();
                dependencies.push(Dependency {
                    name: library.name,
                    candidates,
                    origin: self.origin,
                });
            }
        }
        dependencies
    }

    fn libraries_loaded_by(&self, library: &Unit) -> Vec<Dependency> {
        let inputs = &self.files.inputs;
        let names = if self.command.linker.opens_needed_libraries() {
            &library.image.needed
        } else {
            &library.image.reexported
        };

        let mut dependencies = Vec::new();
        for &name in names {
            if self.opened.dependencies.contains_key(&text(name)) {
                continue;
            }
            // A library on the command line comes before any that a search would find.
            let first_units = self
                .opened
                .files
                .iter()
                .filter_map(|&file| inputs[file].unit_ids().next());
            let mut shared = first_units
                .map(|unit| &inputs[unit])
                .filter(|unit| unit.form == Form::Shared);
            let on_line =
                shared.find(|unit| unit.image.name == Some(name) || inputs[unit.file].name().as_bytes() == name);
            let candidates = match on_line {
                Some(unit) => vec![inputs[unit.file].path.clone()],
                None => self.locator.needed_library(library, &inputs[library.file].path, name),
            };
            dependencies.push(Dependency {
                name: text(name),
                candidates,
                origin: Origin::Supplier,
            });
        }
        dependencies
    }

    fn add_dependency(&mut self, dependency: Dependency) {
        if self.opened.dependencies.contains_key(&dependency.name) {
            return;
        }
        let file = dependency.candidates.iter().find_map(|path| {
            let content = self.read(path, dependency.origin);
            self.suitable_slice(&content.slices)
        });
        self.opened.dependencies.insert(dependency.name, file);
    }
}
