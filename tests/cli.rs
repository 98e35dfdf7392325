//! The command's own behaviour, and the manual's claims about it. Nothing here needs a compiler.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Output, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn ldlint(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ldlint"));
    command
        .args(shlex::split(arguments).unwrap())
        .current_dir(ROOT)
        .env_remove("NO_COLOR")
        .env_remove("CLICOLOR_FORCE")
        .env_remove("CC");
    command
}

fn text(output: Output) -> String {
    String::from_utf8(output.stdout).unwrap()
}

fn run(arguments: &str) -> String {
    text(ldlint(arguments).output().unwrap())
}

#[test]
fn the_demo_needs_no_compiler() {
    let output = ldlint("testdata/demo").env("PATH", "").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let text = text(output);
    for format in ["-elf)", "-coff)", "-macho)"] {
        assert!(
            text.lines()
                .any(|line| line.starts_with("error[") && line.ends_with(format)),
            "{text}"
        );
    }
}

#[test]
fn console_examples_show_real_output() {
    let docs = fs::read_dir(Path::new(ROOT).join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().unwrap() == "md")
        .chain([Path::new(ROOT).join("README.md")]);
    let mut checked = 0;
    for page in pages.map(|path| fs::read_to_string(path).unwrap()) {
        let examples = page
            .split("```console\n")
            .skip(1)
            .flat_map(|rest| rest.split("```").next().unwrap().split("$ ldlint ").skip(1));
        for (arguments, shown) in examples
            .filter_map(|example| example.split_once('\n'))
            .filter(|(arguments, _)| arguments.contains("testdata/"))
        {
            assert_eq!(run(arguments).trim_end(), shown.trim_end(), "ldlint {arguments}");
            checked += 1;
        }
    }
    assert!(checked > 2);
}

#[test]
fn the_rules_page_is_current() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/rules.md")).unwrap();
    assert!(
        page == run("explain --markdown"),
        "run `cargo run -- explain --markdown > docs/rules.md`"
    );
}

#[test]
fn every_rule_has_a_case_where_it_fires() {
    let files = walkdir::WalkDir::new(Path::new(ROOT).join("testdata/cases"))
        .into_iter()
        .flatten();
    let cases: String = files.filter_map(|file| fs::read_to_string(file.path()).ok()).collect();
    let page = fs::read_to_string(Path::new(ROOT).join("docs/rules.md")).unwrap();
    let rules: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("## ")).collect();
    assert!(
        rules.contains(&"undefined-reference"),
        "docs/rules.md has a heading for each rule"
    );

    let listing = run("explain");
    for rule in rules {
        assert!(listing.contains(rule), "`ldlint explain` does not list {rule}");
        let fires = ["error", "warning", "note"]
            .iter()
            .any(|level| cases.contains(&format!("\n{level} {rule} ")));
        assert!(fires, "no case expects {rule}");
    }
}

#[test]
fn colour_is_only_for_a_terminal_unless_asked_for() {
    let is_coloured = |command: &mut Command| text(command.output().unwrap()).contains('\x1b');
    assert!(!is_coloured(&mut ldlint("testdata/demo")));
    assert!(is_coloured(&mut ldlint("--color always testdata/demo")));
    assert!(is_coloured(ldlint("testdata/demo").env("CLICOLOR_FORCE", "1")));
    assert!(!is_coloured(
        ldlint("testdata/demo").env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1")
    ));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = ldlint("testdata/demo")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let mut complaints = String::new();
    child.stderr.take().unwrap().read_to_string(&mut complaints).unwrap();
    assert_eq!((complaints.as_str(), child.wait().unwrap().code()), ("", Some(1)));
}

#[test]
fn threads_do_not_change_the_output() {
    let with_one = run("testdata/demo --format json -j1");
    let report: serde_json::Value = serde_json::from_str(&with_one).unwrap();
    assert!(
        report["findings"].as_array().unwrap().len() >= 3,
        "the demo has a fault in each format"
    );
    assert_eq!(with_one, run("-j 7 --format json check testdata/demo"));
}

#[test]
fn completions_and_the_manual_page_know_every_command() {
    for product in ["man", "bash", "zsh", "fish", "powershell"] {
        let generated = run(&format!("generate {product}")).replace("\\-", "-");
        assert!(
            ["includes", "write-baseline", "units"]
                .iter()
                .all(|word| generated.contains(word)),
            "{product}"
        );
    }
}
