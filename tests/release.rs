//! The configuration, the baseline and the CI reports, on objects that need no compiler.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, SymbolFlags, SymbolKind, SymbolScope};
use serde_json::Value;

struct Project(tempfile::TempDir);

impl Project {
    /// With `pad.o`, which defines `pad_left` and `stray`.
    fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.object("pad.o", BinaryFormat::Elf, &["pad_left", "stray"]);
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn object(&self, name: &str, format: BinaryFormat, functions: &[&str]) {
        let mut object = Object::new(format, Architecture::X86_64, Endianness::Little);
        let text = object.section_id(StandardSection::Text);
        for function in functions {
            let value = object.append_section_data(text, &[0xc3], 1);
            object.add_symbol(Symbol {
                name: function.as_bytes().to_vec(),
                value,
                size: 1,
                kind: SymbolKind::Text,
                scope: SymbolScope::Dynamic,
                weak: false,
                section: SymbolSection::Section(text),
                flags: SymbolFlags::None,
            });
        }
        self.write(name, object.write().unwrap());
    }

    /// Checks the exit status, and returns both streams.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ldlint"));
        let output = command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}\n{text}");
        text
    }

    #[track_caller]
    fn says(&self, arguments: &str, status: i32, phrase: &str) {
        let text = self.run(arguments, status);
        assert!(text.contains(phrase), "{arguments} lacks {phrase:?}:\n{text}");
    }
}

fn as_windows_saves(text: &str) -> [Vec<u8>; 2] {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.into_bytes(),
    ]
}

#[test]
fn a_fault_in_the_configuration_gives_its_line_and_the_fix() {
    let project = Project::new();
    for (config, phrase) in [
        (
            "\nprefixes = 'a'",
            "ldlint.toml: line 2: there is no key `prefixes`; did you mean `prefix`?",
        ),
        (
            "deny = [\n'lto-only',\n'writeable-global']",
            "line 3: there is no rule `writeable-global`; did you mean `writable-global`?",
        ),
        (
            "[[exception]]\nrule = 'lto-only'\nmembr = 'a'",
            "line 3: there is no key `membr` under `[[exception]]`",
        ),
        ("\n[[exception]]\nrule = 'lto-only'", "line 2: an exception needs"),
        (
            "[may-depend-on]\nlibcore.a = []",
            "line 2: `libcore` must be a string or a list; put a name with a dot",
        ),
        ("deep = 'yes'", "line 1: `deep` must be true or false"),
        ("prefix = ['']", "line 1: `prefix` has an empty string"),
        ("\n\nprefix = [", "line 3: "),
        ("future = 1\nschema = 2", "line 2: this ldlint reads `schema = 1` only"),
    ] {
        project.write("ldlint.toml", config);
        project.says("pad.o", 2, phrase);
    }
    project.says("pad.o --config absent.toml", 2, "absent.toml: there is no such file");
}

#[test]
fn files_read_alike_as_windows_saves_them() {
    let project = Project::new();
    let files = [
        (
            "ldlint.toml",
            "schema = 1\nexports = 'pad.txt'\nbaseline = 'known.json'\n",
        ),
        ("pad.txt", "pad_left\npad_right\n"),
        (
            "known.json",
            "{\"schema\": 1,\n\"accepted\": [{\"rule\": \"missing-export\", \"name\": \"pad_right\"}]}\n",
        ),
    ];
    files.iter().for_each(|(name, text)| project.write(name, text));
    let plain = project.run("pad.o", 1);
    assert!(plain.contains("1 error") && plain.contains("1 accepted"), "{plain}");
    for form in 0..2 {
        files
            .iter()
            .for_each(|(name, text)| project.write(name, &as_windows_saves(text)[form]));
        assert_eq!(project.run("pad.o", 1), plain);
    }
}

#[test]
fn a_flag_for_a_whole_rule_replaces_the_configured_levels() {
    let project = Project::new();
    project.write(
        "ldlint.toml",
        "prefix = 'x'\ndeny = 'unprefixed-export:stray'\nallow = 'unprefixed-export:pad_*'",
    );
    project.says("pad.o", 1, "1 error, 0 warnings");
    project.says("pad.o --warn unprefixed-export", 0, "0 errors, 1 warning");
}

#[test]
fn a_baseline_serves_another_platform_and_names_what_is_mended() {
    let project = Project::new();
    project.says("pad.o --prefix x --write-baseline known.json", 0, "2 accepted");
    project.object("mac/pad.o", BinaryFormat::MachO, &["stray"]);
    let text = project.run("mac --prefix x --baseline known.json", 0);
    assert!(
        text.contains("`pad_left` matches no finding") && !text.contains("stray"),
        "{text}"
    );
    project.object("mac/pad.o", BinaryFormat::MachO, &["stray", "new"]);
    project.says("mac --prefix x --baseline known.json", 1, "`new` is global");
}

#[test]
fn a_baseline_may_grow_but_not_change_its_meaning() {
    let project = Project::new();
    let entries = r#"[{"rule": "unprefixed-export", "name": "stray", "why": "old"}, {"rule": "future", "name": "x"}]"#;
    project.write(
        "known.json",
        format!(r#"{{"schema": 1, "more": [], "accepted": {entries}}}"#),
    );
    project.says("pad.o --prefix pad_ --baseline known.json", 0, "1 accepted");
    project.write("known.json", r#"{"schema": 2}"#);
    project.says("pad.o --baseline known.json", 2, "needs a newer ldlint");
    project.write(
        "known.json",
        b"{\"schema\": 1, \"accepted\": [{\"rule\": \"lto-only\", \"name\": \"gr\xf6\xdfe\"}]}",
    );
    project.says("pad.o --baseline known.json", 2, "invalid unicode");
    project.write("known.json", project.run("pad.o --format json", 0));
    project.says("pad.o --baseline known.json", 2, "known.json: it is not a baseline");
}

#[test]
fn writing_a_baseline_loses_nothing() {
    let project = Project::new();
    project.run("pad.o --prefix pad_ --write-baseline known.json", 0);
    let contents = || ["known.json", "pad.o"].map(|name| fs::read(project.path(name)).unwrap());
    let before = contents();
    project.says(
        "pad.o absent.o --write-baseline known.json",
        2,
        "known.json was not written",
    );
    project.says("--write-baseline pad.o", 2, "would replace an object");
    project.says("pad.o --write-baseline .", 2, "not a plain file");
    project.says(
        "pad.o --write-baseline absent/known.json",
        2,
        "absent/known.json: cannot write",
    );
    assert_eq!(contents(), before);
    assert_eq!(fs::read_dir(&project.0).unwrap().count(), 2);
}

#[test]
fn a_fingerprint_outlasts_a_move_and_tells_findings_apart() {
    let project = Project::new();
    let fingerprints = |path: &str| {
        let sarif: Value = serde_json::from_str(&project.run(&format!("{path} --prefix x --format sarif"), 1)).unwrap();
        [0, 1].map(|at| {
            sarif["runs"][0]["results"][at]["partialFingerprints"]["ldlint/v1"]
                .as_str()
                .unwrap()
                .to_owned()
        })
    };
    project.object("moved/other.o", BinaryFormat::Elf, &["stray", "pad_left"]);
    let [first, second] = fingerprints("pad.o");
    assert_ne!(first, second);
    assert_eq!(fingerprints("moved"), [first, second]);
}

#[test]
fn a_name_cannot_start_a_workflow_command() {
    let project = Project::new();
    project.object("a,b.o", BinaryFormat::Elf, &["x%0A\n::error::forged"]);
    let text = project.run("a,b.o --prefix pad_ --format github --allow lto-only:##[error]", 1);
    let lines: Vec<&str> = text.lines().collect();
    assert!(
        lines[0].starts_with("::error file=a%2Cb.o,title=ldlint%3A unprefixed-export::`x%250A\\n::"),
        "{text}"
    );
    assert!(
        lines[1..]
            .iter()
            .all(|line| line.starts_with("ldlint: ") && !line.contains("##[")),
        "{text}"
    );
}
