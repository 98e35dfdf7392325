//! Workflow commands, which GitHub Actions shows as annotations.

use std::io::{self, Write};

use itertools::Itertools;

use super::merge::{Merged, MergedReport};
use super::printable;
use super::sarif::Checkout;
use super::text::{self, Detail};
use crate::model::words::number;
use crate::model::{Location, Report, Severity};

const MOST_LOCATIONS: usize = 8;

pub(crate) fn write(out: &mut dyn Write, report: &Report, detail: Detail) -> io::Result<()> {
    let checkout = Checkout::find();
    let merged = MergedReport::new(report);
    for finding in detail.shown(&merged) {
        writeln!(out, "{}", annotation(finding, &checkout))?;
    }

    let mut totals = Vec::new();
    text::write_totals(&mut totals, report, &merged, detail)?;
    // These lines hold paths too, and the runner obeys `::` at a line's start and `##[` anywhere.
    for line in String::from_utf8_lossy(&totals).lines() {
        writeln!(out, "ldlint: {}", line.replace("##[", "## ["))?;
    }
    Ok(())
}

fn annotation(merged: &Merged, checkout: &Checkout) -> String {
    let finding = &*merged.finding;
    let level = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "notice",
    };

    let mut properties = Vec::new();
    if let Some(place) = checkout.best_place(finding) {
        properties.push(property("file", &place.path));
        if let Some(line) = place.line {
            properties.push(property("line", &line.to_string()));
        }
    }
    properties.push(property("title", &format!("ldlint: {}", finding.rule)));

    let mut lines = vec![merged.message_with_links()];
    lines.extend(finding.locations.iter().take(MOST_LOCATIONS).map(Location::in_words));
    if finding.locations.len() > MOST_LOCATIONS {
        lines.push(format!("and {} more", number(finding.locations.len() - MOST_LOCATIONS)));
    }
    lines.extend_from_slice(&finding.details);
    lines.push(format!("help: {}", finding.help));
    let body = lines.iter().map(|line| escape(line)).join("%0A");

    format!("::{level} {}::{body}", properties.join(","))
}

fn property(key: &str, value: &str) -> String {
    format!("{key}={}", escape(value).replace(':', "%3A").replace(',', "%2C"))
}

fn escape(text: &str) -> String {
    printable(text).replace('%', "%25")
}
