//! The recipes of the manual, real libraries against `nm`, and SARIF against its schema.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;
use serde_json::Value;

use crate::machine::{self, HOST, shown};
use crate::manual::{blocks, replay};
use crate::{Outcome, trial};

const PNG: &str = "/usr/lib/x86_64-linux-gnu/libpng16.a";
const PQ: &str = "/usr/lib/x86_64-linux-gnu/libpq.a";
const BUILD_TOOLS: [&str; 4] = [HOST, "make", "gcc", "ar"];
/// Debian's own Python, which sees Debian's packages.
const PYTHON: &str = "/usr/bin/python3";
const JSONSCHEMA: &str = "/usr/lib/python3/dist-packages/jsonschema";

pub fn trials() -> Vec<Trial> {
    let schema = sarif_schema().display().to_string();
    vec![
        trial("release/recipes", &BUILD_TOOLS, || follow("docs/release.md")),
        trial("release/configuration-page", &BUILD_TOOLS, || {
            follow("docs/configuration.md")
        }),
        trial("release/libpng-prefix", &[HOST, "nm", PNG], prefixes_agree_with_nm),
        trial("release/libpq-imports", &[HOST, "nm", PQ], bans_agree_with_nm),
        trial(
            "release/sarif-schema",
            &[&BUILD_TOOLS[..], &[JSONSCHEMA, &schema]].concat(),
            sarif_is_valid,
        ),
    ]
}

fn built_project(flags: &str) -> std::io::Result<tempfile::TempDir> {
    let folder = tempfile::tempdir()?;
    for entry in fs::read_dir(machine::project("testdata/cases/release/recipes"))? {
        let entry = entry?;
        fs::copy(entry.path(), folder.path().join(entry.file_name()))?;
    }
    let made = machine::run(folder.path(), &["make", &format!("CFLAGS={flags}")]);
    assert!(made.status.success(), "{}", shown(&made));
    Ok(folder)
}

/// A `toml` block is the configuration until the next heading, a `text` block is the file that its
/// first line names, and each command of a `console` block must print the lines that follow it.
fn follow(page: &str) -> Outcome {
    let (folder, mut commands) = (built_project("")?, 0);
    let config = folder.path().join("ldlint.toml");
    for section in fs::read_to_string(machine::project(page))?.split("\n## ") {
        fs::write(&config, "")?;
        for (kind, body) in blocks(section) {
            match kind {
                "toml" => fs::write(&config, body)?,
                "text" => fs::write(folder.path().join(&body.lines().next().unwrap()[2..]), body)?,
                _ => commands += replay(folder.path(), body),
            }
        }
    }
    assert!(commands > 0, "{page} has no command");
    Ok(())
}

fn symbols_of(rule: &str, arguments: &[&str]) -> BTreeSet<String> {
    let output = machine::run(
        Path::new("/"),
        &[&["ldlint", "--no-config", "--format", "json"], arguments].concat(),
    );
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let findings = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|finding| finding["rule"] == rule);
    findings
        .map(|finding| finding["symbol"].as_str().unwrap().to_owned())
        .collect()
}

fn nm(flag: &str, library: &str, wanted: impl Fn(&str) -> bool) -> BTreeSet<String> {
    let output = machine::run(
        Path::new("/"),
        &["nm", "--extern-only", "--format=just-symbols", flag, library],
    );
    assert!(output.status.success(), "{}", shown(&output));
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter(|name| wanted(name))
        .map(str::to_owned)
        .collect()
}

fn prefixes_agree_with_nm() -> Outcome {
    for (prefix, is_kept) in [("png_", true), ("png_set_", false)] {
        let expected = nm("--defined-only", PNG, |name| !name.starts_with(prefix));
        assert_eq!(expected.is_empty(), is_kept);
        assert_eq!(symbols_of("unprefixed-export", &[PNG, "--prefix", prefix]), expected);
    }
    Ok(())
}

fn bans_agree_with_nm() -> Outcome {
    for (banned, is_kept) in [("exit", true), ("malloc", false)] {
        let expected = nm("--undefined-only", PQ, |name| name == banned);
        assert_eq!(expected.is_empty(), is_kept);
        assert_eq!(
            symbols_of("forbidden-import", &[PQ, "--forbid-imports", banned]),
            expected
        );
    }
    Ok(())
}

/// In the crate that `scripts/install-packages` has Cargo unpack.
fn sarif_schema() -> PathBuf {
    const INSIDE: &str = "serde-sarif-0.8.0/src/schema.json";
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let sources = home
        .unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".cargo"))
        .join("registry/src");
    let mut candidates = fs::read_dir(&sources)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path().join(INSIDE));
    candidates
        .find(|path| path.exists())
        .unwrap_or_else(|| sources.join("*").join(INSIDE))
}

fn sarif_is_valid() -> Outcome {
    let (folder, schema) = (built_project("-g")?, sarif_schema());
    fs::write(folder.path().join("a list"), "tiff_*\nabsent\n")?;
    let mut first_places = Vec::new();
    for command in [
        "libtiff.a libview.a --exports 'a list' --deny static-initializer --allow 'lto-only:unmatched'",
        "diff libtiff-1.a libtiff.a --notes",
        "libtiff.a /absent.a",
    ] {
        let sarif = machine::shell(folder.path(), &format!("ldlint {command} --format sarif")).stdout;
        fs::write(folder.path().join("report.sarif"), &sarif)?;
        let verdict = machine::run(
            folder.path(),
            &[
                PYTHON,
                "-m",
                "jsonschema",
                "-i",
                "report.sarif",
                schema.to_str().unwrap(),
            ],
        );
        assert!(verdict.status.success(), "{command}: {}", shown(&verdict));
        let place =
            &serde_json::from_slice::<Value>(&sarif)?["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        first_places.push(format!(
            "{}:{}",
            place["artifactLocation"]["uri"], place["region"]["startLine"]
        ));
    }
    assert_eq!(first_places[..2], [r#""a%20list":2"#, r#""tags-1.c":1"#]);
    Ok(())
}
