//! `--allow`, `--warn` and `--deny`.

use super::overrides::{Level, Override, excuse_members};
use crate::model::spelling::nearest;
use crate::model::{Finding, Pattern, Severity};
use crate::rules::{self, Rule, Selection};

const ALL_WARNINGS: &str = "warnings";

#[derive(Clone, Default)]
pub(crate) struct Levels {
    /// From the configuration.
    configured: Vec<Override>,
    overrides: Vec<Override>,
    /// What becomes of the findings that are warnings in the end.
    warnings: Option<Level>,
}

impl Levels {
    /// Takes `RULE`, `RULE:GLOB` or `warnings`. One with a glob beats one without, and else the later wins.
    pub fn set(&mut self, level: Level, selector: &str) -> Result<(), String> {
        if selector == ALL_WARNINGS {
            self.warnings = Some(level);
            return Ok(());
        }

        let (name, glob) = match selector.split_once(':') {
            Some((name, glob)) => (name, Some(glob)),
            None => (selector, None),
        };
        self.add(Override::new(level, rule_named(name)?).limited_to(glob.map(Pattern::new), None));
        Ok(())
    }

    pub fn add(&mut self, new: Override) {
        // A flag for a whole rule replaces the configuration's levels for it, but not its exceptions.
        if !new.is_limited() {
            self.configured.retain(|old| {
                let is_exception = old.is_limited() && old.level == Level::Allow;
                old.rule.name != new.rule.name || is_exception
            });
        }
        self.overrides.push(new);
    }

    /// Marks the levels set so far as the configuration's.
    pub fn yield_to_flags(&mut self) {
        self.configured.append(&mut self.overrides);
    }

    fn all(&self) -> impl Iterator<Item = &Override> {
        self.configured.iter().chain(&self.overrides)
    }

    pub fn selection(&self) -> Selection {
        Selection {
            opted_in: self
                .all()
                .filter(|entry| entry.level != Level::Allow)
                .map(|entry| entry.rule.name)
                .collect(),
        }
    }

    /// The exceptions that excuse none of the findings.
    pub fn unmatched(&self, findings: &[Finding], was_run: &dyn Fn(&str) -> bool) -> Vec<String> {
        let mut unmatched = Vec::new();
        for entry in self.all() {
            let is_exception = entry.is_limited() && entry.level != Level::Deny;
            if is_exception && was_run(entry.rule.name) && !findings.iter().any(|finding| entry.matches(finding)) {
                unmatched.push(entry.to_string());
            }
        }
        unmatched
    }

    /// Whether the user has made an error of it, as opposed to its being one anyway.
    pub fn denies(&self, finding: &Finding) -> bool {
        let by_rule = |entry: &Override| entry.level == Level::Deny && entry.matches(finding);
        self.warnings == Some(Level::Deny) || self.all().any(by_rule)
    }

    /// Gives each finding its final severity, and drops those that are allowed.
    pub fn apply(&self, findings: &mut Vec<Finding>) {
        findings.retain_mut(|finding| {
            let matching = self.all().filter(|entry| entry.matches(finding));
            let (by_member, by_name): (Vec<&Override>, Vec<&Override>) =
                matching.partition(|entry| entry.member.is_some());
            let chosen = by_name.iter().max_by_key(|entry| entry.is_limited());

            let Some(severity) = self.severity(finding, chosen.map(|entry| entry.level)) else {
                return false;
            };
            finding.severity = severity;
            excuse_members(finding, &by_member)
        });
    }

    fn severity(&self, finding: &Finding, chosen: Option<Level>) -> Option<Severity> {
        let default = rules::find(finding.rule)?.level;
        let severity = match chosen {
            None => default.and(Some(finding.severity))?,
            Some(Level::Allow) => return None,
            // Whoever lowers a rule's errors to warnings does not mean to raise its notes.
            Some(Level::Warn) if default == Some(Severity::Error) => finding.severity.max(Severity::Warning),
            Some(Level::Warn) => Severity::Warning,
            Some(Level::Deny) => Severity::Error,
        };
        match (severity, self.warnings) {
            (Severity::Warning, Some(Level::Allow)) => None,
            (Severity::Warning, Some(Level::Deny)) => Some(Severity::Error),
            _ => Some(severity),
        }
    }
}

pub(crate) fn rule_named(name: &str) -> Result<&'static Rule, String> {
    rules::find(name).ok_or_else(|| {
        let closest = nearest(name, rules::ALL.iter().map(|rule| rule.name)).unwrap_or_default();
        format!("there is no rule `{name}`; did you mean `{closest}`?")
    })
}
