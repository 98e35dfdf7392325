//! The link of the Linux kernel, which no record holds.
//!
//! `scripts/link-vmlinux.sh` puts it together, and only that script's arguments are saved. This follows
//! its function `vmlinux_link`, from Linux 6.1 on, where all that is built in lies in `vmlinux.a`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::record::Record;
use crate::build::command::Command;
use crate::build::paths::{modified, read_regular_file};
use crate::build::plan::Step;
use crate::input::response::{self, Quoting};
use crate::input::search;

/// The files that the script makes without a record.
pub(super) fn products(folder: &Path) -> Vec<PathBuf> {
    let mut products = search::glob(&folder.join(".tmp_vmlinux*"));
    products.extend(search::glob(&folder.join(".btf.vmlinux*")));
    products.push(folder.join("vmlinux"));
    products
}

/// The generated linker script, if this is a kernel's build.
pub(super) fn linker_script<'r>(folder: &Path, records: &'r [Record]) -> Option<&'r Record> {
    records
        .iter()
        .filter(|record| is_of_architecture(folder, &record.target, "kernel/vmlinux.lds"))
        .max_by_key(|record| modified(&record.path))
}

pub(super) fn link(folder: &Path, records: &[Record]) -> Option<Step> {
    let script = linker_script(folder, records)?;
    let archive = record_of(folder, records, "vmlinux.a")?;
    let config = Config(read_regular_file(&folder.join("include/config/auto.conf")).ok()?);
    // User-mode Linux is linked by the compiler, with flags that are saved nowhere.
    if config.has("CONFIG_UML") {
        return None;
    }

    let saved = records.iter().filter(|record| script_arguments(record).is_some());
    let saved = saved.max_by_key(|record| modified(&record.path));
    let partial = record_of(folder, records, "vmlinux.o");
    let relative = |path: &Path| path.strip_prefix(folder).unwrap_or(path).as_os_str().to_owned();

    let mut words = match saved.and_then(script_arguments) {
        Some(arguments) => arguments.iter().flat_map(split).collect(),
        None => linker_before_first_success(&config),
    };
    words.extend(["-T".into(), relative(&script.target), "-o".into()]);
    words.push(saved.map_or("vmlinux".into(), |record| relative(&record.target)));

    words.extend(["--whole-archive", "vmlinux.a"].map(OsString::from));
    words.extend(late_objects(folder, &config).iter().map(|object| relative(object)));
    words.extend(["--no-whole-archive", "--start-group"].map(OsString::from));
    match partial.and_then(grouped_libraries) {
        Some(libraries) => words.extend_from_slice(libraries),
        None => words.extend(usual_libraries(folder, records).map(relative)),
    }
    words.push("--end-group".into());

    let sources = [Some(archive), saved, partial].into_iter().flatten();
    Some(Step {
        command: Command::new(words, Some(folder.to_owned())),
        record: sources.max_by_key(|record| modified(&record.path))?.path.clone(),
    })
}

/// The text of `auto.conf`.
struct Config(Vec<u8>);

impl Config {
    fn has(&self, option: &str) -> bool {
        let mut lines = self.0.split(|&byte| byte == b'\n');
        lines.any(|line| line.strip_suffix(b"=y") == Some(option.as_bytes()))
    }
}

fn record_of<'r>(folder: &Path, records: &'r [Record], name: &str) -> Option<&'r Record> {
    let target = folder.join(name);
    records.iter().find(|record| record.target == target)
}

/// Whether `path` is `arch/*/ending`.
fn is_of_architecture(folder: &Path, path: &Path, ending: &str) -> bool {
    path.ends_with(ending) && path.ancestors().nth(Path::new(ending).iter().count() + 1) == Some(&folder.join("arch"))
}

/// The linker and two lists of flags, each as one word.
fn script_arguments(record: &Record) -> Option<&[OsString]> {
    let words = &record.commands.first()?.words;
    let script = words
        .iter()
        .position(|word| Path::new(word).ends_with("link-vmlinux.sh"))?;
    words.get(script + 1..script + 4)
}

fn split(word: &OsString) -> Vec<OsString> {
    response::split_words(word.as_encoded_bytes(), Quoting::Gnu)
}

/// The flags that decide whether a name is wanted. The top `Makefile` derives them from the same options.
fn linker_before_first_success(config: &Config) -> Vec<OsString> {
    let linker = if config.has("CONFIG_LD_IS_LLD") { "ld.lld" } else { "ld" };
    let mut words = vec![linker.into()];
    if config.has("CONFIG_LD_DEAD_CODE_DATA_ELIMINATION") {
        words.push("--gc-sections".into());
    }
    words
}

/// Those that are compiled after `vmlinux.a` is made, as far as the build has come.
fn late_objects(folder: &Path, config: &Config) -> Vec<PathBuf> {
    let mut objects = vec![folder.join("init/version-timestamp.o")];
    if config.has("CONFIG_MODULES") {
        objects.push(folder.join(".vmlinux.export.o"));
    }
    if config.has("CONFIG_KALLSYMS") {
        // Each pass writes the same tables under the same names, and only the last is linked.
        let passes = search::glob(&folder.join(".tmp_vmlinux*kallsyms*.o"));
        objects.extend(passes.into_iter().max_by_key(|object| modified(object)));
    }
    objects.retain(|object| object.is_file());
    objects
}

/// The partial link into `vmlinux.o` has the same libraries, and is saved in full.
fn grouped_libraries(partial: &Record) -> Option<&[OsString]> {
    let words = &partial.commands.first()?.words;
    let start = words.iter().position(|word| word == "--start-group")?;
    let end = words.iter().position(|word| word == "--end-group")?;
    words.get(start + 1..end)
}

/// Each `lib.a` of the kernel proper. One in a `boot` folder belongs to the program that unpacks it.
fn usual_libraries<'r>(folder: &Path, records: &'r [Record]) -> impl Iterator<Item = &'r Path> {
    records
        .iter()
        .map(|record| record.target.as_path())
        .filter(move |target| {
            let relative = target.strip_prefix(folder).unwrap_or(target);
            relative.ends_with("lib.a") && !relative.iter().any(|part| part == "boot")
        })
}
