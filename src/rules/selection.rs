//! Runs the rules that are on.

use rayon::prelude::*;

use super::context::Context;
use super::rule::{Check, Rule};
use super::{ALL, CLAIM_ORDER, causes, faults};
use crate::build::records::Compilation;
use crate::diff::Comparison;
use crate::link::{Link, Unresolved};
use crate::model::{Finding, Inputs, Severity};

/// The rules to run: all that are on by default, and the others that were asked for.
#[derive(Default)]
pub(crate) struct Selection {
    pub opted_in: Vec<&'static str>,
}

/// What a resolution is of, which decides the checks that run.
#[derive(Clone, Copy)]
pub(crate) enum Occasion<'a> {
    /// One target of a `check`.
    Audit,
    /// A link that the user gave.
    Link(&'a Link),
    /// A link that a build recorded. Its units are looked at once for all the links, by the audit.
    RecordedLink(&'a Link),
}

impl<'a> Occasion<'a> {
    pub fn link(self) -> Option<&'a Link> {
        match self {
            Self::Audit => None,
            Self::Link(link) | Self::RecordedLink(link) => Some(link),
        }
    }

    pub fn looks_at_units(self) -> bool {
        !matches!(self, Self::RecordedLink(_))
    }
}

/// A check, with the rule that it belongs to.
#[derive(Clone, Copy)]
struct RuleCheck {
    rule: &'static Rule,
    check: &'static Check,
}

impl Selection {
    pub fn resolution(&self, context: &Context, occasion: Occasion) -> Vec<Finding> {
        let link = occasion.link();
        let mut findings = self.run(|check| match (check, link) {
            (Check::Units(check), _) if occasion.looks_at_units() => check(context),
            (Check::Clashes(check), _) | (Check::Inferred(check), None) => check(context),
            (Check::Link(check), Some(link)) => check(context, link),
            _ => Vec::new(),
        });

        if let Some(link) = link {
            findings.extend(
                link.faults
                    .iter()
                    .filter_map(|fault| faults::explain(context, link, fault)),
            );
        }

        let claimants = self.checks_of(CLAIM_ORDER);
        let unresolved = context.resolution.unresolved.par_iter();
        let with_causes = unresolved.zip(causes::explain(context, link));
        findings.par_extend(
            with_causes
                .filter_map(|(missing, cause)| cause.or_else(|| first_claim(&claimants, context, link, missing))),
        );

        findings.retain(|finding| finding.severity == Severity::Error || !context.concerns_toolchain(finding));
        for finding in &mut findings {
            finding.target = Some(context.index.target.to_string());
        }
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
        // A few checks do most of the work, so each is a task of its own.
        self.checks_of(ALL)
            .into_par_iter()
            .with_max_len(1)
            .flat_map_iter(|RuleCheck { rule, check }| apply(check).into_iter().map(|finding| rule.sign(finding)))
            .collect()
    }

    /// The checks of those of `rules` that are on.
    fn checks_of(&self, rules: &[&'static Rule]) -> Vec<RuleCheck> {
        let mut checks = Vec::new();
        for &rule in rules {
            if rule.level.is_some() || self.opted_in.contains(&rule.name) {
                checks.extend(rule.checks.iter().map(|check| RuleCheck { rule, check }));
            }
        }
        checks
    }
}

fn first_claim(
    claimants: &[RuleCheck],
    context: &Context,
    link: Option<&Link>,
    missing: &Unresolved,
) -> Option<Finding> {
    claimants.iter().find_map(|claimant| {
        let finding = match (claimant.check, link) {
            (Check::Unresolved(claim), _) | (Check::UnresolvedInferred(claim), None) => claim(context, missing),
            (Check::UnresolvedInLink(claim), Some(link)) => claim(context, link, missing),
            _ => None,
        };
        finding.map(|finding| claimant.rule.sign(finding))
    })
}
