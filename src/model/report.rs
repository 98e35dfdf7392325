//! The result of an audit.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Finding, Severity};

/// Everything that an audit found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Errors first, then warnings and notes.
    pub findings: Vec<Finding>,
    /// The totals.
    pub summary: Summary,
    /// The verdict on each link command, where any was given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) links: Vec<Verdict>,
    /// The links are those of a whole build, and not ones that the user asked about.
    #[serde(skip)]
    pub(crate) has_recorded_links: bool,
    /// The library that needs, the library that supplies, and the number of names.
    #[serde(skip)]
    pub(crate) graph: Vec<(String, String, usize)>,
}

/// The totals of an audit.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Objects, members and images audited.
    pub units: usize,
    /// Their global definitions and references.
    pub symbols: usize,
    /// Where builds recorded links: the units that none of those covers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) inferred_units: Option<usize>,
    /// The targets among them, such as `x86_64-elf`.
    pub targets: Vec<String>,
    /// Findings that are errors.
    pub errors: usize,
    /// Findings that are warnings.
    pub warnings: usize,
    /// Findings that are notes.
    pub notes: usize,
    /// Errors and warnings that the baseline accepts. They are not among the findings.
    pub accepted: usize,
    /// The exceptions and baseline entries that match no finding.
    pub unmatched: Vec<String>,
    /// The libraries that the inputs need, as linker flags or paths, in an order that links.
    pub needs: Vec<String>,
    /// What was not checked, or is otherwise worth a line beside the totals.
    pub remarks: Vec<String>,
    /// False where an input was unreadable or a verdict unknown.
    pub complete: bool,
}

/// What one link command will do.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub linker: String,
    pub output: String,
    /// None where it cannot be known.
    pub succeeds: Option<bool>,
    /// Why it cannot be known.
    pub reason: Option<String>,
    pub undefined: Vec<String>,
    pub duplicates: Vec<String>,
    pub loaded: Vec<Loaded>,
    /// Where the command runs.
    pub folder: String,
    /// The words of a command that is foreseen to succeed in place of one that fails.
    pub mended: Option<Vec<String>>,
    /// How that differs, a phrase a change.
    pub changes: Vec<String>,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: the link with {} ", self.output, self.linker)?;
        match self.succeeds {
            Some(true) => f.write_str("succeeds"),
            Some(false) => f.write_str("fails"),
            None => write!(f, "cannot be foreseen: {}", self.reason.as_deref().unwrap_or_default()),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Loaded {
    pub path: String,
    pub member: Option<String>,
}

impl Report {
    /// Puts the findings in their final order, and counts them.
    pub(crate) fn tally(&mut self) {
        fn order(finding: &Finding) -> impl Ord {
            let place = finding
                .locations
                .first()
                .map(|location| (&location.path, &location.member));
            (
                finding.severity,
                finding.link,
                &finding.target,
                finding.rule,
                &finding.name,
                &finding.symbol,
                place,
            )
        }
        self.findings.sort_by(|a, b| order(a).cmp(&order(b)));
        let count = |severity: Severity| {
            self.findings
                .iter()
                .filter(|finding| finding.severity == severity)
                .count()
        };
        self.summary.errors = count(Severity::Error);
        self.summary.warnings = count(Severity::Warning);
        self.summary.notes = count(Severity::Note);
        self.summary.needs = self.summary.needs.drain(..).unique().collect();
    }
}
