//! Finds and reads a link command's files, with those that its scripts and units name.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::line::{Line, Step, requested_libraries};
use super::locate::Locator;
use crate::input::script::{self, Statement};
use crate::input::{Store, folder};
use crate::link::command::{Input, Item, LinkCommand, Linker, Mode, Source};
use crate::load::{self, Contents};
use crate::model::words::text;
use crate::model::{Arch, Error, FileId, Form, Inputs, Origin, Result, Target, Unit};

/// Scripts that each name the next one twice would otherwise multiply without end.
const MOST_SCRIPTS: usize = 4096;

struct Gatherer<'a, 'c> {
    store: &'a Store,
    command: &'c LinkCommand,
    locator: Locator<'c>,
    line: Line<'a>,
    target: Option<Target>,
    read_ahead: HashMap<PathBuf, Contents<'a>>,
    opened: HashMap<PathBuf, Opened>,
    scripts: usize,
}

#[derive(Clone)]
enum Opened {
    /// Its slices.
    Files(Vec<FileId>),
    Script(Vec<Statement>),
}

impl<'a> Line<'a> {
    pub fn gather(store: &'a Store, command: &LinkCommand) -> Result<Self> {
        let format = command.linker.format();
        let line = Line {
            inputs: Inputs::default(),
            target: Target {
                format,
                arch: Arch::ANY,
            },
            steps: Vec::new(),
            script: Vec::new(),
            has_own_script: false,
            missing: Vec::new(),
            dependencies: HashMap::default(),
            spellings: HashMap::default(),
        };
        let target = command.arch.map(|arch| Target { format, arch });
        let mut gatherer = Gatherer {
            store,
            command,
            locator: Locator::new(command),
            line,
            target,
            read_ahead: HashMap::default(),
            opened: HashMap::default(),
            scripts: 0,
        };
        gatherer.read_ahead();
        command.items.iter().try_for_each(|item| gatherer.item(item))?;
        gatherer.dependencies();
        Ok(Line {
            target: gatherer.target.unwrap_or(gatherer.line.target),
            ..gatherer.line
        })
    }
}

impl<'a> Gatherer<'a, '_> {
    /// Reads the likeliest file for each input in parallel. The first object settles the target.
    fn read_ahead(&mut self) {
        self.locator.set_target(self.target);
        let first = |input: &Input| {
            self.locator
                .candidates(&input.source, input.mode.static_only)
                .into_iter()
                .next()
        };
        let paths: Vec<PathBuf> = self
            .command
            .inputs()
            .unique_by(|input| &input.source)
            .filter_map(first)
            .collect();
        let contents: Vec<Contents> = paths
            .par_iter()
            .with_max_len(1)
            .map(|path| load::read(self.store, path, Origin::Named))
            .collect();
        let units = contents
            .iter()
            .flat_map(|contents| &contents.slices)
            .flat_map(|slice| slice.units.first());
        let fitting =
            units.filter(|unit| unit.target.format == self.line.target.format && unit.target.arch != Arch::ANY);
        self.target = self
            .target
            .or(fitting.min_by_key(|unit| unit.member.is_some()).map(|unit| unit.target));
        self.locator.set_target(self.target);
        self.read_ahead = paths.into_iter().zip(contents).collect();
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        let plain = |spelling: String| Input {
            source: Source::Path(PathBuf::new()),
            spelling,
            mode: Mode::default(),
            implied: false,
        };
        match item {
            Item::Input(input) => return self.input(input, 0),
            Item::StartGroup => self.line.steps.push(Step::StartGroup),
            Item::EndGroup => self.line.steps.push(Step::EndGroup),
            Item::Assignment(assignment) => {
                let statements = script::parse(assignment.as_bytes())
                    .map_err(|cause| Error::Usage(format!("--defsym={assignment}: {cause}")))?;
                return self.script(Path::new(""), statements, &plain(String::new()), 0);
            }
            Item::Script(path) => {
                let name = path.strip_prefix(&self.command.folder).unwrap_or(path);
                let input = Input {
                    source: Source::Sought(name.to_owned()),
                    ..plain(format!("-T {}", name.display()))
                };
                let Some(found) = self.locator.candidates(&input.source, false).into_iter().next() else {
                    self.line.missing.push(input);
                    return Ok(());
                };
                let statements = script::read(&found, &self.locator.folders())?;
                self.line.has_own_script |= !statements.contains(&Statement::Insert);
                return self.script(&found, statements, &input, 0);
            }
        }
        Ok(())
    }

    fn input(&mut self, input: &Input, depth: usize) -> Result<()> {
        let origin = if input.implied {
            Origin::Toolchain
        } else {
            Origin::Named
        };
        let skips_foreign = matches!(
            self.command.linker,
            Linker::Bfd | Linker::Gold | Linker::Mold | Linker::MingwBfd
        ) && matches!(input.source, Source::Library(_));
        for path in self.locator.candidates(&input.source, input.mode.static_only) {
            let files = match self.open(&path, origin) {
                Opened::Script(statements)
                    if statements
                        .iter()
                        .any(|statement| matches!(statement, Statement::Include(_))) =>
                {
                    return self.script(&path, script::read(&path, &self.locator.folders())?, input, depth);
                }
                Opened::Script(statements) => return self.script(&path, statements, input, depth),
                Opened::Files(files) => files,
            };
            let fitting = files.iter().copied().find(|&file| self.fits(file));
            if fitting.is_some() || !skips_foreign || files.is_empty() {
                let file = fitting.or(files.first().copied());
                self.line.steps.extend(file.map(|file| Step::File(file, input.mode)));
                self.line
                    .spellings
                    .extend(file.map(|file| (file, input.spelling.clone())));
                return Ok(());
            }
        }
        self.line.missing.push(input.clone());
        Ok(())
    }

    fn fits(&self, file: FileId) -> bool {
        let inputs = &self.line.inputs;
        inputs[file]
            .unit_ids()
            .next()
            .zip(self.target)
            .is_none_or(|(unit, target)| target.accepts(inputs[unit].target))
    }

    fn open(&mut self, path: &Path, origin: Origin) -> Opened {
        let identity = folder::identity(path);
        if let Some(opened) = self.opened.get(&identity) {
            return opened.clone();
        }
        let mut contents = self
            .read_ahead
            .remove(path)
            .unwrap_or_else(|| load::read(self.store, path, Origin::Named));
        let source = self
            .command
            .compiled
            .iter()
            .find(|(object, _)| object == path)
            .map(|(_, source)| folder::without_dot(source));
        let is_roundabout = path.has_root() && path.components().any(|part| part.as_os_str() == "..");
        let shown = source.unwrap_or_else(|| {
            if is_roundabout {
                identity.clone()
            } else {
                folder::without_dot(path)
            }
        });
        let opened = match contents.script.take() {
            Some(statements) => Opened::Script(statements),
            None => Opened::Files(
                contents
                    .add_to(&mut self.line.inputs, &shown, origin)
                    .map(FileId)
                    .collect(),
            ),
        };
        self.opened.insert(identity, opened.clone());
        opened
    }

    fn script(&mut self, path: &Path, statements: Vec<Statement>, named_as: &Input, depth: usize) -> Result<()> {
        self.scripts += 1;
        if depth == script::DEEPEST_NESTING || self.scripts > MOST_SCRIPTS {
            return Err(Error::file(
                path,
                format!(
                    "linker scripts nest more than {} deep; does one name itself?",
                    script::DEEPEST_NESTING
                ),
            ));
        }
        for statement in &statements {
            match statement {
                Statement::SearchDir(folder) => self.locator.add_folder(folder),
                Statement::Assign { name, provide, uses } => self.line.steps.push(Step::Assign {
                    name: name.clone(),
                    provide: *provide,
                    uses: uses.clone(),
                }),
                Statement::Startup(name) => {
                    let later = std::mem::take(&mut self.line.steps);
                    self.input(
                        &Input {
                            source: self.locator.script_source(path, name),
                            ..named_as.clone()
                        },
                        depth + 1,
                    )?;
                    self.line.steps.extend(later);
                }
                Statement::Inputs { files, grouped } => {
                    self.line.steps.extend(grouped.then_some(Step::StartGroup));
                    for file in files {
                        let mode = Mode {
                            as_needed: named_as.mode.as_needed || file.as_needed,
                            ..named_as.mode
                        };
                        self.input(
                            &Input {
                                source: self.locator.script_source(path, &file.name),
                                mode,
                                ..named_as.clone()
                            },
                            depth + 1,
                        )?;
                    }
                    self.line.steps.extend(grouped.then_some(Step::EndGroup));
                }
                _ => {}
            }
        }
        self.line.script.extend(statements);
        Ok(())
    }

    /// Reads every library that a unit may bring in, since which units load is not known yet.
    fn dependencies(&mut self) {
        for name in &self.command.directives.default_libraries {
            self.dependency(
                name.clone(),
                self.locator.candidates(&Source::Sought(name.into()), false),
                Origin::Named,
            );
        }
        let mut next = 0;
        while let Some(unit) = self.line.inputs.units.get(next) {
            next += 1;
            let named = requested_libraries(unit, self.command.linker)
                .into_iter()
                .filter(|(name, _)| !self.line.dependencies.contains_key(name));
            let named: Vec<_> = named
                .map(|(name, source)| (name, self.locator.candidates(&source, false), Origin::Named))
                .collect();
            let loaded = if self.command.linker == Linker::Bfd {
                &unit.image.needed
            } else {
                &unit.image.reexported
            };
            let loaded = loaded
                .iter()
                .filter(|name| unit.form == Form::Shared && !self.line.dependencies.contains_key(&text(name)));
            let loaded: Vec<_> = loaded
                .map(|name| (text(name), self.dependency_paths(unit, name), Origin::Supplier))
                .collect();
            for (name, paths, origin) in named.into_iter().chain(loaded) {
                self.dependency(name, paths, origin);
            }
        }
    }

    /// A library on the line comes before any that a search would find.
    fn dependency_paths(&self, unit: &Unit, name: &[u8]) -> Vec<PathBuf> {
        let inputs = &self.line.inputs;
        let mut shared = inputs.units.iter().filter(|other| other.form == Form::Shared);
        match shared.find(|other| other.image.name == Some(name) || inputs[other.file].name().as_bytes() == name) {
            Some(other) => vec![inputs[other.file].path.clone()],
            None => self.locator.dependency(unit, &inputs[unit.file].path, name),
        }
    }

    fn dependency(&mut self, name: String, paths: Vec<PathBuf>, origin: Origin) {
        let file = paths.iter().find_map(|path| match self.open(path, origin) {
            Opened::Files(files) => files.into_iter().find(|&file| self.fits(file)),
            Opened::Script(_) => None,
        });
        self.line.dependencies.insert(name, file);
    }
}
