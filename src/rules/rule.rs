//! What a rule is.

use super::context::Context;
use crate::build::records::Compilation;
use crate::diff::Comparison;
use crate::link::{Link, Unresolved};
use crate::model::{Finding, Inputs, Severity};

pub(crate) struct Rule {
    pub name: &'static str,
    /// None for a rule that is off until it is asked for.
    pub level: Option<Severity>,
    /// One sentence: what it finds.
    pub summary: &'static str,
    /// Markdown, for `ldlint explain` and the manual.
    pub explanation: &'static str,
    /// A link's faults need none: `faults.rs` brings each to its rule.
    pub checks: &'static [Check],
}

/// One way in which a rule looks at a build. The variant says when it runs.
pub(crate) enum Check {
    /// Claims an unresolved name, if this rule knows its cause. The rule must be in `CLAIM_ORDER`.
    Unresolved(fn(&Context, &Unresolved) -> Option<Finding>),
    /// As `Unresolved`, but only where there is no link command.
    UnresolvedInferred(fn(&Context, &Unresolved) -> Option<Finding>),
    /// As `Unresolved`, but only in a link.
    UnresolvedInLink(fn(&Context, &Link, &Unresolved) -> Option<Finding>),
    /// Runs once for each target of a `check`, and once for each link that the user gives.
    Units(fn(&Context) -> Vec<Finding>),
    /// As `Units`, for a rule that reads only the resolution's clashes. It also runs for each link that a build recorded.
    Clashes(fn(&Context) -> Vec<Finding>),
    /// Runs once for each target of a `check`.
    Inferred(fn(&Context) -> Vec<Finding>),
    /// Runs once for each link.
    Link(fn(&Context, &Link) -> Vec<Finding>),
    /// Runs once over everything that was read.
    Inputs(fn(&Inputs) -> Vec<Finding>),
    /// Runs once where folders are checked, with what their builds recorded.
    Build(fn(&Inputs, &[Compilation]) -> Vec<Finding>),
    /// Runs once for each target of a `diff`.
    Releases(fn(&Comparison) -> Vec<Finding>),
}

impl Rule {
    /// Puts the rule's name on a finding, and caps its severity at the rule's level.
    pub(super) fn sign(&self, finding: Finding) -> Finding {
        Finding {
            rule: self.name,
            ..finding.at_most(self.level.unwrap_or(Severity::Warning))
        }
    }
}
