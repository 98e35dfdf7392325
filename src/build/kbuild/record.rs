//! `dir/.NAME.cmd`, in which Kbuild saves the command that made `dir/NAME`, once that has succeeded.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::build::budget::Budget;
use crate::build::command::Command;
use crate::build::kinds::{is_linker_input, is_object};
use crate::build::make;
use crate::build::steps::{self, LONGEST_SCRIPT};
use crate::input::text::path_from_bytes;
use crate::model::{Error, Result};

pub(super) struct Record {
    pub path: PathBuf,
    pub target: PathBuf,
    /// Empty where it only compiles.
    pub commands: Vec<Command>,
}

pub(crate) fn is_record(path: &Path) -> bool {
    target_of(path).is_some()
}

pub(super) fn target_of(record: &Path) -> Option<PathBuf> {
    let name = record
        .file_name()?
        .as_encoded_bytes()
        .strip_prefix(b".")?
        .strip_suffix(b".cmd")?;
    Some(record.with_file_name(path_from_bytes(name)))
}

/// The record, after the folder in which its command ran. None where that folder cannot be told,
/// as when the target's path is absolute.
pub(super) fn read(path: &Path, budget: &mut Budget) -> Result<Option<(PathBuf, Record)>> {
    let Some((folder, mut record)) = read_whole(path, budget)? else {
        return Ok(None);
    };
    let name = record.target.strip_prefix(&folder).unwrap_or(&record.target);

    let mut words = record.commands.iter().flat_map(|command| &command.words);
    let reads_objects = words.any(|word| {
        let is_response_file = word.as_encoded_bytes().starts_with(b"@");
        let is_target = Path::new(word).ends_with(name);
        is_response_file || (is_linker_input(word.as_ref()) && !is_target)
    });
    if is_object(&record.target) && !reads_objects {
        record.commands.clear();
    }
    Ok(Some((folder, record)))
}

/// The commands that made an object. Kbuild keeps a record after it has removed the object.
pub(crate) fn compile_steps(path: &Path) -> Result<Vec<Command>> {
    if !target_of(path).is_some_and(|target| is_object(&target) && target.exists()) {
        return Ok(Vec::new());
    }
    let found = read_whole(path, &mut Budget::new())?;
    Ok(found.map(|(_, record)| record.commands).unwrap_or_default())
}

/// As `read`, with the commands even where they only compile.
fn read_whole(path: &Path, budget: &mut Budget) -> Result<Option<(PathBuf, Record)>> {
    let line = first_statement(path).map_err(|error| Error::file(path, error))?;
    let (name, script) = parse(&line).ok_or_else(|| Error::file(path, "it holds no saved command"))?;
    let Some(target) = target_of(path).filter(|target| name.is_relative() && target.ends_with(&name)) else {
        return Ok(None);
    };
    let folder = target
        .ancestors()
        .nth(name.components().count())
        .unwrap_or(&target)
        .to_owned();

    budget.allow_for(&script);
    let commands = steps::commands(&script, &folder, budget).map_err(|cause| Error::file(path, cause))?;

    let path = path.to_owned();
    Ok(Some((folder, Record { path, target, commands })))
}

/// The rest of the file lists headers, and is many times as long.
fn first_statement(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut reader = BufReader::new(File::open(path)?.take(LONGEST_SCRIPT as u64));
    let mut line = Vec::new();
    while reader.read_until(b'\n', &mut line)? > 0 && matches!(line[0], b'#' | b'\n') {
        line.clear();
    }
    Ok(line)
}

/// The target and the command in `cmd_TARGET := COMMAND`. From Linux 6.3 on, it starts with `savedcmd_`.
pub(crate) fn parse(line: &[u8]) -> Option<(PathBuf, Vec<u8>)> {
    let line = line.strip_prefix(b"saved").unwrap_or(line);
    let line = line.strip_prefix(b"cmd_")?.strip_suffix(b"\n")?;
    let (target, rest) = line.split_at(memchr::memmem::find(line, b" :=")?);

    // It is escaped for Make, which reads it back.
    let command = make::unescape(rest[" :=".len()..].trim_ascii_start());
    Some((path_from_bytes(target.strip_prefix(b"./").unwrap_or(target)), command))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_for_make_are_undone() {
        for start in ["cmd_", "savedcmd_", "cmd_./"] {
            let line = format!("{start}a/b := echo $$x $(pound) \\#\n");
            assert_eq!(parse(line.as_bytes()), Some(("a/b".into(), b"echo $x # #".to_vec())));
        }
    }

    #[test]
    fn half_a_line_or_a_batch_file_is_no_record() {
        assert_eq!(parse(b"cmd_app := gcc -o app a.o"), None);
        assert_eq!(parse(b"@echo off\n"), None);
    }
}
