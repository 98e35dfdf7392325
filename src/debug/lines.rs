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
    /// An index into the files, and a line. None where a run of code ends.
    pub place: Option<(u32, u32)>,
}

impl Lines {
    pub fn new(files: Vec<Arc<SourceFile>>, mut rows: Vec<Row>) -> Self {
        rows.sort_by_key(|row| (row.address, row.place.is_some()));
        Self { files, rows }
    }

    pub fn at(&self, address: u64) -> Option<Source> {
        self.source(self.rows[..self.rows.partition_point(|row| row.address <= address)].last()?)
    }

    /// The first of the lines at a function's address, which is its head and not its first statement.
    pub fn starting_at(&self, address: u64) -> Option<Source> {
        let rest = &self.rows[self.rows.partition_point(|row| row.address < address)..];
        let head = rest
            .iter()
            .take_while(|row| row.address == address)
            .find_map(|row| self.source(row));
        head.or_else(|| self.at(address))
    }

    fn source(&self, row: &Row) -> Option<Source> {
        let (file, line) = row.place?;
        Some(Source {
            file: self.files.get(file as usize)?.clone(),
            line,
        })
    }
}
