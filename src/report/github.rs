//! Workflow commands, which GitHub Actions shows as annotations.

use std::io::{self, Write};

use itertools::Itertools;

use super::printable;
use super::sarif::Checkout;
use super::text::{self, Detail};
use crate::model::{Finding, Location, Report, Severity};

const MOST_LOCATIONS: usize = 8;

pub(crate) fn write(out: &mut dyn Write, report: &Report, detail: Detail) -> io::Result<()> {
    let checkout = Checkout::find();
    detail
        .shown(report)
        .try_for_each(|finding| writeln!(out, "{}", annotation(finding, &checkout)))?;
    let mut totals = Vec::new();
    text::write_totals(&mut totals, report, detail)?;
    // These lines hold paths too, and the runner obeys `::` at a line's start and `##[` anywhere.
    String::from_utf8_lossy(&totals)
        .lines()
        .try_for_each(|line| writeln!(out, "ldlint: {}", line.replace("##[", "## [")))
}

fn annotation(finding: &Finding, checkout: &Checkout) -> String {
    let level = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "notice",
    };
    let place = checkout.best_place(finding);
    let file = place.as_ref().map(|place| ("file", place.path.clone()));
    let line = place
        .and_then(|place| place.line)
        .map(|line| ("line", line.to_string()));
    let properties = file
        .into_iter()
        .chain(line)
        .chain([("title", format!("ldlint: {}", finding.rule))]);
    let properties =
        properties.map(|(key, value)| format!("{key}={}", escape(&value).replace(':', "%3A").replace(',', "%2C")));
    let lines = [finding.message.clone()]
        .into_iter()
        .chain(finding.locations.iter().take(MOST_LOCATIONS).map(Location::in_words))
        .chain(finding.details.iter().cloned())
        .chain([format!("help: {}", finding.help)]);
    format!(
        "::{level} {}::{}",
        properties.format(","),
        lines.map(|line| escape(&line)).join("%0A")
    )
}

fn escape(text: &str) -> String {
    printable(text).replace('%', "%25")
}
