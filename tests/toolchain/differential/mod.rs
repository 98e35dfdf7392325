//! Random links, foreseen by ldlint and then run by the real linker.
//!
//! `LDLINT_LINKS=2000` or `LDLINT_LINKS=17..18` chooses the seeds. A failure keeps its folder.

mod command;
mod objects;

use std::collections::BTreeSet;
use std::path::Path;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::cases::check_failure_has_error;
use crate::machine::{self, shown};
use crate::{Outcome, trial};

const QUICK_RUN: u64 = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Elf,
    Mingw,
    Microsoft,
    Apple,
}

const LINKERS: [(&str, Family); 7] = [
    ("ld.bfd", Family::Elf),
    ("ld.gold", Family::Elf),
    ("ld.lld", Family::Elf),
    ("mold", Family::Elf),
    ("i686-w64-mingw32-ld", Family::Mingw),
    ("lld-link", Family::Microsoft),
    ("ld64.lld", Family::Apple),
];

#[derive(Debug, PartialEq)]
struct Verdict {
    succeeds: bool,
    undefined: BTreeSet<String>,
    duplicates: BTreeSet<String>,
    loaded: BTreeSet<String>,
}

pub fn trials() -> Vec<Trial> {
    LINKERS
        .map(|(linker, family)| {
            trial(&format!("differential/{linker}"), &[machine::HOST, linker], move || {
                compare_all(linker, family)
            })
        })
        .into()
}

fn compare_all(linker: &str, family: Family) -> Outcome {
    let chosen = std::env::var("LDLINT_LINKS").unwrap_or(QUICK_RUN.to_string());
    let (first, end) = chosen.split_once("..").unwrap_or(("0", &chosen));
    let (mut linked, mut failed, mut disagreements) = (0, 0, Vec::new());
    for seed in first.parse()?..end.parse()? {
        let folder = tempfile::tempdir()?;
        let words = command::random(&mut fastrand::Rng::with_seed(seed), linker, family, folder.path());
        match compare(folder.path(), &words) {
            Ok(true) => linked += 1,
            Ok(false) => failed += 1,
            Err(why) => disagreements.push(format!(
                "seed {seed}: cd {}; {}\n{why}",
                folder.keep().display(),
                words.join(" ")
            )),
        }
    }
    println!(
        "{linker}: agreed on {linked} links that succeed and {failed} that fail; disagreed on {}",
        disagreements.len()
    );
    if disagreements.is_empty() {
        Ok(())
    } else {
        Err(disagreements.join("\n").into())
    }
}

/// Whether the link succeeds, if both say the same of it.
fn compare(folder: &Path, words: &[String]) -> Result<bool, String> {
    let linker = words[0].as_str();
    let answer = machine::run(
        folder,
        &[
            &["ldlint", "link", "--no-system-libs", "-j1", "--format=json", "--"].map(String::from),
            words,
        ]
        .concat(),
    );
    let report: Value = serde_json::from_slice(&answer.stdout).map_err(|_| shown(&answer))?;
    check_failure_has_error(&report)?;
    let link = &report["links"][0];
    let mut foreseen = Verdict {
        succeeds: link["succeeds"].as_bool().ok_or_else(|| link["reason"].to_string())?,
        undefined: names(&link["undefined"].to_string(), "sym"),
        duplicates: names(&link["duplicates"].to_string(), "sym"),
        loaded: names(&link["loaded"].to_string(), "unit"),
    };
    let tracing: &[&str] = match linker {
        "lld-link" => &["/verbose", "/errorlimit:0"],
        "ld.lld" | "ld64.lld" => &["-t", "--error-limit=0"],
        "mold" => &["--no-fork", "-y", "every_unit"],
        _ => &["-t", "-t"],
    };
    let output = machine::run(
        folder,
        &words
            .iter()
            .map(String::as_str)
            .chain(tracing.iter().copied())
            .collect::<Vec<_>>(),
    );
    let said = shown(&output);
    let lines = |keep: &dyn Fn(&str) -> bool| said.lines().filter(|line| keep(line)).collect::<Vec<_>>().join("\n");
    // A message may name the function that has the reference before it names the fault.
    let after = |phrases: &[&str]| -> BTreeSet<String> {
        let errors = said.lines().filter(|line| !line.contains("warning:"));
        errors
            .filter_map(|line| {
                phrases
                    .iter()
                    .find_map(|phrase| names_in_order(line.split_once(phrase)?.1, "sym").next_back())
            })
            .collect()
    };
    let mut real = Verdict {
        succeeds: output.status.success(),
        undefined: after(&[
            "undefined ",
            "hidden symbol",
            "local symbol",
            "non-exported symbol",
            "symbol not found",
            "required symbol",
            "unresolvable symbol",
        ]),
        duplicates: after(&["multiple definition", "duplicate symbol"]),
        loaded: names(
            &lines(&|line| {
                !line.contains("error") && !line.contains(">>>") && (linker != "mold" || line.contains("every_unit"))
            }),
            "unit",
        ),
    };
    // gold also calls a hidden name in a discarded section undefined.
    for name in after(&["relocation refers to global symbol"]) {
        if !foreseen.undefined.contains(&name) {
            real.undefined.remove(&name);
        }
    }
    // lld-link loads nothing more after two settings disagree.
    if said.contains("mismatch detected") && real.loaded.is_subset(&foreseen.loaded) && !foreseen.succeeds {
        return Ok(false);
    }
    // A linker may stop at its first kind of fault, or its first fault, and leave the rest unsaid.
    let stops = !real.duplicates.is_empty()
        || [
            "DSO missing",
            "discarded section",
            "final link failed",
            "in expression",
            "required symbol",
            "symbol not found",
        ]
        .iter()
        .any(|phrase| said.contains(phrase));
    if stops && real.undefined.is_subset(&foreseen.undefined) {
        foreseen.undefined.clone_from(&real.undefined);
    }
    if linker == "mold" {
        foreseen.loaded.clone_from(&real.loaded);
    }
    if foreseen == real {
        Ok(real.succeeds)
    } else {
        Err(format!(
            "foreseen: {foreseen:?}\nreal:     {real:?}\n{}",
            lines(&|line| line.contains(": ") && !line.contains("Reading") && !line.contains("Loaded"))
        ))
    }
}

/// The words such as `sym3`, `__wrap_sym3` and `unit12`, without the underscore that a target adds.
fn names_in_order<'a>(text: &'a str, stem: &'a str) -> impl DoubleEndedIterator<Item = String> + 'a {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let numbered = words.filter(move |word| {
        word.split_once(stem)
            .is_some_and(|(_, number)| number.parse::<u32>().is_ok())
    });
    numbered.map(|word| word.trim_start_matches('_').to_owned())
}

fn names(text: &str, stem: &str) -> BTreeSet<String> {
    names_in_order(text, stem).collect()
}
