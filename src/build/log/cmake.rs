//! CMake's Makefiles link through a script, whose commands are then echoed without their folder:
//!
//! ```text
//! cd /build/tool && cmake -E cmake_link_script CMakeFiles/app.dir/link.txt --verbose=1
//! cc CMakeFiles/app.dir/main.c.o -o app
//! ```

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use crate::build::budget::Budget;
use crate::build::command::Command;
use crate::build::paths::read_regular_file;
use crate::build::script;

#[derive(Default)]
pub(super) struct LinkScripts {
    /// The commands of the scripts that could be read, until they are echoed.
    awaited: HashSet<Vec<OsString>>,
    /// For each target's `CMakeFiles/app.dir`, where its script ran.
    folders: HashMap<PathBuf, PathBuf>,
}

impl LinkScripts {
    /// The commands that this one stands for: a script's, none for their echo, or else itself.
    pub fn resolve(&mut self, mut command: Command, budget: &mut Budget) -> Result<Vec<Command>, String> {
        if let Some(pair) = command.words.windows(2).find(|pair| pair[0] == "cmake_link_script") {
            return self.read(Path::new(&pair[1]), &command.folder, budget);
        }
        if self.awaited.remove(&command.words) {
            return Ok(Vec::new());
        }
        if let Some(folder) = self.folder_of_echo(&command) {
            command.folder.clone_from(folder);
            command.unexpanded = None;
        }
        Ok(vec![command])
    }

    fn read(&mut self, name: &Path, folder: &Path, budget: &mut Budget) -> Result<Vec<Command>, String> {
        self.folders.insert(name.with_file_name(""), folder.to_owned());
        let Ok(text) = read_regular_file(&folder.join(name)) else {
            return Ok(Vec::new());
        };

        budget.spend(text.len())?;
        let mut commands = script::commands(&text, folder, budget)?;
        for command in &mut commands {
            // No shell runs these lines, so `$ORIGIN` means just what it says.
            command.unexpanded = None;
            self.awaited.insert(command.words.clone());
        }
        Ok(commands)
    }

    /// Where the script is gone or has changed, its echo is known by the target's objects.
    fn folder_of_echo(&self, command: &Command) -> Option<&PathBuf> {
        if self.folders.is_empty() || command.words.iter().any(|word| word == "-c") {
            return None;
        }
        command.words.iter().find_map(|word| {
            let path = word.to_str()?.trim_start_matches('@');
            let end = path.find(".dir")? + ".dir".len();
            self.folders.get(Path::new(&path[..end]))
        })
    }
}
