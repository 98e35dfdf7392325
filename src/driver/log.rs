//! `link --log`: picks the link commands out of a build's output.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::build::log::{self, Command};
use crate::build::paths::nearby;
use crate::input::{folder, text};
use crate::link::command::{Unbuilt, is_link_command};
use crate::model::{Error, Result};

/// Enough links to tell in which of two folders a build ran.
const LINKS_TRIED: usize = 8;

pub(crate) struct Log {
    pub links: Vec<Command>,
    pub unbuilt: Unbuilt,
    /// Links that libtool was asked for, and whose real command the log does not show.
    pub hidden_by_libtool: usize,
}

impl Log {
    /// `-` is standard input. `folder` is where the build ran, if the user said so.
    pub fn read(path: &Path, folder: Option<&Path>) -> Result<Self> {
        let bytes = if path == Path::new("-") {
            text::read_from(std::io::stdin()).map_err(|error| Error::file(path, error))?
        } else {
            text::read_bytes(path)?
        };
        let start = folder.map_or_else(|| likely_folder(path, &bytes), Path::to_owned);

        let mut commands: Vec<Command> = log::commands(&bytes, &start)
            .into_iter()
            .flat_map(expand_link_script)
            .collect();
        for command in &mut commands {
            command.folder = nearby(&command.folder);
        }

        let links: Vec<Command> = commands
            .iter()
            .filter(|command| is_link_command(&command.words))
            .unique()
            .cloned()
            .collect();
        let hidden_by_libtool = links_hidden_by_libtool(&commands, &bytes);
        if links.is_empty() {
            let hint = if hidden_by_libtool > 0 {
                "libtool shows its commands only when it runs: use `make V=1`"
            } else {
                "use `make -nB`, `make VERBOSE=1` or `ninja -t commands`"
            };
            return Err(Error::file(path, format!("it holds no link command; {hint}")));
        }

        let unbuilt = Unbuilt::among(&commands.iter().flat_map(Command::products).collect_vec());
        Ok(Self {
            links,
            unbuilt,
            hidden_by_libtool,
        })
    }
}

/// The commands in the script that CMake is told to run, or else the command itself.
fn expand_link_script(command: Command) -> Vec<Command> {
    if let Some(path) = command.cmake_link_script()
        && let Ok(script) = text::read_bytes(&path)
    {
        return log::commands(&script, &command.folder);
    }
    vec![command]
}

/// libtool prints its real commands only when it runs, so the log of `make -n` lacks them.
fn links_hidden_by_libtool(commands: &[Command], log: &[u8]) -> usize {
    if memchr::memmem::find(log, b"libtool: link:").is_some() {
        return 0;
    }
    commands
        .iter()
        .filter(|command| command.words.iter().any(|word| word == "--mode=link"))
        .count()
}

/// CMake runs a `link.txt` above its `CMakeFiles`. Another log is taken to be of the working
/// folder, unless its inputs are found only beside the log itself.
fn likely_folder(path: &Path, bytes: &[u8]) -> PathBuf {
    if path.ends_with("link.txt") {
        let absolute = folder::identity(path);
        let mut ancestors = path.ancestors().chain(absolute.ancestors());
        if let Some(files) = ancestors.find(|folder| folder.ends_with("CMakeFiles")) {
            return files.with_file_name("");
        }
    }

    let beside_log = path.with_file_name("");
    let working_folder = PathBuf::new();
    if beside_log != working_folder && inputs_found(bytes, &beside_log) > inputs_found(bytes, &working_folder) {
        beside_log
    } else {
        working_folder
    }
}

/// How many of the files in the log's first links exist, if the build started in `start`.
fn inputs_found(bytes: &[u8], start: &Path) -> usize {
    let commands = log::commands(bytes, start);
    let links = commands.iter().filter(|command| is_link_command(&command.words));

    let mut found = 0;
    for link in links.take(LINKS_TRIED) {
        found += link.words[1..]
            .iter()
            .filter(|word| link.folder.join(word).is_file())
            .count();
    }
    found
}
