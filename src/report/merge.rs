//! One fault in many links is one thing to mend. Every format but JSON shows it once.

use std::borrow::Cow;

use foldhash::HashMap;
use itertools::Itertools;
use serde::Serialize;

use crate::model::words::list;
use crate::model::{Finding, Location, Report, Role, Severity, Summary, Verdict};

/// A report without the repeats, and with totals to match.
#[derive(Serialize)]
pub(super) struct MergedReport<'r> {
    pub findings: Vec<Merged<'r>>,
    pub summary: Summary,
    pub links: &'r [Verdict],
}

/// The first link's finding, with the locations of all.
#[derive(Serialize)]
pub(super) struct Merged<'r> {
    #[serde(flatten)]
    pub finding: Cow<'r, Finding>,
    /// The outputs of the links that have it. Empty unless the report has several links.
    pub outputs: Vec<&'r str>,
}

/// What findings of one fault share. A baseline's `Identity` is too wide for this, since it takes
/// two causes for one wherever they concern the same name.
#[derive(PartialEq, Eq, Hash)]
struct MergeKey<'r> {
    rule: &'r str,
    severity: Severity,
    target: Option<&'r str>,
    symbol: Option<&'r str>,
    evidence: Evidence<'r>,
    details: &'r [String],
    help: &'r str,
}

#[derive(PartialEq, Eq, Hash)]
enum Evidence<'r> {
    /// Where a name is defined, if anywhere. The message will not do: it names a user, and each program has its own.
    Definitions(Vec<Place<'r>>),
    Message(&'r str),
}

/// A location, without what only one link knows of it.
#[derive(PartialEq, Eq, Hash)]
struct Place<'r> {
    label: &'r str,
    path: &'r str,
    member: Option<&'r str>,
    symbol: Option<&'r str>,
    line: Option<u64>,
}

impl<'r> MergedReport<'r> {
    pub fn new(report: &'r Report) -> Self {
        let findings: Vec<Merged> = group_by_fault(&report.findings)
            .iter()
            .map(|group| Merged::new(group, &report.links))
            .collect();

        let count = |severity| {
            findings
                .iter()
                .filter(|merged| merged.finding.severity == severity)
                .count()
        };
        let summary = Summary {
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
            notes: count(Severity::Note),
            ..report.summary.clone()
        };
        Self {
            findings,
            summary,
            links: &report.links,
        }
    }
}

/// In order of appearance. A group has at most one finding of each link.
fn group_by_fault(findings: &[Finding]) -> Vec<Vec<&Finding>> {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    let mut positions = HashMap::default();
    let mut times_seen: HashMap<_, usize> = HashMap::default();

    for finding in findings {
        let Some(link) = finding.link else {
            groups.push(vec![finding]);
            continue;
        };

        let repeat = times_seen.entry((MergeKey::of(finding), link)).or_default();
        *repeat += 1;
        let at = *positions
            .entry((MergeKey::of(finding), *repeat))
            .or_insert(groups.len());
        match groups.get_mut(at) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}

impl<'r> Merged<'r> {
    fn new(group: &[&'r Finding], links: &'r [Verdict]) -> Self {
        let mut finding = Cow::Borrowed(group[0]);
        if group.len() > 1 {
            finding.to_mut().locations = all_locations(group);
        }

        let mut outputs = Vec::new();
        if links.len() > 1 {
            let own_links = group.iter().filter_map(|finding| links.get(finding.link?));
            outputs.extend(own_links.map(|link| link.output.as_str()));
        }
        Self { finding, outputs }
    }

    /// The message, and the links where it is about several: for formats that have no other place for them.
    pub fn message_with_links(&self) -> String {
        let message = &self.finding.message;
        if self.outputs.len() > 1 {
            format!("{message} ({})", self.link_list(false))
        } else {
            message.clone()
        }
    }

    /// `app, tool, test and 3 more`, or all of them.
    pub fn link_list(&self, in_full: bool) -> String {
        if in_full {
            self.outputs.join(", ")
        } else {
            list(self.outputs.iter().map(|&output| output.to_owned()))
        }
    }
}

/// Each once, and those with one label together.
fn all_locations(group: &[&Finding]) -> Vec<Location> {
    let all = group.iter().flat_map(|finding| &finding.locations);
    let labels: Vec<&str> = all.clone().map(|location| location.label).unique().collect();
    all.unique_by(|&location| Place::of(location))
        .sorted_by_key(|location| labels.iter().position(|&label| label == location.label))
        .cloned()
        .collect()
}

impl<'r> MergeKey<'r> {
    fn of(finding: &'r Finding) -> Self {
        let (users, others): (Vec<_>, Vec<_>) = finding
            .locations
            .iter()
            .partition(|location| location.role == Role::Reference);
        let evidence = if finding.symbol.is_some() && !users.is_empty() {
            Evidence::Definitions(others.into_iter().map(Place::of).collect())
        } else {
            Evidence::Message(&finding.message)
        };

        Self {
            rule: finding.rule,
            severity: finding.severity,
            target: finding.target.as_deref(),
            symbol: finding.symbol.as_deref(),
            evidence,
            details: &finding.details,
            help: &finding.help,
        }
    }
}

impl<'r> Place<'r> {
    fn of(location: &'r Location) -> Self {
        Self {
            label: location.label,
            path: &location.path,
            member: location.member.as_deref(),
            symbol: location.symbol.as_deref(),
            line: location.line,
        }
    }
}
