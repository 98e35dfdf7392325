//! What a rule is, and how a set of them is run.

use rayon::prelude::*;

use super::{ALL, Context};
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
    pub checks: &'static [Check],
}

/// One way in which a rule looks at a build.
pub(crate) enum Check {
    /// Claims an unresolved name, if this rule knows its cause.
    Unresolved(fn(&Context, &Unresolved) -> Option<Finding>),
    /// Runs once for each target, or each link.
    Units(fn(&Context) -> Vec<Finding>),
    /// Runs once for each link.
    Link(fn(&Context, &Link) -> Vec<Finding>),
    /// Runs once over everything that was read.
    Inputs(fn(&Inputs) -> Vec<Finding>),
    /// Runs once where folders are audited, with what their builds recorded.
    Build(fn(&Inputs, &[Compilation]) -> Vec<Finding>),
    /// Runs once for each target of a `diff`.
    Releases(fn(&Comparison) -> Vec<Finding>),
}

impl Rule {
    fn sign(&self, finding: Finding) -> Finding {
        Finding {
            rule: self.name,
            ..finding.at_most(self.level.unwrap_or(Severity::Warning))
        }
    }
}

/// The rules to run: all that are on by default, and the others that were asked for.
#[derive(Default)]
pub(crate) struct Selection {
    pub opted_in: Vec<&'static str>,
}

impl Selection {
    pub fn audit(&self, context: &Context) -> Vec<Finding> {
        let checks = self.checks();
        let explain = |missing: &Unresolved| {
            checks.iter().find_map(|(rule, check)| match check {
                Check::Unresolved(claim) => claim(context, missing).map(|finding| rule.sign(finding)),
                _ => None,
            })
        };
        let mut findings = self.run(|check| match check {
            Check::Units(check) => check(context),
            Check::Link(check) => context.link.map(|link| check(context, link)).unwrap_or_default(),
            _ => Vec::new(),
        });
        findings.par_extend(context.resolution.unresolved.par_iter().filter_map(explain));
        findings.retain(|finding| finding.severity == Severity::Error || !context.concerns_toolchain(finding));
        findings
            .iter_mut()
            .for_each(|finding| finding.target = Some(context.index.target.to_string()));
        findings
    }

    pub fn inputs(&self, inputs: &Inputs) -> Vec<Finding> {
        self.run(|check| match check {
            Check::Inputs(check) => check(inputs),
            _ => Vec::new(),
        })
    }

    pub fn build(&self, inputs: &Inputs, compilations: &[Compilation]) -> Vec<Finding> {
        self.run(|check| match check {
            Check::Build(check) => check(inputs, compilations),
            _ => Vec::new(),
        })
    }

    pub fn releases(&self, comparison: &Comparison) -> Vec<Finding> {
        self.run(|check| match check {
            Check::Releases(check) => check(comparison),
            _ => Vec::new(),
        })
    }

    fn run(&self, apply: impl Fn(&Check) -> Vec<Finding> + Sync) -> Vec<Finding> {
        let signed =
            |(rule, check): (&'static Rule, &Check)| apply(check).into_iter().map(move |finding| rule.sign(finding));
        self.checks()
            .into_par_iter()
            .with_max_len(1)
            .flat_map_iter(signed)
            .collect()
    }

    fn checks(&self) -> Vec<(&'static Rule, &'static Check)> {
        let on = ALL
            .iter()
            .filter(|rule| rule.level.is_some() || self.opted_in.contains(&rule.name));
        on.flat_map(|&rule| rule.checks.iter().map(move |check| (rule, check)))
            .collect()
    }
}
