//! Follows linker scripts, which name more files and folders, and define names.

use std::path::{Path, PathBuf};

use super::opened::{Assignment, GivenAs, Step};
use super::opener::Opener;
use crate::input::script::{self, ScriptInput, Statement};
use crate::link::command::{Input, Mode, Source};
use crate::model::{Error, Result};

/// Scripts that each name the next one twice would otherwise multiply without end.
const MOST_NESTED_SCRIPTS: usize = 4096;

impl Opener<'_, '_> {
    /// `--defsym`, whose value is a script of one line.
    pub fn add_assignment(&mut self, assignment: &str) -> Result<()> {
        let statements = script::parse(assignment.as_bytes())
            .map_err(|cause| Error::Usage(format!("--defsym={assignment}: {cause}")))?;
        let nowhere = Input::new(Source::Path(PathBuf::new()), String::new(), Mode::default());
        self.follow_script(Path::new(""), statements, &nowhere, GivenAs::Option, 0)
    }

    /// `-T`.
    pub fn add_own_script(&mut self, path: &Path) -> Result<()> {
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
        self.follow_script(&found, statements, &input, GivenAs::Option, 0)
    }

    /// The files that a script names stand where the script does, and in its mode.
    pub fn follow_script(
        &mut self,
        path: &Path,
        statements: Vec<Statement>,
        script: &Input,
        given_as: GivenAs,
        depth: usize,
    ) -> Result<()> {
        if depth > 0 {
            self.nested_scripts += 1;
        }
        if depth == script::DEEPEST_NESTING || self.nested_scripts > MOST_NESTED_SCRIPTS {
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
                Statement::Assign {
                    name,
                    provide,
                    is_in_sections,
                    uses,
                } => self.opened.steps.push(Step::Assign(Assignment {
                    name: name.clone(),
                    is_provide: *provide,
                    is_in_sections: *is_in_sections,
                    given_as,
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
}
