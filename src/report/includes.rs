//! The answers of `ldlint includes`, as text.

use std::io::{self, Write};

use super::printable;
use super::table::columns;
use crate::explore::includes::{Ambiguity, Header, Provenance, Survey};
use crate::explore::unused::Unused;
use crate::model::words::{count, number};

const MOST_ROWS: usize = 20;
const MOST_SYSTEM_HEADERS: usize = 5;
const MOST_CHAINS: usize = 5;

pub(crate) fn write_survey(out: &mut dyn Write, survey: &Survey, verbose: bool) -> io::Result<()> {
    let (system, own): (Vec<&Header>, Vec<&Header>) = survey.headers.iter().partition(|header| header.system);
    writeln!(
        out,
        "{} and {}, {} of them the system's",
        count(survey.sources.len(), "source"),
        count(survey.headers.len(), "header"),
        number(system.len())
    )?;

    let most = if verbose { usize::MAX } else { MOST_ROWS };
    let most_system = if verbose { usize::MAX } else { MOST_SYSTEM_HEADERS };
    let sources = survey
        .sources
        .iter()
        .map(|source| [number(source.headers), size(source.bytes), source.path.clone()]);
    section(out, ["headers", "in all", "source"], sources.collect(), most)?;
    write_headers(out, "header", &own, most)?;
    write_headers(out, "system header", &system, most_system)?;

    for ambiguity in &survey.ambiguous {
        write_ambiguity(out, ambiguity, verbose)?;
    }
    Ok(())
}

fn write_headers(out: &mut dyn Write, title: &str, headers: &[&Header], most: usize) -> io::Result<()> {
    let rows = headers.iter().map(|header| {
        [
            number(header.units),
            size(header.bytes),
            size(header.cost),
            header.path.clone(),
        ]
    });
    section(out, ["units", "size", "cost", title], rows.collect(), most)
}

fn write_ambiguity(out: &mut dyn Write, ambiguity: &Ambiguity, verbose: bool) -> io::Result<()> {
    writeln!(
        out,
        "\n{} means {}",
        printable(&ambiguity.name),
        count(ambiguity.files.len(), "file")
    )?;

    let mut rows = Vec::new();
    for file in &ambiguity.files {
        let sources = if file.sources.len() > 2 && !verbose {
            format!("in {} and {} more", file.sources[0], number(file.sources.len() - 1))
        } else {
            format!("in {}", file.sources.join(", "))
        };
        rows.push([file.path.clone(), sources]);
    }
    columns(out, "  ", &rows, &[])
}

/// The last column is a path, and the others are numbers.
fn section<const N: usize>(
    out: &mut dyn Write,
    titles: [&str; N],
    mut rows: Vec<[String; N]>,
    most: usize,
) -> io::Result<()> {
    let total = rows.len();
    if total == 0 {
        return Ok(());
    }

    rows.truncate(most);
    rows.insert(0, titles.map(str::to_owned));
    writeln!(out)?;
    columns(out, "", &rows, &Vec::from_iter(0..N - 1))?;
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
        write!(out, "{}", printable(&header.path))?;
        if let Some(folder) = &header.found_in {
            write!(out, ", found in {}", printable(folder))?;
        }
        writeln!(out, ", for {}", count(header.chains.len(), "source"))?;

        for chain in header.chains.iter().take(most) {
            writeln!(out, "  {}", printable(&chain.join(" -> ")))?;
        }
        more(out, header.chains.len(), most)?;
    }
    Ok(())
}

/// Every line is listed, since it is the whole list that was proved.
pub(crate) fn write_unused(out: &mut dyn Write, unused: &Unused) -> io::Result<()> {
    let tried = count(unused.tried, "source");
    if unused.lines.is_empty() {
        writeln!(out, "no #include line can go, in {tried} tried")?;
    } else {
        let lines = count(unused.lines.len(), "#include line");
        let saved = size(unused.lines.iter().map(|line| line.bytes).sum());
        writeln!(out, "{lines} can go, in {tried} tried; that saves {saved} of headers\n")?;

        let mut rows = vec![["saves", "line", "header"].map(str::to_owned)];
        for line in &unused.lines {
            rows.push([
                size(line.bytes),
                format!("{}:{}", line.path, line.line),
                line.header.clone(),
            ]);
        }
        columns(out, "", &rows, &[0])?;
    }

    writeln!(out)?;
    for path in &unused.included {
        writeln!(
            out,
            "{} keeps its lines, since another source includes it.",
            printable(path)
        )?;
    }
    writeln!(out, "{}", unused.note)
}
