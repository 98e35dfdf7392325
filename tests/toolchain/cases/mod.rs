//! Runs the files of `testdata/cases`, and holds all that ldlint prints in each against its snapshot.

mod parse;

use std::fs;
use std::path::Path;
use std::process::Output;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::machine::{self, shown};
use crate::{Outcome, trial};
use parse::{Case, Kind, SEVERITIES, Step};

const TEXT_ONLY_COMMANDS: [&str; 5] = ["why", "symbols", "graph", "includes", "explain"];

type Checked<T = ()> = Result<T, String>;

pub fn trials() -> Vec<Trial> {
    let root = machine::project("testdata/cases");
    let mut trials = Vec::new();
    for entry in walkdir::WalkDir::new(&root).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|extension| extension != "case") {
            continue;
        }
        let case = Case::parse(&fs::read_to_string(&path).unwrap());
        let name = path
            .strip_prefix(&root)
            .unwrap()
            .with_extension("")
            .display()
            .to_string();
        let needs = case.needs.clone();
        let needs: Vec<&str> = needs.iter().map(String::as_str).collect();
        trials.push(trial(&name, &needs, move || {
            run_case(&case, &path.with_extension("snap"))
        }));
    }
    trials
}

fn run_case(case: &Case, snapshot: &Path) -> Outcome {
    let temporary = tempfile::tempdir()?;
    let folder = temporary.path();
    for file in &case.files {
        let path = folder.join(&file.name);
        fs::create_dir_all(path.parent().unwrap())?;
        fs::write(path, &file.content)?;
    }

    let mut transcript = String::new();
    for step in &case.steps {
        let in_step = |why: String| format!("{}\n{why}", step.command);
        if step.kind == Kind::Ldlint {
            let text = run_ldlint(step, folder).map_err(in_step)?;
            transcript.push_str(&format!("> {}\n{text}\n", step.command));
        } else {
            let output = machine::shell(folder, &step.command);
            check_toolchain(&output, step.kind == Kind::MustSucceed).map_err(in_step)?;
        }
    }
    if transcript.is_empty() {
        return Ok(());
    }
    check_snapshot(&without_random_names(&transcript, folder), snapshot)
}

/// Hides the names of the case's folder and of ldlint's own temporary folders.
fn without_random_names(transcript: &str, folder: &Path) -> String {
    let transcript = transcript.replace(&folder.display().to_string(), "/CASE");
    let scratch = std::env::temp_dir().join("ldlint-").display().to_string();
    let mut parts = transcript.split(&scratch);
    let mut cleaned = parts.next().unwrap().to_owned();
    for part in parts {
        cleaned.push_str("/SCRATCH");
        cleaned.push_str(part.trim_start_matches(char::is_alphanumeric));
    }
    cleaned
}

fn check_snapshot(transcript: &str, snapshot: &Path) -> Outcome {
    let expected = snapbox::Data::read_from(snapshot, Some(snapbox::data::DataFormat::Text)).raw();
    let assert = snapbox::Assert::new().action_env(snapbox::assert::DEFAULT_ACTION_ENV);
    Ok(assert.try_eq(Some(&"ldlint"), transcript.into(), expected)?)
}

/// Checks the step's expectations, and returns all that ldlint has to say, its notes included.
fn run_ldlint(step: &Step, folder: &Path) -> Checked<String> {
    let words = shlex::split(&step.command).unwrap();
    let dashes = words.iter().position(|word| word == "--").unwrap_or(words.len());
    let run_with = |flag: &str| {
        machine::run(
            folder,
            &[&words[..dashes], &[flag.to_owned()], &words[dashes..]].concat(),
        )
    };

    let output = machine::run(folder, &words);
    let text = shown(&output);
    let status = match step.values("exit").first() {
        Some(status) => status.parse().unwrap(),
        None => i32::from(step.has("error")),
    };

    let is_refused = status == 2 && !step.has("error");
    let is_text_only = words
        .get(1)
        .is_some_and(|command| TEXT_ONLY_COMMANDS.contains(&command.as_str()));
    let mut has_notes = false;
    if !is_refused && !is_text_only {
        let answer = run_with("--format=json");
        let report: Value = serde_json::from_slice(&answer.stdout)
            .map_err(|error| format!("no JSON report ({error}):\n{}", shown(&answer)))?;
        check_report(step, &report).map_err(|why| format!("{why}\n{text}"))?;
        check_mended(step, &report, folder).map_err(|why| format!("{why}\n{text}"))?;
        has_notes = report["summary"]["notes"] != 0;
    }
    check_text(step, &text)?;
    if output.status.code() != Some(status) {
        return Err(format!("{}, expected {status}:\n{text}", output.status));
    }

    let hides_notes = has_notes && !words.iter().any(|word| word == "--notes");
    let whole_text = if hides_notes { shown(&run_with("--notes")) } else { text };
    if step.has("links") || step.has("fails") {
        check_toolchain(&machine::run(folder, &words[dashes + 1..]), step.has("links"))?;
    }
    Ok(whole_text)
}

/// Runs every mended command for real, in a copy of the folder, so that its output is in no later step's way.
fn check_mended(step: &Step, report: &Value, folder: &Path) -> Checked {
    let links = report["links"].as_array().into_iter().flatten();
    let mended: Vec<&Value> = links.filter(|link| !link["mended"].is_null()).collect();
    if step.has("mends") && mended.is_empty() {
        return Err("no mended command is offered".to_owned());
    }

    for link in mended {
        let words: Vec<String> = serde_json::from_value(link["mended"].clone()).unwrap();
        // Microsoft's and Apple's own linkers are not here, and nor are the programs of a log from Windows.
        if link["linker"] == "link.exe" || link["linker"] == "ld64" || words[0].starts_with("C:") {
            continue;
        }
        let copy = tempfile::tempdir().unwrap();
        machine::run(
            folder,
            &["cp".as_ref(), "-a".as_ref(), ".".as_ref(), copy.path().as_os_str()],
        );
        let line = shlex::try_join(words.iter().map(String::as_str)).unwrap();
        let output = machine::run(
            &copy.path().join(link["folder"].as_str().unwrap()),
            &[&["env".to_owned()], &words[..]].concat(),
        );
        check_toolchain(&output, true).map_err(|why| format!("mended: {line}\n{why}"))?;
    }
    Ok(())
}

fn check_toolchain(output: &Output, must_succeed: bool) -> Checked {
    const COMMAND_NOT_FOUND: i32 = 127;
    if output.status.success() != must_succeed || output.status.code() == Some(COMMAND_NOT_FOUND) {
        return Err(format!("the command disagrees with the case:\n{}", shown(output)));
    }
    Ok(())
}

fn check_text(step: &Step, text: &str) -> Checked {
    for phrase in step.values("says") {
        if !text.contains(phrase) {
            return Err(format!("the output lacks {phrase:?}:\n{text}"));
        }
    }
    for phrase in step.values("never") {
        if text.contains(phrase) {
            return Err(format!("the output has {phrase:?}:\n{text}"));
        }
    }
    Ok(())
}

fn check_report(step: &Step, report: &Value) -> Checked {
    let mut found = Vec::new();
    for finding in report["findings"].as_array().unwrap() {
        let fields = ["severity", "rule", "symbol"].map(|field| finding[field].as_str().unwrap_or("-"));
        found.push(fields.join(" "));
    }
    let mut wanted = Vec::new();
    for (word, rest) in &step.expected {
        if SEVERITIES.contains(&word.as_str()) {
            wanted.push(format!("{word} {rest}"));
        }
    }

    let fits = |found: &str, wanted: &str| globset::Glob::new(wanted).unwrap().compile_matcher().is_match(found);
    let missing: Vec<_> = wanted
        .iter()
        .filter(|wanted| !found.iter().any(|found| fits(found, wanted)))
        .collect();
    // The snapshot holds the notes.
    let is_unexpected =
        |found: &&String| !found.starts_with("note") && !wanted.iter().any(|wanted| fits(found, wanted));
    let unexpected: Vec<_> = found.iter().filter(is_unexpected).collect();
    if !missing.is_empty() || !unexpected.is_empty() {
        return Err(format!("missing {missing:?}, unexpected {unexpected:?}"));
    }

    let verdict = &report["links"][0]["succeeds"];
    let expects_verdict = step.has("links") || step.has("fails");
    if expects_verdict && *verdict != step.has("links") {
        return Err(format!("wrong verdict: {verdict}"));
    }
    check_failure_has_error(report)
}

/// A link that is foreseen to fail must never pass as clean.
pub fn check_failure_has_error(report: &Value) -> Checked {
    let mut links = report["links"].as_array().into_iter().flatten();
    let mut findings = report["findings"].as_array().into_iter().flatten();
    let has_failure = links.any(|link| link["succeeds"] == false);
    let has_error = findings.any(|finding| finding["severity"] == "error");
    if has_failure && !has_error {
        return Err("a link is foreseen to fail, but the report has no error".to_owned());
    }
    Ok(())
}
