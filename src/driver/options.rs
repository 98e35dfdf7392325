//! The settings of an audit.

mod configured;

use std::path::PathBuf;

use itertools::Itertools;

use crate::contract::Contract;
use crate::header::HeaderOptions;
use crate::model::words::list;
use crate::model::{Error, Form, Format, Inputs, Report, Result, Unit, UnitId};
use crate::policy::{Baseline, Level, Levels};
use crate::rules::{self, Check, Selection};
use crate::toolchain::CompilerOptions;

/// A rule, and the units that it has no means to check.
type BlindSpot = (&'static str, fn(&Unit) -> bool);

const BLIND_SPOTS: [BlindSpot; 2] = [
    ("writable-global", |unit| matches!(unit.form, Form::Lto | Form::Opaque)),
    ("static-initializer", |unit| {
        matches!(
            (unit.form, unit.target.format),
            (Form::Lto | Form::Opaque, _) | (Form::Shared, Format::Coff)
        )
    }),
];

/// How to audit. The default is what `ldlint` does with no flags and no configuration.
#[derive(Clone, Default)]
pub struct Options {
    /// What the command audits when it is given no path.
    pub(crate) inputs: Vec<PathBuf>,
    /// The only processors to audit, or all if empty.
    pub(crate) arches: Vec<String>,
    pub(crate) library_dirs: Vec<PathBuf>,
    pub(crate) libraries: Vec<String>,
    pub(crate) scripts: Vec<PathBuf>,
    pub(crate) no_system_libs: bool,
    pub(crate) compiler: CompilerOptions,
    pub(crate) headers: HeaderOptions,
    pub(crate) deep: bool,
    pub(crate) contract: Contract,
    pub(crate) levels: Levels,
    pub(crate) baseline: Option<Baseline>,
    /// The report is to show the libraries' dependencies.
    pub(crate) with_graph: bool,
}

impl Options {
    /// Drops the findings that `RULE` or `RULE:GLOB` selects, as `--allow` does.
    ///
    /// # Errors
    ///
    /// If there is no such rule.
    pub fn allow(self, selector: &str) -> Result<Self> {
        self.with_level(Level::Allow, selector)
    }

    /// Makes errors of the findings that `RULE`, `RULE:GLOB` or `warnings` selects, as `--deny` does.
    ///
    /// # Errors
    ///
    /// If there is no such rule.
    pub fn deny(self, selector: &str) -> Result<Self> {
        self.with_level(Level::Deny, selector)
    }

    pub(super) fn selection(&self) -> Selection {
        self.levels.selection()
    }

    /// What the policy asks for and cannot check in these units, as remarks for the summary.
    pub(super) fn gaps(&self, inputs: &Inputs, units: &[UnitId]) -> Vec<String> {
        let absent = self.contract.absent_layers(inputs);
        let absent = (!absent.is_empty())
            .then(|| format!("`may-depend-on` has an entry for {}, but no such input", list(absent)));
        let opted_in = self.selection().opted_in;
        let blind_spot = |&(rule, is_unseen): &BlindSpot| {
            let unseen = units
                .iter()
                .filter(|&&unit| opted_in.contains(&rule) && is_unseen(&inputs[unit]));
            let files = list(unseen.map(|&unit| inputs.file_of(unit).name()).unique());
            (!files.is_empty()).then(|| format!("{rule} cannot see into {files}"))
        };
        absent
            .into_iter()
            .chain(BLIND_SPOTS.iter().filter_map(blind_spot))
            .collect()
    }

    /// The last stage of every audit: applies the policy to the findings, and counts what is left.
    pub(super) fn conclude(&self, report: Report) -> Result<Report> {
        self.apply_policy(report, &|rule| !compares_releases(rule))
    }

    pub(super) fn conclude_diff(&self, report: Report) -> Result<Report> {
        self.apply_policy(report, &compares_releases)
    }

    /// Only an exception to a rule that `was_run` is missed when it matches nothing.
    fn apply_policy(&self, mut report: Report, was_run: &dyn Fn(&str) -> bool) -> Result<Report> {
        report.summary.unmatched = self.levels.unmatched(&report.findings, was_run);
        self.levels.apply(&mut report.findings);
        if let Some(baseline) = &self.baseline {
            baseline.apply(&mut report, was_run)?;
        }
        report.tally();
        Ok(report)
    }

    pub(crate) fn with_level(mut self, level: Level, selector: &str) -> Result<Self> {
        self.levels.set(level, selector).map_err(Error::Usage)?;
        Ok(self)
    }
}

fn compares_releases(rule: &str) -> bool {
    rules::find(rule).is_some_and(|rule| matches!(rule.checks, [Check::Releases(_), ..]))
}
