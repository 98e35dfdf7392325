//! The settings of an audit.

use std::path::PathBuf;

use itertools::Itertools;

use super::baseline::Baseline;
use super::levels::Levels;
use super::overrides::Level;
use crate::contract::Contract;
use crate::header::HeaderOptions;
use crate::model::words::list;
use crate::model::{Error, Form, Format, Inputs, Report, Result, Unit, UnitId};

use crate::rules::{self, Check, Selection};
use crate::toolchain::CompilerOptions;

/// A rule, and the units that it has no means to check.
struct BlindSpot {
    rule: &'static str,
    hides: fn(&Unit) -> bool,
}

const BLIND_SPOTS: [BlindSpot; 2] = [
    BlindSpot {
        rule: "writable-global",
        hides: lacks_machine_code,
    },
    BlindSpot {
        rule: "static-initializer",
        hides: hides_initializers,
    },
];

fn lacks_machine_code(unit: &Unit) -> bool {
    matches!(unit.form, Form::Lto | Form::Opaque)
}

fn hides_initializers(unit: &Unit) -> bool {
    match unit.target.format {
        Format::Elf | Format::MachO => lacks_machine_code(unit),
        // A DLL's start-up code walks a table that none of its headers points to.
        Format::Coff => lacks_machine_code(unit) || unit.form == Form::Shared,
    }
}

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
    /// No recorded link commands are read.
    pub(crate) infer: bool,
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

    pub(crate) fn selection(&self) -> Selection {
        self.levels.selection()
    }

    /// What the policy asks for and cannot check in these units, as remarks for the summary.
    pub(crate) fn gaps(&self, inputs: &Inputs, units: &[UnitId]) -> Vec<String> {
        let mut remarks = Vec::new();

        let absent = self.contract.absent_layers(inputs);
        if !absent.is_empty() {
            remarks.push(format!(
                "`may-depend-on` has an entry for {}, but no such input",
                list(absent)
            ));
        }

        let opted_in = self.selection().opted_in;
        for BlindSpot { rule, hides } in BLIND_SPOTS {
            if !opted_in.contains(&rule) {
                continue;
            }
            let unseen = units.iter().filter(|&&unit| hides(&inputs[unit]));
            let files = list(unseen.map(|&unit| inputs.file_of(unit).name()).unique());
            if !files.is_empty() {
                remarks.push(format!("{rule} cannot see into {files}"));
            }
        }
        remarks
    }

    /// The last stage of every audit: applies the policy to the findings, and counts what is left.
    pub(crate) fn conclude(&self, report: Report) -> Result<Report> {
        self.apply_policy(report, &|rule| !compares_releases(rule))
    }

    pub(crate) fn conclude_diff(&self, report: Report) -> Result<Report> {
        self.apply_policy(report, &compares_releases)
    }

    /// An exception that matches nothing is reported only if its rule `was_run`.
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
