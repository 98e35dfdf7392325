//! Each rule's example. It is a case of `testdata/cases/examples`, so the tests keep it true.
//!
//! Such a case has two runs of steps with a blank line between them: the fault, and then its
//! mending. Each starts with a comment. The files under `mended/` belong to the second.

use itertools::Itertools;

macro_rules! cases {
    ($($rule:literal,)*) => {
        &[$(($rule, include_str!(concat!("../../testdata/cases/examples/", $rule, ".case"))),)*]
    };
}

const CASES: &[(&str, &str)] = cases![
    "abi-mismatch",
    "added-symbol",
    "architecture-mismatch",
    "archive-index",
    "calling-convention-mismatch",
    "changed-symbol",
    "common-symbol",
    "declared-not-defined",
    "decorated-name",
    "deployment-target",
    "dllexport-in-static-library",
    "dllimport-mismatch",
    "dropped-initializer",
    "duplicate-definition",
    "duplicate-member-name",
    "duplicated-state",
    "executable-stack",
    "exported-not-declared",
    "external-dependency",
    "forbidden-dependency",
    "forbidden-import",
    "ignored-override",
    "incomplete-package",
    "initialization-order",
    "instruction-set-mismatch",
    "interposed-symbol",
    "kind-mismatch",
    "language-linkage-mismatch",
    "library-cycle",
    "link-order",
    "lto-mismatch",
    "lto-only",
    "missing-export",
    "missing-library",
    "missing-vtable",
    "no-exports",
    "non-pic-code",
    "odr-violation",
    "refused-option",
    "removed-symbol",
    "shadowed-definition",
    "signature-mismatch",
    "stale-member",
    "stale-object",
    "state-in-two-images",
    "static-extern-conflict",
    "static-initializer",
    "type-mismatch",
    "undefined-reference",
    "unexpected-export",
    "unprefixed-export",
    "unreadable-input",
    "unresolved-at-load",
    "unused-export",
    "writable-global",
];

pub(super) struct Example {
    pub faulty: Half,
    pub mended: Half,
}

#[derive(Default)]
pub(super) struct Half {
    /// What is wrong, or what mends it.
    pub caption: String,
    /// The files, and then the commands as a terminal would show them.
    pub listing: Vec<String>,
}

impl Example {
    pub fn of(rule: &str) -> Option<Self> {
        let (_, case) = CASES.iter().find(|(name, _)| *name == rule)?;
        let lines = case.lines().collect_vec();
        let first_file = lines.iter().position(|line| file_name(line).is_some())?;
        let (steps, files) = lines.split_at(first_file);
        let (fault, mending) = steps.split(|line| line.is_empty()).collect_tuple()?;

        let mut faulty = Half::default();
        let mut mended = Half::default();
        for file in files.chunk_by(|_, next| file_name(next).is_none()) {
            let is_mended = file_name(file[0])?.starts_with("mended/");
            let half = if is_mended { &mut mended } else { &mut faulty };
            half.add_file(file);
        }
        faulty.add_steps(fault);
        mended.add_steps(mending);
        Some(Self { faulty, mended })
    }
}

impl Half {
    fn add_file(&mut self, lines: &[&str]) {
        self.listing.extend(lines.iter().map(|&line| line.to_owned()));
        self.listing.push(String::new());
    }

    fn add_steps(&mut self, steps: &[&str]) {
        for line in steps {
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            match word {
                "#" => self.caption.push_str(rest),
                "$" | ">" => self.listing.push(format!("$ {rest}")),
                "!" => self.listing.push(format!("$ {rest}   # fails")),
                "error" | "warning" | "note" => {
                    let (rule, _symbol) = rest.split_once(' ').unwrap_or((rest, ""));
                    self.listing.push(format!("{word}[{rule}]: ..."));
                }
                // The other expectations are only for the test.
                _ => {}
            }
        }
    }
}

fn file_name(line: &str) -> Option<&str> {
    line.strip_prefix("-- ")?.strip_suffix(" --")
}
