//! The shape of the source: stages depend one way, and each keeps its tools to itself.

mod facts;
mod imports;
mod questions;
mod sources;

use sources::Source;

/// A stage may use only those before it.
const STAGES: [&str; 21] = [
    "model",
    "progress",
    "input",
    "format",
    "load",
    "index",
    "toolchain",
    "watch",
    "build",
    "header",
    "link",
    "debug",
    "code",
    "contract",
    "diff",
    "explore",
    "rules",
    "policy",
    "report",
    "driver",
    "cli",
];

fn stages_with(phrase: &str) -> Vec<String> {
    let has = |code: &str| {
        code.match_indices(phrase)
            .any(|(at, _)| !code[..at].ends_with(|letter: char| letter.is_alphanumeric() || letter == '_'))
    };
    let mut stages: Vec<String> = Source::all()
        .iter()
        .filter(|source| has(&source.code()))
        .map(|source| source.stage().to_owned())
        .collect();
    stages.sort();
    stages.dedup();
    stages
}

fn files_where(condition: impl Fn(&Source) -> bool) -> Vec<String> {
    Source::all()
        .into_iter()
        .filter(condition)
        .map(|source| source.file)
        .collect()
}

#[test]
fn stages_depend_one_way() {
    for source in Source::all() {
        let stage = source.stage();
        if ["lib", "main", "fuzzing"].contains(&stage) {
            continue;
        }

        let position = STAGES
            .iter()
            .position(|&known| known == stage)
            .unwrap_or_else(|| panic!("{stage} is no known stage"));
        for rest in source.code().split("crate::").skip(1) {
            let used = rest.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
            assert!(STAGES[..=position].contains(&used), "{} uses `{used}`", source.file);
        }
    }
}

#[test]
fn only_the_readers_know_object_formats() {
    assert_eq!(stages_with("object::"), ["format", "input"]);
    assert_eq!(stages_with("goblin::"), ["format"]);
}

#[test]
fn only_compilers_and_what_run_needs_are_started() {
    let starts_programs =
        |source: &Source| source.code().contains("use std::process::") && source.code().contains(" Command::new(");
    assert_eq!(
        files_where(|source| starts_programs(source) && source.stage() != "toolchain"),
        ["driver/run/supervisor.rs", "watch/linux/launch.rs", "watch/plain.rs"]
    );
}

#[test]
fn unsafe_is_for_mapping_signals_processes_and_libclang() {
    assert_eq!(stages_with("unsafe "), ["header", "input", "watch"]);
}

#[test]
fn spellings_are_compared_in_one_place() {
    assert_eq!(
        files_where(|source| source.code().contains("strsim")),
        ["model/spelling.rs"]
    );
}

#[test]
fn only_the_linkers_know_which_is_which() {
    let asking =
        files_where(|source| !source.file.starts_with("link/linkers/") && questions::asks_which_linker(source));
    assert_eq!(asking, [""; 0], "give `Linker` a fact, and ask for that");
}

#[test]
fn asking_for_a_linker_is_noticed() {
    let asks = |code| questions::asks_which_linker(&Source::new("a.rs", code));
    assert!(asks("job.linker\n    .name == GOLD"));
    assert!(asks("GOLD != self.linker().name"));
    assert!(asks("match job.linker.name {"));
    assert!(asks("matches!(linker.name, GOLD)"));
    assert!(asks("linker.name.starts_with(GNU)"));
    assert!(asks("ptr::eq(job.linker(), other)"));
    assert!(!asks("show(linker.name.to_owned(), ptr::eq(a, b), linker)"));
}

#[test]
fn formats_are_told_apart_by_exhaustive_matches() {
    assert_eq!(files_where(questions::asks_which_format), [""; 0]);
}

#[test]
fn asking_for_a_format_is_noticed() {
    let asks = |code| questions::asks_which_format(&Source::new("a.rs", code));
    assert!(asks("format == Format::Elf"));
    assert!(asks("format\n    != Some(Format::Elf)"));
    assert!(asks("Format::Elf == format"));
    assert!(asks("matches!(\n    unit.format(),\n    Format::Elf\n)"));
    assert!(!asks(
        "match format { Format::Elf => matches!(a, GraphFormat::Dot), Format::Coff => false }"
    ));
}

#[test]
fn no_files_import_each_other() {
    let circles = imports::circles(&Source::all());
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_is_noticed_through_re_exports() {
    let circles = |parent_code: &str, b_code: &str| {
        let parent = format!("mod a; mod b; pub use a::A; pub use b::*; pub struct Parent; {parent_code}");
        imports::circles(&[
            Source::new("lib.rs", "mod stage;"),
            Source::new("stage/mod.rs", &parent),
            Source::new("stage/a.rs", "use super::{B, Parent}; pub struct A;"),
            Source::new("stage/b.rs", &format!("pub struct B; {b_code}")),
        ])
    };

    assert!(circles("", "").is_empty());
    assert_eq!(
        circles("", "use crate::stage::A;"),
        [["stage/a.rs uses `B` of stage/b.rs", "stage/b.rs uses `A` of stage/a.rs"]]
    );
    assert_eq!(circles("fn f(_: A) {}", "").len(), 1);
}
