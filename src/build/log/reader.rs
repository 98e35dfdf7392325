//! Reads a log from its first line to its last.

use std::path::Path;

use super::cmake::LinkScripts;
use super::folders::{Folders, Stay};
use super::lines::whole_lines;
use super::messages::{self, Message};
use super::prefix::{Echo, Line};
use crate::build::budget::Budget;
use crate::build::command::Command;
use crate::build::paths::tidy;
use crate::build::script;

#[derive(Default)]
pub(crate) struct Contents {
    /// Each line that has a command's shape. Most are prose, whose first word names no tool.
    pub commands: Vec<Command>,
    /// The names of the files that the build says it links, as in `CCLD app`.
    pub announced_links: Vec<String>,
    /// The lines in which a tool says that a file is not there.
    pub complaints: Vec<String>,
}

/// `log` has `\n` for line ends, and `start` is the folder in which the build was started.
pub(crate) fn read(log: &[u8], start: &Path) -> Result<Contents, String> {
    let mut reader = Reader {
        contents: Contents::default(),
        folders: Folders::new(start),
        link_scripts: LinkScripts::default(),
        budget: Budget::new(),
        is_in_github_script: false,
    };
    reader.budget.allow_for(log);
    for line in whole_lines(log) {
        reader.read_line(line)?;
    }
    Ok(reader.contents)
}

struct Reader {
    contents: Contents,
    folders: Folders,
    link_scripts: LinkScripts,
    budget: Budget,
    is_in_github_script: bool,
}

impl Reader {
    fn read_line(&mut self, mut line: Line) -> Result<(), String> {
        // GitHub Actions starts each step afresh, and shows its script in a group.
        if line.text.starts_with(b"##[") {
            self.is_in_github_script = line.text.starts_with(b"##[group]Run ");
            if self.is_in_github_script {
                self.folders.leave_all();
            }
        } else if self.is_in_github_script {
            line.echo = Echo::Typed;
        }
        if let Some(number) = line.project {
            self.folders.resume(number);
        }

        match messages::read(&line.text) {
            Some(Message::Enters { folder, project }) => self.enter(&folder, Stay::Announced { project }),
            Some(Message::WorksIn(folder)) => self.enter(&folder, Stay::Task),
            Some(Message::Leaves(folder)) => self.folders.leave(&folder),
            Some(Message::Links(name)) => self.contents.announced_links.push(name),
            Some(Message::NotFound(complaint)) => {
                self.contents.complaints.push(complaint);
                // It may be a command that would print this: `cc a.o || echo "error: cannot find cc"`.
                self.read_commands(&line)?;
            }
            None => self.read_commands(&line)?,
        }
        Ok(())
    }

    fn enter(&mut self, name: &Path, stay: Stay) {
        let folder = tidy(&self.folders.outside_tasks().join(name));
        self.folders.enter(folder, stay);
    }

    fn read_commands(&mut self, line: &Line) -> Result<(), String> {
        let is_of_script = line.echo != Echo::Output;
        if is_of_script && matches!(line.text.trim_ascii(), b"cd -" | b"popd") {
            self.folders.undo_cd();
            return Ok(());
        }

        // Xcode gives each task's folder on an indented line of its own.
        let starts_task = line.text.starts_with(b"    cd ");
        let folder = if is_of_script || starts_task {
            self.folders.outside_tasks()
        } else {
            self.folders.current()
        };
        let effect = script::read_line(&line.text, folder, &mut self.budget)?;
        if effect.folder != folder {
            if is_of_script {
                self.folders.enter(tidy(&effect.folder), Stay::Shell);
            } else if starts_task && effect.commands.is_empty() {
                self.folders.enter(tidy(&effect.folder), Stay::Task);
            }
        }

        for mut command in effect.commands {
            if line.echo == Echo::Traced {
                command.unexpanded = None;
            }
            if command.words.len() > 1 {
                self.folders.place(&mut command);
                let commands = self.link_scripts.resolve(command, &mut self.budget)?;
                self.contents.commands.extend(commands);
            }
        }
        Ok(())
    }
}
