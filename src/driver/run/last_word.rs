//! Makes one report of the examinations. The real linker has the last word on each.

use std::path::Path;

use foldhash::HashSet;
use itertools::Itertools;

use super::examiner::Answer;
use crate::build::command::Command;
use crate::driver::{Options, link, links};
use crate::model::{Report, Result, Severity, Verdict};
use crate::rules;
use crate::watch::{Ending, Outcome};

pub(super) struct SeenLink {
    pub command: Command,
    pub ending: Ending,
    pub answer: Answer,
}

/// What there is to say about a command's links.
pub(crate) struct Explanation {
    pub report: Report,
    /// What must be said even if there is no finding. The report has it among its remarks.
    pub alerts: Vec<String>,
}

impl Explanation {
    pub(super) fn new(links: Vec<SeenLink>, outcome: &Outcome) -> Self {
        let mut explanation = Self {
            report: Report::default(),
            alerts: outcome.remarks.iter().unique().cloned().collect(),
        };
        explanation.report.has_recorded_links = true;
        explanation.report.summary.complete = outcome.blindness.is_none();

        if let Some(reason) = &outcome.blindness {
            explanation.alerts.push(format!("no link was checked: {reason}"));
        } else if links.is_empty() && Ending::of(outcome.status) == Ending::Failed {
            let alert = "the command failed, and ldlint saw no link in it";
            explanation.alerts.push(alert.to_owned());
        }

        for link in without_trials(links) {
            explanation.add(link);
        }
        explanation
    }

    fn add(&mut self, link: SeenLink) {
        let has_succeeded = link.ending == Ending::Succeeded;
        let mut verdict = link.verdict();
        verdict.succeeds = Some(has_succeeded);
        verdict.reason = None;
        let subject = format!("{}: the link with {}", verdict.output, verdict.linker);

        let mut report = Report::default();
        match link.answer {
            Err(reason) => {
                self.alerts.push(format!("{subject} could not be examined: {reason}"));
                self.report.summary.complete = false;
            }
            Ok(examination) => {
                let expects_trouble = examination.expects_trouble;
                report = examination.into_report();

                if has_succeeded && expects_trouble {
                    // The simulation went another way than the linker, so its findings cannot be trusted.
                    report.findings.retain(|finding| rules::is_policy(finding.rule));
                    verdict.undefined.clear();
                    verdict.duplicates.clear();
                    verdict.mended = None;
                    verdict.changes.clear();
                    let remark = format!("{subject} succeeded where ldlint had doubts, so it was not checked in full");
                    report.summary.remarks.push(remark);
                } else if !has_succeeded && !expects_trouble {
                    self.alerts.push(format!("{subject} failed, and ldlint knows no cause"));
                }
            }
        }

        report.links = vec![verdict];
        link::append(&mut self.report, report);
    }

    /// Applies the user's levels and baseline.
    pub fn conclude(mut self, options: &Options) -> Result<Self> {
        link::remove_repeats(&mut self.report.summary);
        self.report.summary.remarks.splice(..0, self.alerts.iter().cloned());
        self.report = options.conclude(self.report)?;
        // A build links only what has changed, so an exception that matched nothing may still be needed.
        self.report.summary.unmatched.clear();
        Ok(self)
    }

    /// Whether the user has asked that one of these findings should fail the command.
    pub fn is_forbidden(&self, options: &Options) -> bool {
        self.report.findings.iter().any(|finding| {
            finding.severity == Severity::Error && (rules::is_policy(finding.rule) || options.levels.denies(finding))
        })
    }
}

impl SeenLink {
    fn verdict(&self) -> Verdict {
        match &self.answer {
            Ok(examination) => examination.verdict.clone(),
            Err(reason) => links::unknown_verdict(&self.command, reason.clone()),
        }
    }

    /// A probe's files are removed as soon as it has given its answer.
    fn has_left_files(&self) -> bool {
        match &self.answer {
            Ok(examination) => examination.own_files.iter().any(|file| Path::new(file).is_file()),
            Err(_) => Path::new(&self.verdict().output).is_file(),
        }
    }
}

/// Leaves out the links that a build made only to see what happens.
fn without_trials(links: Vec<SeenLink>) -> Vec<SeenLink> {
    let mut linked_later: HashSet<String> = HashSet::default();
    let mut kept = Vec::new();
    for link in links.into_iter().rev() {
        let is_last_attempt = linked_later.insert(link.verdict().output);
        let counts = match link.ending {
            Ending::Succeeded => link.has_left_files(),
            Ending::Failed => is_last_attempt,
            Ending::Tolerated | Ending::Unfinished => false,
        };
        if counts {
            kept.push(link);
        }
    }
    kept.reverse();
    kept
}
