//! The flags that several commands share.

mod contract;
mod lists;

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgMatches, Args, ValueEnum};

pub(super) use contract::ContractFlags;
pub(super) use lists::replace_if_given;

use super::status::Status;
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

/// One `--allow`, `--warn` or `--deny`.
struct LevelFlag<'a> {
    /// On the command line.
    position: usize,
    level: Level,
    selector: &'a str,
}

impl Reporting {
    /// The configuration, with these flags over it.
    pub fn options(&self, matches: &ArgMatches) -> Result<Options> {
        let mut options = match self.config_file() {
            Some(path) => Options::configured(&path)?,
            None => Options::default(),
        };
        options.with_graph = self.format == ReportFormat::Html;

        if let Some(path) = &self.write_baseline {
            options.baseline = Some(Baseline::Write(path.clone()));
        } else if let Some(path) = &self.baseline {
            options.baseline = Some(Baseline::Read(path.clone()));
        }

        for flag in self.level_flags(matches) {
            options = options.with_level(flag.level, flag.selector)?;
        }
        Ok(options)
    }

    fn config_file(&self) -> Option<PathBuf> {
        if self.no_config {
            return None;
        }
        self.config.clone().or_else(config::find)
    }

    /// In the order in which they were typed, since a later one overrides an earlier one.
    fn level_flags(&self, matches: &ArgMatches) -> Vec<LevelFlag<'_>> {
        let kinds = [
            ("allow", Level::Allow, &self.allow),
            ("warn", Level::Warn, &self.warn),
            ("deny", Level::Deny, &self.deny),
        ];

        let mut flags = Vec::new();
        for (name, level, selectors) in kinds {
            let positions = matches.indices_of(name).into_iter().flatten();
            for (position, selector) in positions.zip(selectors) {
                flags.push(LevelFlag {
                    position,
                    level,
                    selector,
                });
            }
        }
        flags.sort_by_key(|flag| flag.position);
        flags
    }

    fn detail(&self) -> text::Detail {
        text::Detail {
            notes: self.notes,
            verbose: self.verbose,
        }
    }

    /// Whether the report has more to show than its totals.
    pub fn would_show(&self, report: &Report) -> bool {
        let summary = &report.summary;
        self.verbose || summary.errors + summary.warnings > 0 || (self.notes && summary.notes > 0)
    }

    pub fn write_text(&self, report: &Report, out: &mut dyn Write) -> io::Result<()> {
        text::write(out, report, self.detail())
    }

    pub fn write(&self, report: &Report, out: &mut dyn Write) -> io::Result<()> {
        match self.format {
            ReportFormat::Text => self.write_text(report, out),
            ReportFormat::Json => json::write(out, report),
            ReportFormat::Sarif => sarif::write(out, report, self.detail()),
            ReportFormat::Github => github::write(out, report, self.detail()),
            ReportFormat::Html => html::write(out, report),
        }
    }

    pub fn publish(&self, report: &Report, out: &mut dyn Write) -> Result<Status> {
        self.write(report, out)?;
        if !report.summary.complete {
            Ok(Status::Incomplete)
        } else if report.summary.errors > 0 {
            Ok(Status::Errors)
        } else {
            Ok(Status::Clean)
        }
    }
}

/// How far the audit of a link command goes.
#[derive(Args)]
pub(super) struct LinkFlags {
    /// Also read debug information and machine code: types, start-up order, instruction sets
    #[arg(long)]
    deep: bool,
    /// Search no installed library for the names that stay undefined
    #[arg(long)]
    no_system_libs: bool,
}

impl LinkFlags {
    pub fn configure(&self, mut options: Options) -> Options {
        options.deep |= self.deep;
        options.no_system_libs |= self.no_system_libs;
        options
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
    /// Read no link commands that a build recorded, and infer what belongs together
    #[arg(long)]
    infer: bool,
    /// Read only this processor's code, as in a universal file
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
        options.infer |= self.infer;
        replace_if_given(&mut options.arches, self.arches);
        options.compiler.flags.extend(self.cflags);
        options.compiler.cc = self.cc.or(options.compiler.cc);
        options.compiler.target = self.target.or(options.compiler.target);
        options.compiler.sysroot = self.sysroot.or(options.compiler.sysroot);
        options
    }
}
