//! Targets for commands, and for the logs and records of builds.

use std::ffi::OsString;
use std::hint::black_box;
use std::path::{Path, PathBuf};

use super::sandbox::{SCRATCH, parts, write, write_parts};
use crate::build::command::Command;
use crate::build::{compile_commands, depfile, kbuild, log, ninja, plans};
use crate::driver::log::unread;
use crate::index::Index;
use crate::input::response::{self, Quoting};
use crate::input::{Store, text};
use crate::link::command::{LinkCommand, Permission, is_link_command, is_linker, parse_jobs, shared_job};
use crate::link::mend::Line;
use crate::link::{OpenedInputs, simulate};
use crate::load::Files;
use crate::model::Origin;
use crate::toolchain::flags::{self, Dialect, Relocation};
use crate::toolchain::{Diagnostics, names};

/// A linker's command, and then the files that it may name.
pub(super) fn link(bytes: &[u8]) {
    let [line, rest] = parts(bytes);
    let Some(command) = linker_command(&words(line, Quoting::Gnu)) else {
        return;
    };
    write_parts(["a.o", "libb.a", "x.ld", "etc/ld.so.conf"], rest);

    let store = Store::default();
    let mut files = Files::new(&store, &[]);
    let Ok(opened) = OpenedInputs::open(&mut files, &command, Origin::Named) else {
        return;
    };
    let own_names: Vec<Vec<u8>> = opened.own_names(&files.inputs, &command).into_iter().collect();
    let whole = Index::with_names(&files.inputs, opened.target, &own_names);
    black_box(simulate(&whole.narrowed_to(&opened.files), &opened, &command));
}

/// A linker's command, and then a response file or `-filelist`.
pub(super) fn link_command(bytes: &[u8]) {
    let [line, listed] = parts(bytes);
    write("list", listed);
    let words = words(line, Quoting::Gnu);
    let Some(command) = linker_command(&words) else { return };
    black_box(Line::read(&words, &command).map(|line| line.words()));
}

/// None for a compiler's command, of which only the compiler could make sense.
fn linker_command(words: &[OsString]) -> Option<LinkCommand> {
    if !is_linker(names::without_launchers(words).first()?) {
        return None;
    }
    // No program below these folders is asked anything.
    let permission = Permission::OnlyAsk {
        folders: &[PathBuf::from("/")],
        trusted: None,
    };
    LinkCommand::parse(words, Path::new(SCRATCH), &permission).ok()
}

fn words(line: &[u8], quoting: Quoting) -> Vec<OsString> {
    let words = response::split(line, quoting);
    assert!(words.iter().map(Vec::len).sum::<usize>() <= line.len());
    words.iter().map(|word| text::word_from_bytes(word)).collect()
}

/// A compiler's command, and then what it prints.
pub(super) fn compiler(bytes: &[u8]) {
    let [line, printed] = parts(bytes);
    black_box(words(line, Quoting::Windows));
    if let [program, arguments @ ..] = names::without_launchers(&words(line, Quoting::Gnu)) {
        let relocation = Relocation {
            folder: Path::new(SCRATCH),
            is_sandboxed: false,
        };
        _ = black_box(relocation.flags(&flags::parse(arguments, Dialect::of_driver(program, arguments))));
        black_box(flags::parse(arguments, Dialect::GnuOrMicrosoft));
        black_box(names::cpp_driver(&program.to_string_lossy()));
        for job in parse_jobs(printed) {
            assert!(shared_job(arguments, &job).is_none_or(|shared| shared == job));
        }
    }

    let diagnostics = Diagnostics::new(printed);
    black_box((diagnostics.kind(), diagnostics.driver_error()));
    black_box(diagnostics.error_lines_in("a.c").count());
    assert!(!diagnostics.has_warning_beyond(&diagnostics));
    black_box(crate::explore::includers(printed, Path::new("a.c"), Path::new(SCRATCH)));
}

/// A log, and then a script of CMake's that it may name.
pub(super) fn build_log(bytes: &[u8]) {
    let [printed, script] = parts(bytes);
    write("link.txt", script);
    let Ok(contents) = log::read(&text::normalise(printed), Path::new(SCRATCH)) else {
        return;
    };

    let mut links: Vec<Command> = contents.commands.clone();
    links.retain(|command| is_link_command(&command.words));
    black_box(unread::strange_links(&contents.commands, &links));
    black_box(unread::hidden_links(&contents, links.iter()));
}

pub(super) fn ninja(bytes: &[u8]) {
    let names = ["build.ninja", "rules.ninja", ".ninja_log", "meson-info/meson-info.json"];
    let [manifest, ..] = write_parts(names, bytes);
    black_box(plans::read(&[manifest], &[]));
}

/// A build folder of CMake's Makefiles, with one target.
pub(super) fn cmake(bytes: &[u8]) {
    let names = [
        "CMakeFiles/TargetDirectories.txt",
        "CMakeCache.txt",
        "CMakeFiles/a.dir/link.txt",
        "CMakeFiles/a.dir/cmake_clean.cmake",
        "CMakeFiles/a.dir/build.make",
        "CMakeFiles/a.dir/flags.make",
    ];
    let files = write_parts(names, bytes);
    black_box(plans::read(&files[..1], &[]));
    _ = black_box(plans::compile_steps(&files[..1]));
}

/// The small records, each of which soon refuses the others. Kbuild's come several at once.
pub(super) fn records(bytes: &[u8]) {
    _ = black_box((depfile::parse(bytes), ninja::deps::parse(bytes)));
    if kbuild::record::parse(bytes).is_some() {
        kernel_build(bytes);
    }
    if bytes.starts_with(b"[") {
        _ = black_box(compile_commands::read(&write("compile_commands.json", bytes)));
    }
}

fn kernel_build(bytes: &[u8]) {
    let names = [
        "net/.built-in.a.cmd",
        ".vmlinux.a.cmd",
        ".vmlinux.o.cmd",
        ".vmlinux.cmd",
        "arch/x86/kernel/.vmlinux.lds.cmd",
        "include/config/auto.conf",
    ];
    let [records @ .., _] = write_parts(names, bytes);
    black_box(plans::read(&records, &[]));
}
