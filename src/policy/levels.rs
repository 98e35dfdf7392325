//! `--allow`, `--warn` and `--deny`.

use crate::model::words::nearest;
use crate::model::{Finding, Pattern, Severity};
use crate::rules::{self, Rule, Selection};

const ALL_WARNINGS: &str = "warnings";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Allow,
    Warn,
    Deny,
}

#[derive(Clone, Default)]
pub(crate) struct Levels {
    overrides: Vec<Override>,
    /// What becomes of the findings that are warnings in the end.
    warnings: Option<Level>,
}

#[derive(Clone)]
struct Override {
    level: Level,
    rule: &'static Rule,
    symbol: Option<Pattern>,
}

impl Levels {
    /// Takes `RULE`, `RULE:GLOB` or `warnings`. One with a glob beats one without, and else the later wins.
    pub fn set(&mut self, level: Level, selector: &str) -> Result<(), String> {
        if selector == ALL_WARNINGS {
            self.warnings = Some(level);
            return Ok(());
        }
        let (name, glob) = selector.split_once(':').map_or((selector, None), |(name, glob)| (name, Some(glob)));
        self.overrides.push(Override { level, rule: rule_named(name)?, symbol: glob.map(Pattern::new) });
        Ok(())
    }

    pub fn selection(&self) -> Selection {
        Selection {
            opted_in: self
                .overrides
                .iter()
                .filter(|entry| entry.level != Level::Allow)
                .map(|entry| entry.rule.name)
                .collect(),
        }
    }

    pub fn apply(&self, findings: &mut Vec<Finding>) {
        findings.retain_mut(|finding| self.severity(finding).map(|severity| finding.severity = severity).is_some());
    }

    fn severity(&self, finding: &Finding) -> Option<Severity> {
        let default = rules::find(finding.rule)?.level;
        let applicable = self.overrides.iter().filter(|entry| entry.matches(finding));
        let severity = match applicable.max_by_key(|entry| entry.symbol.is_some()).map(|entry| entry.level) {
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

impl Override {
    fn matches(&self, finding: &Finding) -> bool {
        let names = || [&finding.symbol, &finding.name].into_iter().flatten();
        self.rule.name == finding.rule
            && self.symbol.as_ref().is_none_or(|glob| names().any(|name| glob.matches_source(name)))
    }
}

pub(crate) fn rule_named(name: &str) -> Result<&'static Rule, String> {
    rules::find(name).ok_or_else(|| {
        let closest = nearest(name, rules::ALL.iter().map(|rule| rule.name)).unwrap_or_default();
        format!("there is no rule `{name}`; did you mean `{closest}`?")
    })
}
