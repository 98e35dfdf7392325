//! `--deep` on the faults that are planted in `testdata/planted`, and on damaged debug information.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use libtest_mimic::Trial;
use object::{Object, ObjectSection};
use serde_json::Value;
use tempfile::TempDir;

use crate::machine::{self, HOST, shown};
use crate::{Outcome, trial};

type Names = BTreeSet<String>;

/// The compilers of the using and the defining side.
const BUILDS: [(&str, &str, &str); 9] = [
    ("c", "gcc -g", "gcc -g"),
    ("c", "gcc -gdwarf-2 -O2", "clang -g -O2"),
    ("c", "gcc -gdwarf-4 -fdebug-types-section -gz", "clang -gdwarf-3"),
    ("c", "i686-w64-mingw32-gcc -g", "i686-w64-mingw32-gcc -g -O2"),
    ("c", "arm-none-eabi-gcc -g", "arm-none-eabi-gcc -g -Os"),
    ("cpp", "g++ -g", "g++ -g"),
    ("cpp", "g++ -gdwarf-3 -std=c++11", "g++ -g -O2 -std=c++20"),
    ("cpp", "g++ -g", "clang++ -g -fstandalone-debug"),
    (
        "cpp",
        "g++ -gdwarf-4 -fdebug-types-section",
        "clang++ -g -fstandalone-debug -fdebug-types-section",
    ),
];

pub fn trials() -> Vec<Trial> {
    let planted = BUILDS.map(|(language, user, owner)| {
        let needs = [user, owner].map(|command| command.split(' ').next().unwrap());
        let name = format!("deep/planted: {user}, {owner}");
        trial(&name, &[HOST, needs[0], needs[1]], move || {
            finds_all_planted(language, user, owner)
        })
    });
    let compared = [("c", "gcc"), ("cpp", "g++")].map(|(language, compiler)| {
        trial(
            &format!("deep/as-much-as-lto: {compiler}"),
            &[HOST, compiler],
            move || matches_lto(language, compiler),
        )
    });
    let damaged = [
        ("cpp", "g++ -g"),
        ("c", "gcc -gdwarf-2 -gz"),
        ("c", "clang -g --target=x86_64-w64-mingw32 -gcodeview"),
    ];
    let damaged = damaged.map(|(language, command)| {
        let needs = [HOST, command.split(' ').next().unwrap()];
        trial(&format!("deep/damaged: {command}"), &needs, move || {
            survives_damage(language, command)
        })
    });
    planted.into_iter().chain(compared).chain(damaged).collect()
}

fn build(language: &str, user: &str, owner: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, compiler) in [("user", user), ("owner", owner)] {
        let source = machine::project(&format!("testdata/planted/{name}.{language}"));
        let output = machine::shell(
            folder.path(),
            &format!("{compiler} -w -Wno-implicit -c '{}'", source.display()),
        );
        assert!(output.status.success(), "{}", shown(&output));
    }
    folder
}

/// The names in a text that start with `bad_` or `ok_`.
fn marked(text: &str) -> Names {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words
        .filter(|word| {
            ["bad_", "ok_"]
                .iter()
                .any(|mark| word.len() > mark.len() && word.starts_with(mark))
        })
        .map(String::from)
        .collect()
}

fn report(folder: &Path) -> Value {
    let output = machine::run(
        folder,
        &[
            "ldlint",
            "user.o",
            "owner.o",
            "--deep",
            "--no-system-libs",
            "--format",
            "json",
        ],
    );
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", shown(&output)))
}

fn reported(folder: &Path) -> Names {
    let report = report(folder);
    let findings = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|finding| finding["severity"] != "note");
    findings
        .map(|finding| finding["name"].as_str().unwrap())
        .map(|name| marked(name).pop_first().unwrap_or(name.to_owned()))
        .collect()
}

fn finds_all_planted(language: &str, user: &str, owner: &str) -> Outcome {
    let mut planted = marked(&fs::read_to_string(machine::project(&format!(
        "testdata/planted/user.{language}"
    )))?);
    planted.retain(|name| name.starts_with("bad_"));
    let found = reported(build(language, user, owner).path());
    let wrong: Vec<_> = found.symmetric_difference(&planted).collect();
    assert!(wrong.is_empty(), "missed or wrongly reported: {wrong:?}");
    Ok(())
}

fn matches_lto(language: &str, compiler: &str) -> Outcome {
    let command = format!("{compiler} -O2 -flto");
    let link = machine::shell(
        build(language, &command, &command).path(),
        &format!("{command} -Wlto-type-mismatch -Wodr user.o owner.o"),
    );
    let warnings = shown(&link);
    let by_gcc: Names = warnings
        .lines()
        .filter(|line| line.contains("warning:"))
        .flat_map(marked)
        .filter(|name| name.starts_with("bad_"))
        .collect();
    assert!(by_gcc.len() > 10, "{warnings}");
    let command = format!("{compiler} -O2 -g");
    let found = reported(build(language, &command, &command).path());
    println!("GCC finds {}, and ldlint {}", by_gcc.len(), found.len());
    assert!(
        by_gcc.is_subset(&found),
        "only GCC finds {:?}",
        by_gcc.difference(&found)
    );
    Ok(())
}

fn survives_damage(language: &str, compiler: &str) -> Outcome {
    let folder = build(language, compiler, compiler);
    let sound = fs::read(folder.path().join("owner.o"))?;
    // A second copy clashes with the first, so that its lines are read too.
    fs::write(folder.path().join("user.o"), &sound)?;
    let file = object::File::parse(&*sound)?;
    let debug = file
        .sections()
        .filter(|section| section.name().is_ok_and(|name| name.starts_with(".debug")));
    let ranges: Vec<(u64, u64)> = debug.filter_map(|section| section.file_range()).collect();
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..25 {
        let mut bytes = sound.clone();
        for _ in 0..4 {
            let (start, size) = ranges[random.usize(..ranges.len())];
            bytes[random.u64(start..start + size) as usize] = random.u8(..);
        }
        fs::write(folder.path().join("owner.o"), bytes)?;
        assert!(report(folder.path())["summary"]["errors"].as_u64() > Some(0));
    }
    Ok(())
}
