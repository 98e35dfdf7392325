//! The answers of `ldlint why`, as text.

use std::io::{self, Write};

use super::printable;
use super::table::columns;
use crate::explore::why::{Answer, Site, Step};
use crate::model::Binding;
use crate::model::words::{count, number};

const MOST_ANSWERS: usize = 20;
const MOST_SITES: usize = 8;

pub(crate) fn write(out: &mut dyn Write, answers: &[Answer], verbose: bool) -> io::Result<()> {
    let most = if verbose { usize::MAX } else { MOST_ANSWERS };
    for (at, answer) in answers.iter().take(most).enumerate() {
        if at > 0 {
            writeln!(out)?;
        }
        write_answer(out, answer, verbose)?;
    }

    if answers.len() > most {
        writeln!(
            out,
            "\n{} more match (--verbose lists all)",
            count(answers.len() - most, "name")
        )?;
    }
    Ok(())
}

fn write_answer(out: &mut dyn Write, answer: &Answer, verbose: bool) -> io::Result<()> {
    write!(out, "{}", printable(&answer.name))?;
    if answer.symbol != answer.name {
        write!(out, "  ({})", printable(&answer.symbol))?;
    }
    writeln!(out)?;

    let most = if verbose { usize::MAX } else { MOST_SITES };
    let is_contested = answer.definitions.len() > 1;
    let mut rows = site_rows("defined in", &answer.definitions, most, is_contested);
    rows.extend(site_rows("used by", &answer.references, most, is_contested));
    columns(out, "  ", &rows, &[])?;

    if !answer.chain.is_empty() {
        writeln!(out, "  linked because")?;
    }
    for step in &answer.chain {
        writeln!(out, "    {}", printable(&reason(step)))?;
    }
    Ok(())
}

fn site_rows(label: &str, sites: &[Site], most: usize, is_contested: bool) -> Vec<[String; 4]> {
    if sites.is_empty() {
        return vec![[label, "nothing", "", ""].map(str::to_owned)];
    }

    let mut rows = Vec::new();
    for site in sites.iter().take(most) {
        rows.push([
            label.to_owned(),
            site.location.unit_name(),
            site.location.source_line().unwrap_or_default(),
            remarks(site, is_contested),
        ]);
    }
    if sites.len() > most {
        let more = format!("and {} more (--verbose lists all)", number(sites.len() - most));
        rows.push(["", &more, "", ""].map(str::to_owned));
    }
    rows
}

fn remarks(site: &Site, is_contested: bool) -> String {
    let mut words = Vec::new();
    match site.binding {
        Binding::Global => {}
        Binding::Local => words.push("static"),
        Binding::Weak => words.push("weak"),
        Binding::Common => words.push("common"),
    }
    if site.wins && is_contested {
        words.push("wins");
    }
    if site.loaded == Some(false) {
        words.push("not loaded");
    }
    words.join(", ")
}

fn reason(step: &Step) -> String {
    match (&step.by, &step.name) {
        (Some(user), Some(name)) => format!("{user} needs `{name}` from {}", step.unit),
        (None, Some(name)) => format!("the command asks for `{name}` from {}", step.unit),
        _ if step.whole_archive => format!("{} is linked with its whole archive", step.unit),
        _ => format!("{} is an input", step.unit),
    }
}
