//! The answers of `ldlint includes`, as text.

use std::io::{self, Write};

use super::printable;
use super::table::columns;
use crate::explore::includes::{Header, Provenance, Survey};
use crate::model::words::{count, number};

const MOST_ROWS: usize = 20;
const MOST_CHAINS: usize = 5;

pub(crate) fn write_survey(out: &mut dyn Write, survey: &Survey, verbose: bool) -> io::Result<()> {
    let most = if verbose { usize::MAX } else { MOST_ROWS };
    let (system, own): (Vec<&Header>, Vec<&Header>) = survey.headers.iter().partition(|header| header.system);
    writeln!(
        out,
        "{} and {}, {} of them the system's",
        count(survey.sources.len(), "source"),
        count(survey.headers.len(), "header"),
        number(system.len())
    )?;

    let sources = survey
        .sources
        .iter()
        .map(|source| [number(source.headers), size(source.bytes), source.path.clone()]);
    section(out, ["headers", "in all", "source"], sources.collect(), most)?;
    for (title, headers, most) in [
        ("header", own, most),
        ("system header", system, if verbose { most } else { MOST_CHAINS }),
    ] {
        let rows = headers.iter().map(|header| {
            [
                number(header.units),
                size(header.bytes),
                size(header.cost),
                header.path.clone(),
            ]
        });
        section(out, ["units", "size", "cost", title], rows.collect(), most)?;
    }
    for ambiguity in &survey.ambiguous {
        writeln!(
            out,
            "\n{} means {}",
            printable(&ambiguity.name),
            count(ambiguity.files.len(), "file")
        )?;
        let sources = |sources: &[String]| {
            if sources.len() > 2 && !verbose {
                format!("{} and {} more", sources[0], number(sources.len() - 1))
            } else {
                sources.join(", ")
            }
        };
        columns(
            out,
            "  ",
            ambiguity
                .files
                .iter()
                .map(|file| [file.path.clone(), format!("in {}", sources(&file.sources))]),
            &[],
        )?;
    }
    Ok(())
}

/// The last column is a path, and the others are numbers.
fn section<const N: usize>(
    out: &mut dyn Write,
    titles: [&str; N],
    rows: Vec<[String; N]>,
    most: usize,
) -> io::Result<()> {
    let total = rows.len();
    if total > 0 {
        writeln!(out)?;
        columns(
            out,
            "",
            [titles.map(str::to_owned)]
                .into_iter()
                .chain(rows.into_iter().take(most)),
            &Vec::from_iter(0..N - 1),
        )?;
    }
    more(out, total, most)
}

fn more(out: &mut dyn Write, total: usize, most: usize) -> io::Result<()> {
    if total > most {
        writeln!(out, "  and {} more (--verbose lists all)", number(total - most))
    } else {
        Ok(())
    }
}

fn size(bytes: u64) -> String {
    match bytes {
        0..1_000 => format!("{bytes} B"),
        1_000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

pub(crate) fn write_provenance(out: &mut dyn Write, found: &[Provenance], verbose: bool) -> io::Result<()> {
    let most = if verbose { usize::MAX } else { MOST_CHAINS };
    for header in found {
        let place = header
            .found_in
            .as_ref()
            .map(|folder| format!(", found in {folder}"))
            .unwrap_or_default();
        writeln!(
            out,
            "{}",
            printable(&format!(
                "{}{place}, for {}",
                header.path,
                count(header.chains.len(), "source")
            ))
        )?;
        header
            .chains
            .iter()
            .take(most)
            .try_for_each(|chain| writeln!(out, "  {}", printable(&chain.join(" -> "))))?;
        more(out, header.chains.len(), most)?;
    }
    Ok(())
}
