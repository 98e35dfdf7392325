//! The flags that several commands share.

mod contract;

use std::io::Write;
use std::path::PathBuf;

use clap::{ArgMatches, Args, ValueEnum};
use itertools::Itertools;

pub(super) use contract::ContractFlags;

use super::Status;
use crate::driver::Options;
use crate::model::{Report, Result};
use crate::policy::{Baseline, Level, config};
use crate::report::{github, html, json, sarif, text};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ReportFormat {
    Text,
    Json,
    Sarif,
    Github,
    Html,
}

/// For the commands that list and do not judge.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ListFormat {
    Text,
    Json,
}

/// Which findings count, and how they are shown.
#[derive(Args)]
pub(super) struct Reporting {
    /// Drop the findings of a rule, or only those whose symbol matches
    #[arg(long, value_name = "RULE[:GLOB]", help_heading = "Rules")]
    allow: Vec<String>,
    /// Report a rule's findings as warnings
    #[arg(long, value_name = "RULE[:GLOB]", help_heading = "Rules")]
    warn: Vec<String>,
    /// Report a rule's findings, or all `warnings`, as errors
    #[arg(long, value_name = "RULE[:GLOB]", help_heading = "Rules")]
    deny: Vec<String>,
    /// Read the settings from this file [default: the nearest ldlint.toml]
    #[arg(long, value_name = "FILE", help_heading = "Rules")]
    config: Option<PathBuf>,
    /// Read no ldlint.toml
    #[arg(long, conflicts_with = "config", help_heading = "Rules")]
    no_config: bool,
    /// Accept the findings that this file records
    #[arg(long, value_name = "FILE", help_heading = "Rules")]
    baseline: Option<PathBuf>,
    /// Record the present errors and warnings in this file, and accept them
    #[arg(long, value_name = "FILE", help_heading = "Rules")]
    write_baseline: Option<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: ReportFormat,
    /// Show notes, which are otherwise only counted
    #[arg(long, help_heading = "Output")]
    notes: bool,
    /// List every name and location of a folded finding
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
}

impl Reporting {
    /// The configuration, with these flags over it.
    pub fn options(&self, matches: &ArgMatches) -> Result<Options> {
        let config = self
            .config
            .clone()
            .or_else(|| if self.no_config { None } else { config::find() });
        let mut options = config.map_or_else(|| Ok(Options::default()), |path| Options::configured(&path))?;
        options.with_graph = self.format == ReportFormat::Html;
        let written = self.write_baseline.clone().map(Baseline::Write);
        options.baseline = written
            .or(self.baseline.clone().map(Baseline::Read))
            .or(options.baseline);
        self.set_levels(options, matches)
    }

    /// Levels apply in the order in which they were typed.
    fn set_levels(&self, options: Options, matches: &ArgMatches) -> Result<Options> {
        let flags = [
            ("allow", Level::Allow, &self.allow),
            ("warn", Level::Warn, &self.warn),
            ("deny", Level::Deny, &self.deny),
        ];
        let typed = flags.into_iter().flat_map(|(flag, level, selectors)| {
            matches
                .indices_of(flag)
                .into_iter()
                .flatten()
                .zip(selectors)
                .map(move |(position, selector)| (position, level, selector))
        });
        typed
            .sorted_by_key(|&(position, ..)| position)
            .try_fold(options, |options, (_, level, selector)| {
                options.with_level(level, selector)
            })
    }

    pub fn publish(&self, report: &Report, out: &mut dyn Write) -> Result<Status> {
        let detail = text::Detail {
            notes: self.notes,
            verbose: self.verbose,
        };
        match self.format {
            ReportFormat::Text => text::write(out, report, detail),
            ReportFormat::Json => json::write(out, report),
            ReportFormat::Sarif => sarif::write(out, report, detail),
            ReportFormat::Github => github::write(out, report, detail),
            ReportFormat::Html => html::write(out, report),
        }?;
        Ok(match (report.summary.complete, report.summary.errors) {
            (false, _) => Status::Incomplete,
            (true, 0) => Status::Clean,
            (true, _) => Status::Errors,
        })
    }
}

/// Where names come from, besides the inputs.
#[derive(Args)]
#[command(next_help_heading = "Libraries and compiler")]
pub(super) struct Surroundings {
    /// Search this folder for libraries
    #[arg(short = 'L', value_name = "DIR")]
    library_dirs: Vec<PathBuf>,
    /// Resolve references against this library
    #[arg(short = 'l', value_name = "NAME")]
    libraries: Vec<String>,
    /// Take the names that this linker script defines as defined
    #[arg(short = 'T', value_name = "SCRIPT")]
    scripts: Vec<PathBuf>,
    /// Let no installed library supply a name unless -l names it
    #[arg(long)]
    no_system_libs: bool,
    /// Read only this processor's units, as in a universal file
    #[arg(long = "arch", value_name = "NAME")]
    arches: Vec<String>,
    /// The compiler to ask about its runtime and headers [default: $CC, or the target's usual one]
    #[arg(long, value_name = "COMPILER")]
    cc: Option<String>,
    /// Pass a flag to that compiler
    #[arg(long = "cflag", value_name = "FLAG", allow_hyphen_values = true)]
    cflags: Vec<String>,
    /// The target triple, where the inputs do not show their system
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// The root of the target's headers and libraries
    #[arg(long, value_name = "DIR")]
    sysroot: Option<PathBuf>,
}

impl Surroundings {
    pub fn configure(self, mut options: Options) -> Options {
        options.library_dirs.splice(..0, self.library_dirs);
        options.libraries.extend(self.libraries);
        options.scripts.extend(self.scripts);
        options.no_system_libs |= self.no_system_libs;
        replace_if_given(&mut options.arches, self.arches);
        options.compiler.flags.extend(self.cflags);
        options.compiler.cc = self.cc.or(options.compiler.cc);
        options.compiler.target = self.target.or(options.compiler.target);
        options.compiler.sysroot = self.sysroot.or(options.compiler.sysroot);
        options
    }
}

pub(super) fn replace_if_given<T>(configured: &mut Vec<T>, given: Vec<T>) {
    if !given.is_empty() {
        *configured = given;
    }
}
