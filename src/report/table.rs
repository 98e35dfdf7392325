//! Plain columns.

use std::io::{self, Write};

use super::printable;

/// Pads each column to its widest cell. Those in `numeric` align to the right.
pub(super) fn columns<const N: usize>(
    out: &mut dyn Write,
    indent: &str,
    rows: impl IntoIterator<Item = [String; N]>,
    numeric: &[usize],
) -> io::Result<()> {
    let rows: Vec<[String; N]> = rows
        .into_iter()
        .map(|row| row.map(|cell| printable(&cell).into_owned()))
        .collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    for row in &rows {
        let cells = row
            .iter()
            .zip(widths)
            .enumerate()
            .filter(|(_, (_, width))| *width > 0)
            .map(|(column, (cell, width))| {
                let padding = " ".repeat(width - cell.chars().count());
                if numeric.contains(&column) {
                    format!("{padding}{cell}")
                } else {
                    format!("{cell}{padding}")
                }
            });
        writeln!(out, "{indent}{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
