//! The rules' own documentation, for a terminal and for the manual.

use std::io::{self, Write};

use itertools::Itertools;

use super::table::columns;
use crate::rules::{self, Rule};

const WIDTH: usize = 80;

fn sorted() -> impl Iterator<Item = &'static Rule> {
    rules::ALL.iter().copied().sorted_by_key(|rule| rule.name)
}

fn level(rule: &Rule) -> String {
    rule.level.map_or_else(|| "off".to_owned(), |level| level.to_string())
}

pub(crate) fn write_list(out: &mut dyn Write) -> io::Result<()> {
    let rows = sorted().map(|rule| [rule.name.to_owned(), level(rule), rule.summary.to_owned()]);
    columns(out, "", &rows.collect_vec(), &[])?;
    writeln!(out, "\n`ldlint explain RULE` gives the causes and the fix.")
}

pub(crate) fn write_rule(out: &mut dyn Write, rule: &Rule) -> io::Result<()> {
    writeln!(out, "{} ({} by default)\n", rule.name, level(rule))?;
    writeln!(
        out,
        "{}\n\n{}",
        textwrap::fill(rule.summary, WIDTH),
        textwrap::fill(rule.explanation, WIDTH)
    )
}

pub(crate) fn write_page(out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "# Rules\n\n`ldlint explain --markdown` writes this page from the rules themselves.\n"
    )?;

    writeln!(out, "| Rule | Default | Finds |\n|---|---|---|")?;
    for rule in sorted() {
        writeln!(
            out,
            "| [`{0}`](#{0}) | {1} | {2} |",
            rule.name,
            level(rule),
            rule.summary
        )?;
    }

    for rule in sorted() {
        writeln!(out, "\n## {}\n\n{}", rule.name, rule.explanation)?;
    }
    Ok(())
}
