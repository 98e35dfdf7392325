//! One self-contained page. Findings travel as JSON and reach the page as text nodes, never as markup.

mod picture;

use std::io::{self, Write};

use super::merge::MergedReport;
use crate::model::Report;

const PAGE: &str = include_str!("page.html");

pub(crate) fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    // Inside a script element only `<` can end the data early.
    let data = serde_json::to_string(&MergedReport::new(report))?
        .replace('<', "\\u003c")
        .replace('\x7f', "\\u007f");
    let parts = [
        ("style", include_str!("page.css")),
        ("picture", &picture::draw(&report.graph)),
        ("data", &data),
        ("script", include_str!("page.js")),
    ];
    let mut rest = PAGE;
    for (name, content) in parts {
        let (before, after) = rest.split_once(&format!("{{{{{name}}}}}")).unwrap_or((rest, ""));
        write!(out, "{before}{content}")?;
        rest = after;
    }
    out.write_all(rest.as_bytes())
}
