//! The commands that Ninja would run for an edge.

use std::ffi::OsString;
use std::path::PathBuf;

use super::manifest::{Edge, Expansion, Manifest, expand};
use crate::build::budget::Budget;
use crate::build::command::Command;
use crate::build::steps;
use crate::input::response::{self, Quoting};
use crate::toolchain::names::{driver_quoting, without_launchers};

/// A rule has about ten variables, so a longer chain of them is a circle.
const LONGEST_CHAIN: usize = 16;

pub(super) fn of_edge(manifest: &Manifest, edge: &Edge, budget: &mut Budget) -> Result<Vec<Command>, String> {
    let lookup = Lookup {
        manifest,
        edge,
        quotes_paths: true,
    };
    let script = lookup.value(b"command", 0, budget)?;
    let mut commands = steps::commands(&script, &manifest.folder, budget)?;

    let unquoted = Lookup {
        quotes_paths: false,
        ..lookup
    };
    let name = unquoted.value(b"rspfile", 0, budget)?;
    if !name.is_empty() {
        let content = lookup.value(b"rspfile_content", 0, budget)?;
        for command in &mut commands {
            insert_response_file(command, &name, &content, budget)?;
        }
    }
    Ok(commands)
}

#[derive(Clone, Copy)]
struct Lookup<'m, 't> {
    manifest: &'m Manifest<'t>,
    edge: &'m Edge<'t>,
    /// Whether `$in` and `$out` are quoted for a shell.
    quotes_paths: bool,
}

impl Lookup<'_, '_> {
    /// The edge's own variables come first, then its rule's, then those of its file.
    fn value(&self, name: &[u8], depth: usize, budget: &mut Budget) -> Expansion {
        match name {
            b"in" => return Ok(self.list(&self.edge.inputs, b' ')),
            b"in_newline" => return Ok(self.list(&self.edge.inputs, b'\n')),
            b"out" => return Ok(self.list(&self.edge.outputs, b' ')),
            _ => {}
        }
        if let Some(value) = self.edge.variables.get(name) {
            return Ok(value.clone());
        }
        let Some(&template) = self.manifest.rules[self.edge.rule].get(name) else {
            return Ok(self.manifest.variable(self.edge.scope, name).to_vec());
        };

        if depth == LONGEST_CHAIN {
            return Err("the variables of a rule refer to each other in a circle".into());
        }
        expand(template, budget, &|name, budget| self.value(name, depth + 1, budget))
    }

    fn list(&self, paths: &[PathBuf], separator: u8) -> Vec<u8> {
        let mut list = Vec::new();
        for path in paths {
            let path = path.as_os_str().as_encoded_bytes();
            let is_plain = path
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b"_+-./".contains(byte));
            if is_plain || !self.quotes_paths {
                list.extend(path);
            } else {
                let parts: Vec<&[u8]> = path.split(|&byte| byte == b'\'').collect();
                list.push(b'\'');
                list.extend(parts.join(&br"'\''"[..]));
                list.push(b'\'');
            }
            list.push(separator);
        }
        list.pop();
        list
    }
}

/// Ninja writes the file just before the command and deletes it after, so its words take the place of its name.
fn insert_response_file(command: &mut Command, name: &[u8], content: &[u8], budget: &mut Budget) -> Result<(), String> {
    let program = without_launchers(&command.words).first();
    let quoting = program.map_or(Quoting::Gnu, |program| driver_quoting(program));

    let mut words: Vec<OsString> = Vec::new();
    for word in std::mem::take(&mut command.words) {
        // Apple's linker takes a list of objects with `-filelist`.
        let is_for_linker = match word.as_encoded_bytes().strip_suffix(name) {
            Some(b"@" | b"-Wl,-filelist,") => false,
            Some(b"-Wl,@") => true,
            Some(b"") if words.pop_if(|last| last == "-filelist").is_some() => false,
            _ => {
                words.push(word);
                continue;
            }
        };

        budget.spend(content.len())?;
        for inserted in response::split_words(content, quoting) {
            budget.spend(inserted.len())?;
            if is_for_linker {
                words.push("-Xlinker".into());
            }
            words.push(inserted);
        }
    }
    command.words = words;
    Ok(())
}
