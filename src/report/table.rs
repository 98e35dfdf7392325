//! The one place where columns are aligned.

use std::borrow::Cow;
use std::io::{self, Write};

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Table, presets};

use super::escape::printable;

const GAP: &str = "  ";
/// Every row is padded to the widest, so one enormous cell would swell them all.
const WIDEST_ALIGNED: usize = 1024;

/// Columns with no header, which never wrap. Those in `numeric` align to the right, and empty ones take no room.
pub(super) fn columns<const N: usize>(
    out: &mut dyn Write,
    indent: &str,
    rows: &[[String; N]],
    numeric: &[usize],
) -> io::Result<()> {
    // Most findings have one location, and a report may have a million. One row has nothing to align with.
    if rows.len() <= 1 || rows.iter().flatten().any(|cell| cell.len() > WIDEST_ALIGNED) {
        return write_unaligned(out, indent, rows);
    }

    let mut table = table_of(rows, numeric);
    // Otherwise each table asks the terminal for its size.
    table.force_no_tty();
    for (at, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, GAP.len() as u16));
        if rows.iter().all(|row| row[at].is_empty()) {
            column.set_constraint(ColumnConstraint::Hidden);
        }
    }
    write(out, indent, &table)
}

/// Columns under a header, wrapped to the width of a terminal.
pub(super) fn wrapped<const N: usize>(
    out: &mut dyn Write,
    header: [&str; N],
    rows: &[[String; N]],
    numeric: &[usize],
) -> io::Result<()> {
    let mut table = table_of(rows, numeric);
    table.set_header(header);
    table.set_content_arrangement(ContentArrangement::Dynamic);
    write(out, "", &table)
}

fn table_of<const N: usize>(rows: &[[String; N]], numeric: &[usize]) -> Table {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell)));
    }
    for &at in numeric {
        if let Some(column) = table.column_mut(at) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table
}

fn write_unaligned<const N: usize>(out: &mut dyn Write, indent: &str, rows: &[[String; N]]) -> io::Result<()> {
    for row in rows {
        let filled = row.iter().filter(|cell| !cell.is_empty());
        let cells: Vec<Cow<str>> = filled.map(|cell| printable(cell)).collect();
        writeln!(out, "{indent}{}", cells.join(GAP).trim_end())?;
    }
    Ok(())
}

fn write(out: &mut dyn Write, indent: &str, table: &Table) -> io::Result<()> {
    for line in table.lines() {
        writeln!(out, "{indent}{}", line.trim_end())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    fn printed(rows: &[[&str; 3]]) -> String {
        let rows: Vec<[String; 3]> = rows.iter().map(|row| row.map(str::to_owned)).collect();
        let mut out = Vec::new();
        super::columns(&mut out, "> ", &rows, &[0]).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn an_enormous_cell_does_not_widen_the_other_rows() {
        let long = "x".repeat(100_000);
        assert_eq!(
            printed(&[["1", &long, "a"], ["2", "y", "b"]]),
            format!("> 1  {long}  a\n> 2  y  b\n")
        );
    }

    #[test]
    fn an_empty_column_takes_no_room_in_one_row_or_many() {
        assert_eq!(printed(&[]), "");
        assert_eq!(printed(&[["1", "", "a\n"]]), "> 1  a\\n\n");
        assert_eq!(printed(&[["1", "", "a\n"], ["22", "", ""]]), ">  1  a\\n\n> 22\n");
    }
}
