//! The shape of the source: stages depend one way, and each keeps its tools to itself.

use std::fs;
use std::path::Path;

/// A stage may use only those before it.
const STAGES: [&str; 19] = [
    "model",
    "progress",
    "input",
    "format",
    "load",
    "index",
    "toolchain",
    "build",
    "header",
    "link",
    "debug",
    "contract",
    "diff",
    "explore",
    "rules",
    "policy",
    "report",
    "driver",
    "cli",
];

/// Each file below `src` with its stage and its code.
fn sources() -> Vec<(String, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&root)
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let read = |path: std::path::PathBuf| {
        let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        let code = fs::read_to_string(&path)
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect::<Vec<_>>()
            .join("\n");
        (name.split(['/', '.']).next().unwrap().to_owned(), name, code)
    };
    files
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .map(read)
        .collect()
}

fn stages_with(phrase: &str) -> Vec<String> {
    let has = |code: &str| {
        code.match_indices(phrase)
            .any(|(at, _)| !code[..at].ends_with(|letter: char| letter.is_alphanumeric() || letter == '_'))
    };
    let mut stages: Vec<String> = sources()
        .into_iter()
        .filter(|(_, _, code)| has(code))
        .map(|(stage, ..)| stage)
        .collect();
    stages.sort();
    stages.dedup();
    stages
}

#[test]
fn stages_depend_one_way() {
    for (stage, file, code) in sources()
        .iter()
        .filter(|(stage, ..)| !["lib", "main", "fuzzing"].contains(&stage.as_str()))
    {
        let position = STAGES
            .iter()
            .position(|known| known == stage)
            .unwrap_or_else(|| panic!("{stage} is no known stage"));
        for used in code
            .split("crate::")
            .skip(1)
            .map(|rest| rest.split(|letter: char| !letter.is_alphanumeric()).next().unwrap())
        {
            assert!(STAGES[..=position].contains(&used), "{file} uses `{used}`");
        }
    }
}

#[test]
fn only_the_readers_know_object_formats() {
    assert_eq!(stages_with("object::"), ["format", "input"]);
    assert_eq!(stages_with("goblin::"), ["format"]);
}

#[test]
fn only_the_toolchain_starts_programs() {
    assert_eq!(stages_with("process::{Command"), ["toolchain"]);
    assert_eq!(stages_with("process::Command"), [""; 0]);
}

#[test]
fn unsafe_is_for_mapping_signals_and_libclang() {
    assert_eq!(stages_with("unsafe "), ["header", "input"]);
}
