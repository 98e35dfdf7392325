//! Text, for people: the cause first, and findings of one cause folded together.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use foldhash::HashMap;
use itertools::Itertools;

use super::escape::printable;
use super::headline::locations_repeat_headline;
use super::merge::{Merged, MergedReport};
use super::table::columns;
use super::verdicts;
use crate::model::words::{count, list, number};
use crate::model::{Finding, Location, Report, Role, Severity, Summary};

/// Up to this many findings of one cause are still shown in full.
const MOST_UNFOLDED: usize = 3;
/// Locations shown for each label.
const MOST_LOCATIONS: usize = 4;
const MOST_UNMATCHED: usize = 10;

const BOLD: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const HELP: Style = AnsiColor::Green.on_default().bold();

#[derive(Clone, Copy, Default)]
pub(crate) struct Detail {
    pub notes: bool,
    pub verbose: bool,
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    detail: Detail,
    /// Whether the report covers several targets, so that each finding must name its own.
    name_targets: bool,
}

impl Detail {
    /// How many items of a list to show: `usual`, or all with `--verbose`.
    fn limit(self, usual: usize) -> usize {
        if self.verbose { usize::MAX } else { usual }
    }

    pub(super) fn shown<'m>(self, report: &'m MergedReport) -> impl Iterator<Item = &'m Merged<'m>> {
        report
            .findings
            .iter()
            .filter(move |merged| self.notes || merged.finding.severity != Severity::Note)
    }
}

pub(crate) fn write(out: &mut dyn Write, report: &Report, detail: Detail) -> io::Result<()> {
    let mut writer = Writer {
        out,
        detail,
        name_targets: report.summary.targets.len() > 1,
    };
    let merged = MergedReport::new(report);
    for group in fold(detail.shown(&merged)) {
        if group.len() > MOST_UNFOLDED || (group.len() > 1 && has_one_fix(&group[0].finding)) {
            writer.folded(&group)?;
        } else {
            for finding in group {
                writer.single(finding)?;
            }
        }
    }
    write_totals(out, report, &merged, detail)
}

/// The verdicts and totals that end a report.
pub(super) fn write_totals(
    out: &mut dyn Write,
    report: &Report,
    merged: &MergedReport,
    detail: Detail,
) -> io::Result<()> {
    verdicts::write(out, report, detail.verbose)?;
    let mut writer = Writer {
        out,
        detail,
        name_targets: false,
    };
    writer.summary(&merged.summary)
}

/// Groups the findings that share a cause and a fix, in order of appearance.
fn fold<'a>(findings: impl Iterator<Item = &'a Merged<'a>>) -> Vec<Vec<&'a Merged<'a>>> {
    let mut groups: Vec<Vec<&Merged>> = Vec::new();
    let mut positions = HashMap::default();
    for merged in findings {
        let finding = &merged.finding;
        if finding.cause.is_none() {
            groups.push(vec![merged]);
            continue;
        }

        let key = (
            finding.rule,
            finding.severity,
            &finding.target,
            &merged.outputs,
            &finding.cause,
            &finding.help,
        );
        let at = *positions.entry(key).or_insert(groups.len());
        match groups.get_mut(at) {
            Some(group) => group.push(merged),
            None => groups.push(vec![merged]),
        }
    }
    groups
}

fn has_one_fix(finding: &Finding) -> bool {
    finding.cause.as_ref().is_some_and(|cause| cause.has_one_fix)
}

fn colour(severity: Severity) -> Style {
    let colour = match severity {
        Severity::Error => AnsiColor::Red,
        Severity::Warning => AnsiColor::Yellow,
        Severity::Note => AnsiColor::Cyan,
    };
    colour.on_default().bold()
}

impl Writer<'_> {
    fn single(&mut self, merged: &Merged) -> io::Result<()> {
        let finding = &*merged.finding;
        self.headline(merged, &finding.message)?;
        if !locations_repeat_headline(finding) {
            self.locations(&finding.locations, "  ")?;
        }
        self.ending(finding)
    }

    fn folded(&mut self, merged: &[&Merged]) -> io::Result<()> {
        let group: &[&Finding] = &merged.iter().map(|merged| &*merged.finding).collect_vec();
        let first = group[0];
        let noun = if first.name.is_some() { "name" } else { "object" };
        let headline = match &first.cause {
            Some(cause) => format!("{}{}{}", cause.before, count(group.len(), noun), cause.after),
            None => String::new(),
        };
        self.headline(merged[0], &headline)?;

        if self.detail.verbose {
            for finding in group {
                writeln!(self.out, "  {}", subject(finding))?;
                self.locations(&finding.locations, "    ")?;
            }
        } else {
            let subjects = list(group.iter().map(|finding| subject(finding)));
            if group.len() > MOST_UNFOLDED {
                writeln!(self.out, "  {subjects} {FAINT}(--verbose lists all){FAINT:#}")?;
            } else {
                writeln!(self.out, "  {subjects}")?;
            }
            self.units(group)?;
        }
        self.ending(first)
    }

    /// The members behind a folded finding, where they are few enough to tell something.
    fn units(&mut self, group: &[&Finding]) -> io::Result<()> {
        let mut units: Vec<Location> = group
            .iter()
            .filter(|finding| finding.name.is_some())
            .flat_map(|finding| &finding.locations)
            .map(|location| Location {
                symbol: None,
                file: None,
                line: None,
                source_path: None,
                excerpt: None,
                ..location.clone()
            })
            .unique()
            .take(MOST_LOCATIONS + 1)
            .collect();
        units.sort_by_key(|location| location.role != Role::Reference);

        let has_members = units.iter().any(|location| location.member.is_some());
        if (has_members || has_one_fix(group[0])) && units.len() <= MOST_LOCATIONS {
            self.locations(&units, "  ")?;
        }
        Ok(())
    }

    fn headline(&mut self, merged: &Merged, message: &str) -> io::Result<()> {
        let finding = &merged.finding;
        let style = colour(finding.severity);
        write!(
            self.out,
            "{style}{}[{}]{style:#}: {BOLD}{}{BOLD:#}",
            finding.severity,
            finding.rule,
            printable(message)
        )?;

        let scope = if !merged.outputs.is_empty() {
            Some(merged.link_list(self.detail.verbose))
        } else if self.name_targets {
            finding.target.clone()
        } else {
            None
        };
        if let Some(scope) = scope {
            write!(self.out, " {FAINT}({}){FAINT:#}", printable(&scope))?;
        }
        writeln!(self.out)
    }

    fn locations(&mut self, locations: &[Location], indent: &str) -> io::Result<()> {
        let most = self.detail.limit(MOST_LOCATIONS);
        let mut rows = Vec::new();
        let mut excerpts = Vec::new();
        for run in locations.chunk_by(|a, b| a.label == b.label) {
            let (shown, rest) = run.split_at(if run.len() <= most { run.len() } else { most - 1 });
            rows.extend(shown.iter().map(row));
            excerpts.extend(shown.iter().filter_map(excerpt_row));
            if !rest.is_empty() {
                rows.push([String::new(), format!("and {} more", number(rest.len())), String::new()]);
            }
        }
        columns(self.out, indent, &rows, &[])?;
        columns(
            self.out,
            &format!("{indent}  "),
            &excerpts.into_iter().unique().collect_vec(),
            &[],
        )
    }

    fn ending(&mut self, finding: &Finding) -> io::Result<()> {
        for line in &finding.details {
            writeln!(self.out, "  {}", printable(line))?;
        }
        writeln!(self.out, "  {HELP}help:{HELP:#} {}\n", printable(&finding.help))
    }

    fn summary(&mut self, summary: &Summary) -> io::Result<()> {
        write!(
            self.out,
            "{}, {}, {} in {}",
            total(summary.errors, Severity::Error),
            total(summary.warnings, Severity::Warning),
            total(summary.notes, Severity::Note),
            count(summary.units, "object")
        )?;
        if summary.accepted > 0 {
            write!(self.out, "; {} accepted by the baseline", number(summary.accepted))?;
        }
        if !summary.needs.is_empty() {
            write!(self.out, "; needs {}", printable(&summary.needs.join(" ")))?;
        }
        writeln!(self.out)?;

        for remark in &summary.remarks {
            writeln!(self.out, "{}", printable(remark))?;
        }
        self.unmatched(&summary.unmatched)
    }

    fn unmatched(&mut self, unmatched: &[String]) -> io::Result<()> {
        let most = self.detail.limit(MOST_UNMATCHED);
        for entry in unmatched.iter().take(most) {
            writeln!(self.out, "{} matches no finding", printable(entry))?;
        }
        if unmatched.len() > most {
            let more = number(unmatched.len() - most);
            writeln!(self.out, "and {more} more {FAINT}(--verbose lists all){FAINT:#}")?;
        }
        Ok(())
    }
}

/// `2 errors`, in the severity's colour unless there are none.
fn total(findings: usize, severity: Severity) -> String {
    let style = if findings > 0 { colour(severity) } else { Style::new() };
    format!("{style}{}{style:#}", count(findings, &severity.to_string()))
}

/// What stands for a finding in a folded list: its name, or else its member or file.
fn subject(finding: &Finding) -> String {
    let text = match (&finding.name, finding.locations.first()) {
        (Some(name), _) => name,
        (None, Some(location)) => location.member.as_ref().unwrap_or(&location.path),
        (None, None) => "",
    };
    printable(text).into_owned()
}

fn row(location: &Location) -> [String; 3] {
    let label = location.label.to_owned();
    let unit = location.unit_name();
    let line = location.source_line().unwrap_or_default();

    // A header is both the input and the source file, and is named once.
    if location.file.as_ref() == Some(&unit) {
        [label, line, String::new()]
    } else {
        [label, unit, line]
    }
}

/// `log.c:2  | static void log_flush(void) {`
fn excerpt_row(location: &Location) -> Option<[String; 2]> {
    let excerpt = location.excerpt.as_ref()?;
    Some([location.source_line()?, format!("| {excerpt}")])
}
