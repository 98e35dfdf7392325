//! CMake's build folders, and the plans that its Makefile generators leave in them.
//!
//! Target `app` has a folder `CMakeFiles/app.dir` with its objects, its commands in `link.txt`, and a
//! list of all that it makes in `cmake_clean.cmake`. That folder stays when the target is removed.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;

use super::budget::Budget;
use super::command::Command;
use super::kinds::is_object;
use super::leftovers::Objects;
use super::paths::{modified, nearby, read_regular_file};
use super::plan::{Plan, Step};
use super::{make, steps};
use crate::input::folder::has_extension;
use crate::input::text::path_from_bytes;
use crate::model::{Error, Result};

pub(super) const CACHE: &str = "CMakeCache.txt";
const PRIVATE_FOLDER: &str = "CMakeFiles";
/// The folders of today's targets, one on each line.
pub(super) const TARGET_LIST: &str = "CMakeFiles/TargetDirectories.txt";

/// The folder for which the build was configured.
pub(super) fn configured_folder(folder: &Path) -> Option<PathBuf> {
    let cache = read_regular_file(&folder.join(CACHE)).ok()?;
    cache_entry(&cache, "CMAKE_CACHEFILE_DIR").map(path_from_bytes)
}

/// Whether this lies among the trial builds with which CMake probes the system. Those may be meant to fail.
pub(super) fn is_trial(folder: &Path) -> bool {
    folder.iter().any(|part| part == PRIVATE_FOLDER)
}

pub(super) fn uses_makefiles(folder: &Path) -> bool {
    let cache = read_regular_file(&folder.join(CACHE)).unwrap_or_default();
    cache_entry(&cache, "CMAKE_GENERATOR").is_some_and(|generator| generator.ends_with(b"Makefiles"))
}

/// The value in a line such as `CMAKE_GENERATOR:INTERNAL=Ninja`.
fn cache_entry<'c>(cache: &'c [u8], name: &str) -> Option<&'c [u8]> {
    cache.split(|&byte| byte == b'\n').find_map(|line| {
        let typed_value = line.strip_prefix(name.as_bytes())?.strip_prefix(b":")?;
        Some(&typed_value[memchr::memchr(b'=', typed_value)? + 1..])
    })
}

/// For a folder that [`uses_makefiles`].
pub(super) fn plan(folder: &Path) -> Result<Plan> {
    let mut plan = Plan {
        folder: folder.to_owned(),
        ..Plan::default()
    };
    let mut budget = Budget::new();

    for target in target_folders(folder)? {
        // Built-in targets such as `edit_cache` are listed, but have no folder.
        if !target.is_dir() {
            continue;
        }
        plan.products.extend(products(&target)?);

        // A program that has become an object library keeps its old `link.txt`.
        let makefile = read_regular_file(&target.join("build.make"))?;
        if memchr::memmem::find(&makefile, b"link.txt").is_some() {
            plan.steps.extend(link_steps(&target, &mut budget)?);
        }
    }
    Ok(plan)
}

/// The commands in the Makefiles of a folder that [`uses_makefiles`], where they have a language's flags.
///
/// `build.make` has recipes such as `cd /b && cc $(C_DEFINES) $(C_FLAGS) -o a.o -c /s/a.c`, and
/// `flags.make` sets their variables.
pub(super) fn compile_steps(folder: &Path) -> Result<Vec<Command>> {
    let mut budget = Budget::new();
    let mut commands = Vec::new();

    for target in target_folders(folder)? {
        let (flags_path, path) = (target.join("flags.make"), target.join("build.make"));
        if !flags_path.exists() {
            continue;
        }
        let (flags, makefile) = (read_regular_file(&flags_path)?, read_regular_file(&path)?);
        let variables = variables(&flags);
        budget.allow_for(&makefile);

        for line in makefile.split(|&byte| byte == b'\n') {
            if line.starts_with(b"\t") && memchr::memmem::find(line, b"_FLAGS)").is_some() {
                let found = expand_recipe(line, &variables, &mut budget)
                    .and_then(|script| steps::commands(&script, folder, &mut budget));
                commands.extend(found.map_err(|cause| Error::file(&path, cause))?);
            }
        }
    }
    Ok(commands)
}

/// The value in each line such as `C_FLAGS = -O2`.
fn variables(makefile: &[u8]) -> HashMap<&[u8], &[u8]> {
    let lines = makefile.split(|&byte| byte == b'\n');
    let settings = lines.filter_map(|line| {
        let end = memchr::memmem::find(line, b" =")?;
        Some((&line[..end], line[end + " =".len()..].trim_ascii()))
    });
    settings.collect()
}

/// A variable that is not set is empty.
fn expand_recipe(
    mut recipe: &[u8],
    variables: &HashMap<&[u8], &[u8]>,
    budget: &mut Budget,
) -> std::result::Result<Vec<u8>, String> {
    let mut script = Vec::new();
    while let Some(start) = memchr::memmem::find(recipe, b"$(")
        && let Some(length) = memchr::memchr(b')', &recipe[start..])
    {
        let name = &recipe[start + 2..start + length];
        let value = variables.get(name).copied().unwrap_or_default();
        budget.spend(value.len())?;

        script.extend(make::unescape(&recipe[..start]));
        script.extend(make::unescape(value));
        recipe = &recipe[start + length + 1..];
    }
    script.extend(make::unescape(recipe));
    Ok(script)
}

fn target_folders(folder: &Path) -> Result<Vec<PathBuf>> {
    let path = folder.join(TARGET_LIST);
    let list = read_regular_file(&path)?;
    let configured = configured_folder(folder).unwrap_or_default();

    let mut targets = Vec::new();
    for line in list.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()) {
        let target = path_from_bytes(line);
        if !has_extension(&target, &["dir"]) {
            return Err(Error::file(&path, "it has a line that is no target's folder"));
        }
        // The paths are absolute, and the build may have been moved.
        targets.push(nearby(
            &folder.join(target.strip_prefix(&configured).unwrap_or(&target)),
        ));
    }
    Ok(targets.into_iter().unique().collect())
}

/// Where a target's commands run: above its `CMakeFiles`.
fn working_folder(target: &Path) -> &Path {
    target.ancestors().nth(2).unwrap_or(target)
}

fn link_steps(target: &Path, budget: &mut Budget) -> Result<Vec<Step>> {
    let path = target.join("link.txt");
    let script = read_regular_file(&path)?;
    if !script.ends_with(b"\n") {
        return Err(Error::file(&path, "it is cut short"));
    }
    budget.allow_for(&script);
    let commands = steps::commands(&script, working_folder(target), budget);

    let mut steps = Vec::new();
    for mut command in commands.map_err(|cause| Error::file(&path, cause))? {
        // CMake runs these lines itself, so `-Wl,-rpath,$ORIGIN` means just what it says.
        command.unexpanded = None;

        // It rewrites only the files that change, which may be a response file alone.
        let response_files = command.words.iter().filter_map(|word| word.to_str()?.strip_prefix('@'));
        let records = response_files
            .map(|name| command.folder.join(name))
            .chain([path.clone()]);
        let record = records.max_by_key(|record| modified(record)).unwrap_or_default();
        steps.push(Step { command, record });
    }
    Ok(steps)
}

fn products(target: &Path) -> Result<Vec<PathBuf>> {
    let path = target.join("cmake_clean.cmake");
    let script = read_regular_file(&path)?;
    let files = cleaned_files(&script).ok_or_else(|| Error::file(&path, "its list of files is damaged"))?;
    Ok(files
        .iter()
        .map(|file| nearby(&working_folder(target).join(file)))
        .collect())
}

/// The files of `file(REMOVE_RECURSE ...)`, each in quotes on a line of its own.
fn cleaned_files(script: &[u8]) -> Option<Vec<PathBuf>> {
    let mut lines = script.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let mut files = Vec::new();
    if !lines.any(|line| line == b"file(REMOVE_RECURSE") {
        // A target that makes nothing has only the loop over its languages.
        return memchr::memmem::find(script, b"endforeach").map(|_| files);
    }

    for line in lines {
        if line == b")" {
            return Some(files);
        }
        let mut bytes = line.strip_prefix(b"\"")?.strip_suffix(b"\"")?.iter();
        let mut name = Vec::new();
        while let Some(byte) = bytes.next() {
            name.push(*if *byte == b'\\' { bytes.next()? } else { byte });
        }
        files.push(path_from_bytes(&name));
    }
    None
}

/// The objects in the folders of this build's targets, past and present, and what else those targets made.
pub(super) fn once_made(folder: &Path, objects: &Objects) -> Vec<PathBuf> {
    let is_top = |folder: &Path| folder.join(CACHE).is_file();
    let mut made = Vec::new();
    if !is_top(folder) {
        return made;
    }

    let by_target = objects
        .below(folder)
        .filter(|path| is_object(path))
        .chunk_by(|object| object.ancestors().find(|above| is_target_folder(above)));
    for (target, objects) in &by_target {
        // An external project is another build inside this one, with a cache of its own.
        if let Some(target) = target
            && target.ancestors().find(|above| is_top(above)) == Some(folder)
        {
            made.extend(objects.cloned());
            made.extend(products(target).unwrap_or_default());
        }
    }
    made
}

pub(super) fn is_target_folder(folder: &Path) -> bool {
    has_extension(folder, &["dir"]) && folder.parent().is_some_and(|parent| parent.ends_with(PRIVATE_FOLDER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cache_entry_is_found_by_its_whole_name() {
        let cache = b"CMAKE_GENERATOR_TOOLSET:INTERNAL=\nCMAKE_GENERATOR:INTERNAL=a=b\n";
        assert_eq!(cache_entry(cache, "CMAKE_GENERATOR"), Some(&b"a=b"[..]));
    }

    #[test]
    fn a_variable_costs_only_its_value() {
        let flags = format!("{}C_FLAGS = -O2 -DA =1\n", "# note\n".repeat(100_000));
        let recipe = format!("cc $(C_FLAGS){}", "$(UNSET)".repeat(100_000));
        let script = expand_recipe(recipe.as_bytes(), &variables(flags.as_bytes()), &mut Budget::new());
        assert_eq!(script.unwrap(), b"cc -O2 -DA =1");
    }

    #[test]
    fn cleaned_files_lose_their_quotes_and_escapes() {
        let files = cleaned_files(b"file(REMOVE_RECURSE\n  \"a b.o\"\n  \"\\$c\"\n)\n");
        assert_eq!(files.unwrap(), ["a b.o", "$c"].map(PathBuf::from));
    }

    #[test]
    fn no_list_is_sound_but_half_a_list_is_not() {
        assert_eq!(cleaned_files(b"foreach(lang )\nendforeach()\n"), Some(Vec::new()));
        assert_eq!(cleaned_files(b"file(REMOVE_RECURSE\n  \"a.o\"\n"), None);
        assert_eq!(cleaned_files(b""), None);
    }
}
