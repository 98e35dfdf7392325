//! Reads a `.case` file. `testdata/cases/README.md` gives the format.

use std::collections::BTreeSet;

use crate::machine;

pub const SEVERITIES: [&str; 3] = ["error", "warning", "note"];
const OTHER_EXPECTATIONS: [&str; 6] = ["links", "fails", "mends", "says", "never", "exit"];

const TOOLS: [&str; 16] = [
    "gcc", "g++", "ar", "make", "cmake", "ninja", "rustc", "ccache", "mold", "ld.gold", "ld.lld", "ld64.lld",
    "lld-link", "clang", "clang++", "iconv",
];
const TOOL_PREFIXES: [&str; 4] = ["llvm-", "i686-w64-mingw32-", "x86_64-w64-mingw32-", "arm-none-eabi-"];

#[derive(Default)]
pub struct Case {
    pub steps: Vec<Step>,
    pub files: Vec<File>,
    /// The programs and files that the machine must have.
    pub needs: BTreeSet<String>,
}

pub struct File {
    pub name: String,
    pub content: String,
}

pub struct Step {
    pub kind: Kind,
    pub command: String,
    /// Each line below the command, as its first word and the rest.
    pub expected: Vec<(String, String)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    MustSucceed,
    MustFail,
    Ldlint,
}

impl Case {
    pub fn parse(text: &str) -> Self {
        let mut case = Self::default();
        case.needs.insert(machine::HOST.to_owned());

        for line in text.lines() {
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            if let Some(name) = line.strip_prefix("-- ").and_then(|rest| rest.strip_suffix(" --")) {
                case.files.push(File {
                    name: name.to_owned(),
                    content: String::new(),
                });
            } else if let Some(file) = case.files.last_mut() {
                file.content.extend([line, "\n"]);
            } else if let Some(need) = line.strip_prefix("# needs ") {
                case.needs.insert(need.to_owned());
            } else if let Some(kind) = Kind::of_mark(word) {
                case.needs.extend(rest.split([' ', ';', '(']).filter_map(need_of));
                case.steps.push(Step {
                    kind,
                    command: rest.to_owned(),
                    expected: Vec::new(),
                });
            } else if SEVERITIES.contains(&word) || OTHER_EXPECTATIONS.contains(&word) {
                case.steps
                    .last_mut()
                    .unwrap()
                    .expected
                    .push((word.to_owned(), rest.to_owned()));
            } else {
                assert!(matches!(word, "#" | ""), "cannot read the line {line:?}");
            }
        }
        case
    }
}

impl Kind {
    fn of_mark(mark: &str) -> Option<Self> {
        match mark {
            "$" => Some(Self::MustSucceed),
            "!" => Some(Self::MustFail),
            ">" => Some(Self::Ldlint),
            _ => None,
        }
    }
}

impl Step {
    pub fn values(&self, word: &str) -> Vec<&str> {
        self.expected
            .iter()
            .filter(|(key, _)| key == word)
            .map(|(_, rest)| rest.as_str())
            .collect()
    }

    pub fn has(&self, word: &str) -> bool {
        !self.values(word).is_empty()
    }
}

fn need_of(word: &str) -> Option<String> {
    match word {
        "-m32" => Some("/usr/lib32/libstdc++.so.6".to_owned()),
        "-fuse-ld=lld" => Some("ld.lld".to_owned()),
        "-fuse-ld=mold" => Some("mold".to_owned()),
        _ if TOOLS.contains(&word) => Some(word.to_owned()),
        _ if TOOL_PREFIXES.iter().any(|prefix| word.starts_with(prefix)) => Some(word.to_owned()),
        _ => None,
    }
}
