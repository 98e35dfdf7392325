//! `link --log`: picks the link commands out of a build's output.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::link::Unbuilt;
use crate::build::log::{self, Command};
use crate::build::records::nearby;
use crate::input::{folder, text};
use crate::link::command::is_link_command;
use crate::model::{Error, Result};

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
        let commands = log::commands(&bytes, &start);
        let scripted = |command: &Command| {
            let script = command
                .cmake_link_script()
                .and_then(|script| text::read_bytes(&script).ok());
            script.map_or_else(
                || vec![command.clone()],
                |script| log::commands(&script, &command.folder),
            )
        };
        let commands: Vec<Command> = commands
            .iter()
            .flat_map(scripted)
            .map(|command| Command {
                folder: nearby(&command.folder),
                ..command
            })
            .collect();
        let links: Vec<Command> = commands
            .iter()
            .filter(|command| is_link_command(&command.words))
            .unique()
            .cloned()
            .collect();
        let asks_libtool = commands
            .iter()
            .filter(|command| command.words.iter().any(|word| word == "--mode=link"))
            .count();
        let hidden_by_libtool = if memchr::memmem::find(&bytes, b"libtool: link:").is_some() {
            0
        } else {
            asks_libtool
        };
        if links.is_empty() {
            let hint = if hidden_by_libtool > 0 {
                "libtool shows its commands only when it runs: use `make V=1`"
            } else {
                "use `make -nB`, `make VERBOSE=1` or `ninja -t commands`"
            };
            return Err(Error::file(path, format!("it holds no link command; {hint}")));
        }
        let unbuilt = commands
            .iter()
            .flat_map(Command::products)
            .filter(|product| !product.exists())
            .collect();
        Ok(Self {
            links,
            unbuilt,
            hidden_by_libtool,
        })
    }
}

/// CMake runs a `link.txt` above its `CMakeFiles`. Another log is taken to be of the working
/// folder, unless its inputs are found only beside the log itself.
fn likely_folder(path: &Path, bytes: &[u8]) -> PathBuf {
    if path.ends_with("link.txt") {
        let absolute = folder::identity(path);
        let ancestors = path.ancestors().chain(absolute.ancestors());
        if let Some(files) = ancestors.into_iter().find(|folder| folder.ends_with("CMakeFiles")) {
            return files.with_file_name("");
        }
    }
    let inputs_found = |start: &PathBuf| {
        let links = log::commands(bytes, start)
            .into_iter()
            .filter(|command| is_link_command(&command.words));
        links
            .take(8)
            .map(|command| {
                command.words[1..]
                    .iter()
                    .filter(|word| command.folder.join(word).is_file())
                    .count()
            })
            .sum::<usize>()
    };
    [path.with_file_name(""), PathBuf::new()]
        .into_iter()
        .dedup()
        .max_by_key(inputs_found)
        .unwrap_or_default()
}
