//! The source line of each address.

use std::sync::Arc;

use super::source::{Source, SourceFile};

#[derive(Default)]
pub(super) struct Lines {
    files: Vec<Arc<SourceFile>>,
    rows: Vec<Row>,
}

/// Holds from its address to the next row's.
pub(super) struct Row {
    pub address: u64,
    /// None where a run of code ends.
    pub place: Option<FileLine>,
}

#[derive(Clone, Copy)]
pub(super) struct FileLine {
    /// An index into the files.
    pub file: u32,
    pub line: u32,
}

impl Lines {
    pub fn new(files: Vec<Arc<SourceFile>>, mut rows: Vec<Row>) -> Self {
        // Where one run ends and the next starts, the start comes last and so holds.
        rows.sort_by_key(|row| (row.address, row.place.is_some()));
        Self { files, rows }
    }

    pub fn at(&self, address: u64) -> Option<Source> {
        let end = self.rows.partition_point(|row| row.address <= address);
        self.source(self.rows[..end].last()?)
    }

    /// The first of the lines at a function's address, which is its head and not its first statement.
    pub fn starting_at(&self, address: u64) -> Option<Source> {
        let start = self.rows.partition_point(|row| row.address < address);
        let mut rows_here = self.rows[start..].iter().take_while(|row| row.address == address);
        let head = rows_here.find_map(|row| self.source(row));
        head.or_else(|| self.at(address))
    }

    fn source(&self, row: &Row) -> Option<Source> {
        let FileLine { file, line } = row.place?;
        Some(Source {
            file: self.files.get(file as usize)?.clone(),
            line,
        })
    }
}
