//! The rules' own documentation, for a terminal and for the manual.

use std::io::{self, Write};

use itertools::Itertools;

use super::example::Example;
use super::table::columns;
use crate::rules::{self, Rule};

const WIDTH: usize = 80;

fn sorted() -> impl Iterator<Item = &'static Rule> {
    rules::ALL.iter().copied().sorted_by_key(|rule| rule.name)
}

fn level(rule: &Rule) -> String {
    rule.level.map_or_else(|| "off".to_owned(), |level| level.to_string())
}

/// The caption and the listing of the faulty form, and then those of the mended one.
fn example(rule: &Rule) -> Vec<(String, String)> {
    let Some(Example { faulty, mended }) = Example::of(rule.name) else {
        return Vec::new();
    };
    vec![
        (format!("Example: {}", faulty.caption), faulty.listing.join("\n")),
        (format!("Mended: {}", mended.caption), mended.listing.join("\n")),
    ]
}

pub(crate) fn write_list(out: &mut dyn Write) -> io::Result<()> {
    let rows = sorted().map(|rule| [rule.name.to_owned(), level(rule), rule.summary.to_owned()]);
    columns(out, "", &rows.collect_vec(), &[])?;
    writeln!(out, "\n`ldlint explain RULE` gives the causes, the fix and an example.")
}

pub(crate) fn write_rule(out: &mut dyn Write, rule: &Rule) -> io::Result<()> {
    writeln!(out, "{} ({} by default)\n", rule.name, level(rule))?;
    writeln!(
        out,
        "{}\n\n{}",
        textwrap::fill(rule.summary, WIDTH),
        textwrap::fill(rule.explanation, WIDTH)
    )?;

    for (caption, listing) in example(rule) {
        writeln!(out, "\n{}\n", textwrap::fill(&caption, WIDTH))?;
        writeln!(out, "{}", textwrap::indent(&listing, "    "))?;
    }
    Ok(())
}

pub(crate) fn write_page(out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "# Rules\n\n`ldlint explain --markdown` writes this page from the rules themselves. The tests run every example.\n"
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
        for (caption, listing) in example(rule) {
            writeln!(out, "\n{caption}\n\n```text\n{listing}\n```")?;
        }
    }
    Ok(())
}
