//! Runs the files of `testdata/cases`, whose README gives their format.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::machine::{self, shown};
use crate::{Outcome, trial};

const SEVERITIES: [&str; 3] = ["error", "warning", "note"];
const TEXT_ONLY_COMMANDS: [&str; 5] = ["why", "symbols", "graph", "includes", "explain"];
const TOOLS: [&str; 16] = [
    "gcc", "g++", "ar", "make", "cmake", "ninja", "rustc", "ccache", "mold", "ld.gold", "ld.lld", "ld64.lld",
    "lld-link", "clang", "clang++", "iconv",
];
const TOOL_PREFIXES: [&str; 4] = ["llvm-", "i686-w64-mingw32-", "x86_64-w64-mingw32-", "arm-none-eabi-"];

struct Step {
    kind: char,
    command: String,
    expected: Vec<(String, String)>,
}

#[derive(Default)]
struct Case {
    steps: Vec<Step>,
    files: Vec<(String, String)>,
    needs: BTreeSet<String>,
}

pub fn trials() -> Vec<Trial> {
    let root = machine::project("testdata/cases");
    let paths = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let load = |path: std::path::PathBuf| {
        let case = Case::parse(&fs::read_to_string(&path).unwrap());
        let needs = case.needs.clone();
        let name = path.strip_prefix(&root).unwrap().with_extension("").display().to_string();
        trial(&name, &needs.iter().map(String::as_str).collect::<Vec<_>>(), move || case.run())
    };
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "case")).map(load).collect()
}

impl Case {
    fn parse(text: &str) -> Self {
        let mut case = Self { needs: [machine::HOST.to_owned()].into(), ..Self::default() };
        for line in text.lines() {
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            if let Some(name) = line.strip_prefix("-- ").and_then(|rest| rest.strip_suffix(" --")) {
                case.files.push((name.to_owned(), String::new()));
            } else if let Some((_, content)) = case.files.last_mut() {
                content.extend([line, "\n"]);
            } else if let Some(need) = line.strip_prefix("# needs ") {
                case.needs.insert(need.to_owned());
            } else if matches!(word, "$" | "!" | ">") {
                case.needs.extend(rest.split([' ', ';', '(']).filter_map(need_of));
                case.steps.push(Step { kind: word.parse().unwrap(), command: rest.to_owned(), expected: Vec::new() });
            } else if SEVERITIES.contains(&word) || ["links", "fails", "says", "never", "exit"].contains(&word) {
                case.steps.last_mut().unwrap().expected.push((word.to_owned(), rest.to_owned()));
            } else {
                assert!(matches!(word, "#" | ""), "cannot read the line {line:?}");
            }
        }
        case
    }

    fn run(&self) -> Outcome {
        let folder = tempfile::tempdir()?;
        for (name, content) in &self.files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap())?;
            fs::write(path, content)?;
        }
        self.steps.iter().try_for_each(|step| {
            step.run(folder.path()).map_err(|why| format!("{} {}\n{why}", step.kind, step.command).into())
        })
    }
}

fn need_of(word: &str) -> Option<String> {
    match word {
        "-m32" => Some("/usr/lib32/libstdc++.so.6".to_owned()),
        "-fuse-ld=lld" => Some("ld.lld".to_owned()),
        "-fuse-ld=mold" => Some("mold".to_owned()),
        _ => (TOOLS.contains(&word) || TOOL_PREFIXES.iter().any(|prefix| word.starts_with(prefix)))
            .then(|| word.to_owned()),
    }
}

fn ensure(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

fn check_toolchain(output: &std::process::Output, succeeds: bool) -> Result<(), String> {
    ensure(output.status.success() == succeeds && output.status.code() != Some(127), || {
        format!("the command disagrees with the case:\n{}", shown(output))
    })
}

impl Step {
    fn values(&self, word: &str) -> Vec<&str> {
        self.expected.iter().filter(|(key, _)| key == word).map(|(_, rest)| rest.as_str()).collect()
    }

    fn has(&self, word: &str) -> bool {
        !self.values(word).is_empty()
    }

    fn run(&self, folder: &Path) -> Result<(), String> {
        if self.kind != '>' {
            return check_toolchain(&machine::shell(folder, &self.command), self.kind == '$');
        }
        let words = shlex::split(&self.command).unwrap();
        let dashes = words.iter().position(|word| word == "--").unwrap_or(words.len());
        let output = machine::run(folder, &words);
        let text = shown(&output);
        let status = self.values("exit").first().map_or(i32::from(self.has("error")), |status| status.parse().unwrap());
        let refused = status == 2 && !self.has("error");
        if !refused && !words.get(1).is_some_and(|command| TEXT_ONLY_COMMANDS.contains(&command.as_str())) {
            let answer = machine::run(
                folder,
                &[&words[..dashes], &["--format".into(), "json".into()], &words[dashes..]].concat(),
            );
            let report = serde_json::from_slice(&answer.stdout)
                .map_err(|error| format!("no JSON report ({error}):\n{}", shown(&answer)))?;
            self.check_report(&report).map_err(|why| format!("{why}\n{text}"))?;
        }
        ensure(output.status.code() == Some(status), || format!("{}, expected {status}:\n{text}", output.status))?;
        for phrase in self.values("says") {
            ensure(text.contains(phrase), || format!("the output lacks {phrase:?}:\n{text}"))?;
        }
        for phrase in self.values("never") {
            ensure(!text.contains(phrase), || format!("the output has {phrase:?}:\n{text}"))?;
        }
        if self.has("links") || self.has("fails") {
            check_toolchain(&machine::run(folder, &words[dashes + 1..]), self.has("links"))?;
        }
        Ok(())
    }

    fn check_report(&self, report: &Value) -> Result<(), String> {
        let line = |finding: &Value| {
            ["severity", "rule", "symbol"].map(|field| finding[field].as_str().unwrap_or("-")).join(" ")
        };
        let found: Vec<String> = report["findings"].as_array().unwrap().iter().map(line).collect();
        let wanted: Vec<String> = self
            .expected
            .iter()
            .filter(|(word, _)| SEVERITIES.contains(&word.as_str()))
            .map(|(word, rest)| format!("{word} {rest}"))
            .collect();
        let fits =
            |found: &String, wanted: &String| globset::Glob::new(wanted).unwrap().compile_matcher().is_match(found);
        let missing: Vec<_> = wanted.iter().filter(|wanted| !found.iter().any(|found| fits(found, wanted))).collect();
        let extra: Vec<_> = found
            .iter()
            .filter(|found| !found.starts_with("note") && !wanted.iter().any(|wanted| fits(found, wanted)))
            .collect();
        ensure(missing.is_empty() && extra.is_empty(), || format!("missing {missing:?}, unexpected {extra:?}"))?;
        let verdict = &report["links"][0]["succeeds"];
        ensure(!self.has("links") && !self.has("fails") || *verdict == self.has("links"), || {
            format!("wrong verdict: {verdict}")
        })
    }
}
