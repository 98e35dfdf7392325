//! The file of accepted findings.

use std::io;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;
use serde::Deserialize;

use super::Identity;
use crate::input::{replacement, text};
use crate::model::{Error, Finding, Report, Result, Severity};

/// Rises only if a field changes its meaning. Readers pass over the fields that they do not know.
const SCHEMA: u32 = 1;

#[derive(Clone)]
pub(crate) enum Baseline {
    Read(PathBuf),
    Write(PathBuf),
}

#[derive(Deserialize)]
struct Version {
    schema: u32,
}

#[derive(Deserialize)]
struct Stored {
    accepted: Vec<Identity>,
}

impl Baseline {
    /// Takes the accepted findings out of the report, and counts them.
    pub fn apply(&self, report: &mut Report, was_run: &dyn Fn(&str) -> bool) -> Result<()> {
        let acceptable = report.findings.iter().filter(|finding| is_acceptable(finding));
        let found: Vec<Identity> = acceptable.map(Identity::of).collect();

        let summary = &mut report.summary;
        let entries = match self {
            Self::Read(path) => read(path)?,
            Self::Write(path) if !summary.complete => {
                summary
                    .remarks
                    .push(format!("{} was not written: the audit is incomplete", path.display()));
                return Ok(());
            }
            Self::Write(path) => {
                let entries = found.iter().cloned().sorted().dedup().collect_vec();
                write(path, &entries)
                    .map_err(|error| Error::file(path, format!("cannot write the baseline: {error}")))?;
                summary.remarks.push(format!("wrote the baseline {}", path.display()));
                entries
            }
        };

        let present: HashSet<_> = found.iter().flat_map(Identity::keys).collect();
        for entry in &entries {
            let is_present = entry.keys().iter().any(|key| present.contains(key));
            if was_run(&entry.rule) && !is_present {
                summary.unmatched.push(format!("the baseline's entry {entry}"));
            }
        }

        let accepted: HashSet<_> = entries.iter().flat_map(Identity::keys).collect();
        let total = report.findings.len();
        report.findings.retain(|finding| {
            !is_acceptable(finding) || !Identity::of(finding).keys().iter().any(|key| accepted.contains(key))
        });
        summary.accepted = total - report.findings.len();
        Ok(())
    }
}

/// Notes fail nothing, and a gap in the audit is never accepted.
fn is_acceptable(finding: &Finding) -> bool {
    finding.severity != Severity::Note && finding.rule != "unreadable-input"
}

fn read(path: &Path) -> Result<Vec<Identity>> {
    // JSON is Unicode, so other bytes are refused, where guessing a code page could change a name.
    let source = text::read_bytes(path)?;
    let invalid = |error| {
        Error::file(
            path,
            format!("it is not a baseline ({error}); --write-baseline writes one"),
        )
    };
    let Version { schema } = serde_json::from_slice(&source).map_err(invalid)?;
    if schema > SCHEMA {
        return Err(Error::file(
            path,
            format!("this baseline has schema {schema}, which needs a newer ldlint"),
        ));
    }
    serde_json::from_slice(&source)
        .map(|Stored { accepted }| accepted)
        .map_err(invalid)
}

/// One entry a line, so that a change reads well as a diff.
fn write(path: &Path, entries: &[Identity]) -> io::Result<()> {
    let lines: Vec<String> = entries.iter().map(serde_json::to_string).try_collect()?;
    let lines = lines.iter().map(|line| format!("\n    {line}")).join(",");
    let contents = format!("{{\n  \"schema\": {SCHEMA},\n  \"accepted\": [{lines}\n  ]\n}}\n");
    replacement::replace(path, contents.as_bytes())
}
