//! What an examiner found, in the form in which it goes back to the supervisor.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use crate::model::{Finding, Location, Report, Role, Severity, SharedCause, Verdict};
use crate::rules;

#[derive(Serialize, Deserialize)]
pub(super) struct Examination {
    pub verdict: Verdict,
    /// Something was found that should stop the link, or might.
    pub expects_trouble: bool,
    /// The output and the first input.
    pub own_files: Vec<OsString>,
    findings: Vec<SentFinding>,
    graph: Vec<(String, String, usize)>,
    targets: Vec<String>,
    units: usize,
    symbols: usize,
    remarks: Vec<String>,
}

/// A [`Finding`] with the fields that its public JSON leaves out.
#[derive(Serialize, Deserialize)]
struct SentFinding {
    rule: String,
    severity: Severity,
    symbol: Option<String>,
    name: Option<String>,
    target: Option<String>,
    message: String,
    help: String,
    details: Vec<String>,
    locations: Vec<SentLocation>,
    cause: Option<SharedCause>,
    keeps_own_fix: bool,
}

#[derive(Serialize, Deserialize)]
struct SentLocation {
    role: Role,
    path: String,
    member: Option<String>,
    symbol: Option<String>,
    file: Option<String>,
    line: Option<u64>,
    label: String,
    source_path: Option<String>,
    excerpt: Option<String>,
}

impl Examination {
    /// `report` is of one link.
    pub fn new(report: Report, verdict: Verdict, expects_trouble: bool, own_files: Vec<OsString>) -> Self {
        Self {
            verdict,
            expects_trouble,
            own_files,
            findings: report.findings.into_iter().map(SentFinding::new).collect(),
            graph: report.graph,
            targets: report.summary.targets,
            units: report.summary.units,
            symbols: report.summary.symbols,
            remarks: report.summary.remarks,
        }
    }

    pub fn into_report(self) -> Report {
        let mut report = Report {
            findings: self.findings.into_iter().filter_map(SentFinding::receive).collect(),
            links: vec![self.verdict],
            graph: self.graph,
            ..Report::default()
        };
        report.summary.targets = self.targets;
        report.summary.units = self.units;
        report.summary.symbols = self.symbols;
        report.summary.remarks = self.remarks;
        report
    }
}

impl SentFinding {
    fn new(finding: Finding) -> Self {
        Self {
            rule: finding.rule.to_owned(),
            severity: finding.severity,
            symbol: finding.symbol,
            name: finding.name,
            target: finding.target,
            message: finding.message,
            help: finding.help,
            details: finding.details,
            locations: finding.locations.into_iter().map(SentLocation::new).collect(),
            cause: finding.cause,
            keeps_own_fix: finding.keeps_own_fix,
        }
    }

    fn receive(self) -> Option<Finding> {
        Some(Finding {
            rule: rules::find(&self.rule)?.name,
            severity: self.severity,
            symbol: self.symbol,
            name: self.name,
            target: self.target,
            link: None,
            message: self.message,
            help: self.help,
            details: self.details,
            locations: self.locations.into_iter().map(SentLocation::receive).collect(),
            cause: self.cause,
            keeps_own_fix: self.keeps_own_fix,
        })
    }
}

impl SentLocation {
    fn new(location: Location) -> Self {
        Self {
            role: location.role,
            path: location.path,
            member: location.member,
            symbol: location.symbol,
            file: location.file,
            line: location.line,
            label: location.label.to_owned(),
            source_path: location.source_path,
            excerpt: location.excerpt,
        }
    }

    fn receive(self) -> Location {
        Location {
            role: self.role,
            path: self.path,
            member: self.member,
            symbol: self.symbol,
            file: self.file,
            line: self.line,
            // A few bytes, which the report needs until ldlint exits.
            label: self.label.leak(),
            unit: None,
            source_path: self.source_path,
            excerpt: self.excerpt,
        }
    }
}
