//! Text, for people: the cause first, and findings of one cause folded together.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use foldhash::HashMap;
use itertools::Itertools;

use super::printable;
use super::table::columns;
use crate::model::words::{count, list, number};
use crate::model::{Finding, Location, Report, Role, Severity, Summary, Verdict};

/// Up to this many findings of one cause are still shown in full.
const MOST_UNFOLDED: usize = 3;
/// Locations shown for each label.
const MOST_LOCATIONS: usize = 4;
/// Among more links than this, those that succeed are only counted.
const MOST_VERDICTS: usize = 4;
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
    links: &'a [Verdict],
}

impl Detail {
    pub fn shown(self, report: &Report) -> impl Iterator<Item = &Finding> {
        report
            .findings
            .iter()
            .filter(move |finding| self.notes || finding.severity != Severity::Note)
    }
}

pub(crate) fn write(out: &mut dyn Write, report: &Report, detail: Detail) -> io::Result<()> {
    let mut writer = Writer {
        out,
        detail,
        name_targets: report.summary.targets.len() > 1,
        links: &report.links,
    };
    for group in fold(detail.shown(report)) {
        if group.len() > MOST_UNFOLDED {
            writer.folded(&group)?;
        } else {
            group.iter().try_for_each(|finding| writer.single(finding))?;
        }
    }
    write_totals(out, report, detail)
}

/// The verdicts and totals that end a report.
pub(super) fn write_totals(out: &mut dyn Write, report: &Report, detail: Detail) -> io::Result<()> {
    let mut writer = Writer {
        out,
        detail,
        name_targets: false,
        links: &report.links,
    };
    writer.verdicts()?;
    writer.summary(&report.summary)
}

/// Groups the findings that share a cause and a fix, in order of appearance.
fn fold<'a>(findings: impl Iterator<Item = &'a Finding>) -> Vec<Vec<&'a Finding>> {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    let mut positions = HashMap::default();
    for finding in findings {
        let key = (
            finding.rule,
            finding.severity,
            &finding.target,
            finding.link,
            &finding.cause,
            &finding.help,
        );
        let at = if finding.cause.is_some() {
            *positions.entry(key).or_insert(groups.len())
        } else {
            groups.len()
        };
        match groups.get_mut(at) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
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
    fn single(&mut self, finding: &Finding) -> io::Result<()> {
        self.headline(finding, &finding.message)?;
        let says_nothing_new = |location: &Location| {
            location.file.is_none() && location.symbol.is_none() && finding.message.contains(&location.unit_name())
        };
        if !finding.locations.iter().all(says_nothing_new) {
            self.locations(finding.locations.iter().collect(), "  ")?;
        }
        self.ending(finding)
    }

    fn folded(&mut self, group: &[&Finding]) -> io::Result<()> {
        let first = group[0];
        let noun = if first.name.is_some() { "name" } else { "object" };
        let headline = first
            .cause
            .as_ref()
            .map(|cause| format!("{}{}{}", cause.before, count(group.len(), noun), cause.after));
        self.headline(first, &headline.unwrap_or_default())?;
        let unit = |finding: &Finding| {
            finding
                .locations
                .first()
                .map(|location| location.member.as_ref().unwrap_or(&location.path).clone())
        };
        let name = |finding: &Finding| {
            printable(&finding.name.clone().or_else(|| unit(finding)).unwrap_or_default()).into_owned()
        };
        if self.detail.verbose {
            for finding in group {
                writeln!(self.out, "  {}", name(finding))?;
                self.locations(finding.locations.iter().collect(), "    ")?;
            }
        } else {
            writeln!(
                self.out,
                "  {} {FAINT}(--verbose lists all){FAINT:#}",
                list(group.iter().map(|finding| name(finding)))
            )?;
            self.units(group)?;
        }
        self.ending(first)
    }

    /// The members behind a folded finding, where they are few enough to tell something.
    fn units(&mut self, group: &[&Finding]) -> io::Result<()> {
        let whole_unit = |location: &Location| Location {
            symbol: None,
            file: None,
            line: None,
            ..location.clone()
        };
        let units = group
            .iter()
            .filter(|finding| finding.name.is_some())
            .flat_map(|finding| &finding.locations)
            .map(whole_unit);
        let units: Vec<Location> = units
            .unique()
            .take(MOST_LOCATIONS + 1)
            .sorted_by_key(|location| location.role != Role::Reference)
            .collect();
        let adds_something = units.iter().any(|location| location.member.is_some());
        if units.len() <= MOST_LOCATIONS && adds_something {
            self.locations(units.iter().collect(), "  ")
        } else {
            Ok(())
        }
    }

    fn headline(&mut self, finding: &Finding, message: &str) -> io::Result<()> {
        let style = colour(finding.severity);
        write!(
            self.out,
            "{style}{}[{}]{style:#}: {BOLD}{}{BOLD:#}",
            finding.severity,
            finding.rule,
            printable(message)
        )?;
        let link = finding
            .link
            .filter(|_| self.links.len() > 1)
            .and_then(|at| self.links.get(at));
        match link
            .map(|link| &link.output)
            .or(finding.target.as_ref().filter(|_| self.name_targets))
        {
            Some(scope) => writeln!(self.out, " {FAINT}({}){FAINT:#}", printable(scope)),
            None => writeln!(self.out),
        }
    }

    fn locations(&mut self, locations: Vec<&Location>, indent: &str) -> io::Result<()> {
        let most = if self.detail.verbose {
            usize::MAX
        } else {
            MOST_LOCATIONS
        };
        let mut rows: Vec<[String; 3]> = Vec::new();
        for run in locations.chunk_by(|a, b| a.label == b.label) {
            let shown = if run.len() > most { &run[..most - 1] } else { run };
            rows.extend(shown.iter().map(|location| row(location)));
            if shown.len() < run.len() {
                rows.push([
                    String::new(),
                    format!("and {} more", number(run.len() - shown.len())),
                    String::new(),
                ]);
            }
        }
        columns(self.out, indent, rows, &[])
    }

    fn ending(&mut self, finding: &Finding) -> io::Result<()> {
        finding
            .details
            .iter()
            .try_for_each(|line| writeln!(self.out, "  {}", printable(line)))?;
        writeln!(self.out, "  {HELP}help:{HELP:#} {}\n", printable(&finding.help))
    }

    fn verdicts(&mut self) -> io::Result<()> {
        let all = self.detail.verbose || self.links.len() <= MOST_VERDICTS;
        let (listed, counted): (Vec<&Verdict>, Vec<&Verdict>) =
            self.links.iter().partition(|link| all || link.succeeds != Some(true));
        for link in listed {
            writeln!(self.out, "{}", printable(&link.to_string()))?;
        }
        match counted.len() {
            0 => Ok(()),
            1 => writeln!(self.out, "1 link succeeds"),
            total => writeln!(self.out, "{} succeed", count(total, "link")),
        }
    }

    fn summary(&mut self, summary: &Summary) -> io::Result<()> {
        let counts = [
            (summary.errors, Severity::Error),
            (summary.warnings, Severity::Warning),
            (summary.notes, Severity::Note),
        ];
        let counted = |(total, severity): (usize, Severity)| {
            let style = if total > 0 { colour(severity) } else { Style::new() };
            format!("{style}{}{style:#}", count(total, &severity.to_string()))
        };
        write!(
            self.out,
            "{} in {}",
            counts.map(counted).join(", "),
            count(summary.units, "object")
        )?;
        if summary.accepted > 0 {
            write!(self.out, "; {} accepted by the baseline", number(summary.accepted))?;
        }
        if !summary.needs.is_empty() {
            write!(self.out, "; needs {}", printable(&summary.needs.iter().join(" ")))?;
        }
        writeln!(self.out)?;
        summary
            .remarks
            .iter()
            .try_for_each(|remark| writeln!(self.out, "{}", printable(remark)))?;
        self.unmatched(&summary.unmatched)
    }

    fn unmatched(&mut self, unmatched: &[String]) -> io::Result<()> {
        let most = if self.detail.verbose {
            usize::MAX
        } else {
            MOST_UNMATCHED
        };
        for entry in unmatched.iter().take(most) {
            writeln!(self.out, "{} matches no finding", printable(entry))?;
        }
        match unmatched.len().saturating_sub(most) {
            0 => Ok(()),
            more => writeln!(
                self.out,
                "and {} more {FAINT}(--verbose lists all){FAINT:#}",
                number(more)
            ),
        }
    }
}

fn row(location: &Location) -> [String; 3] {
    let (unit, line) = (location.unit_name(), location.source_line().unwrap_or_default());
    let [unit, line] = if location.file.as_ref() == Some(&unit) {
        [line, String::new()]
    } else {
        [unit, line]
    };
    [location.label.to_owned(), unit, line]
}
