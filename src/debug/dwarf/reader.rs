//! An object's DWARF sections: their units, files and line tables.

use std::cell::Cell;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use gimli::{EndianSlice, Error, Result, RunTimeEndian};

use crate::debug::lines::{FileLine, Lines, Row};
use crate::debug::source::SourceFile;
use crate::format::debug_sections::DebugSections;

pub(super) type Bytes<'a> = EndianSlice<'a, RunTimeEndian>;
pub(super) type Unit<'a> = gimli::Unit<Bytes<'a>>;

/// How many bytes may be read or kept for each byte of the object.
const BUDGET: usize = 256;

pub(in crate::debug) struct Dwarf<'a> {
    pub(super) sections: gimli::Dwarf<Bytes<'a>>,
    /// One for each source file that was compiled, and one for each type that is kept apart.
    pub(super) units: Vec<Unit<'a>>,
    /// The files of all line tables.
    pub(super) files: Vec<Arc<SourceFile>>,
    /// For each unit, its table's part of them.
    tables: Vec<Range<usize>>,
    budget: Cell<usize>,
}

impl<'a> Dwarf<'a> {
    pub fn read(sections: &'a DebugSections) -> Result<Self> {
        let budget = Cell::new(sections.file_size.saturating_mul(BUDGET));
        let endian = if sections.little_endian {
            RunTimeEndian::Little
        } else {
            RunTimeEndian::Big
        };
        let Ok(mut sections) =
            gimli::Dwarf::load(|id| Ok::<_, Infallible>(Bytes::new(sections.get(id.name()), endian)));
        sections.populate_abbreviations_cache(gimli::AbbreviationsCacheStrategy::Duplicates);

        let headers = sections.units().chain(sections.type_units());
        let mut dwarf = Self {
            sections,
            units: Vec::new(),
            files: Vec::new(),
            tables: Vec::new(),
            budget,
        };

        for header in headers {
            let unit = dwarf.sections.unit(header?)?;
            let file_names = line_header(&unit).map_or(0, |header| size_of_val(header.file_names()));
            dwarf.spend(size_of::<Unit>() + file_names)?;
            dwarf.units.push(unit);
        }
        dwarf.read_files()?;
        Ok(dwarf)
    }

    /// Whether all but the line table is in a `.dwo` file.
    pub fn is_split(&self) -> bool {
        self.units
            .iter()
            .any(|unit| unit.dwo_id.is_some() && unit.line_program.is_some())
    }

    /// The file that the compiler was given.
    pub fn compiled_file(&self) -> Option<Arc<SourceFile>> {
        let (folder, name) = self.units.iter().find_map(|unit| unit.comp_dir.zip(unit.name))?;
        Some(SourceFile::new(folder.slice(), b"", name.slice()))
    }

    pub fn lines(&self) -> Result<Lines> {
        let mut rows = Vec::new();
        let mut seen = HashSet::default();
        for (at, unit) in self.units.iter().enumerate() {
            let Some(program) = &unit.line_program else {
                continue;
            };
            // Units may share a table.
            if !seen.insert(program.header().offset().0) {
                continue;
            }

            let mut table = program.clone().rows();
            while let Some((_, row)) = table.next_row()? {
                if let Some(row) = self.row(at, row) {
                    self.spend(size_of::<Row>())?;
                    rows.push(row);
                }
            }
        }
        Ok(Lines::new(self.files.clone(), rows))
    }

    /// None for code that belongs to no line.
    fn row(&self, unit: usize, row: &gimli::LineRow) -> Option<Row> {
        let address = row.address();
        if row.end_sequence() {
            return Some(Row { address, place: None });
        }

        let file = self.file_number(unit, row.file_index())?;
        let line = row.line()?.get() as u32;
        Some(Row {
            address,
            place: Some(FileLine { file, line }),
        })
    }

    /// Where in `files` a unit's file is.
    pub(super) fn file_number(&self, unit: usize, index: u64) -> Option<u32> {
        // Files count from 1 before DWARF 5, and from 0 since.
        let version = line_header(&self.units[unit])?.version();
        let index = if version < 5 { index.checked_sub(1)? } else { index };

        let at = self.tables[unit].clone().nth(index.try_into().ok()?)?;
        Some(at as u32)
    }

    /// A type's unit shares the table of the unit that was compiled, and only that one names its folder.
    fn read_files(&mut self) -> Result<()> {
        let mut known = HashMap::default();
        let with_folder = self.units.iter().filter(|unit| unit.comp_dir.is_some());
        for unit in with_folder.chain(&self.units) {
            let Some(header) = line_header(unit) else {
                continue;
            };
            if known.contains_key(&header.offset().0) {
                continue;
            }

            let start = self.files.len();
            let working_folder = unit.comp_dir.map(|folder| folder.slice()).unwrap_or_default();
            for file in header.file_names() {
                let folder = match file.directory(header) {
                    Some(folder) => self.string(unit, folder)?,
                    None => b"",
                };
                self.spend(size_of::<SourceFile>() + working_folder.len())?;
                let name = self.string(unit, file.path_name())?;
                self.files.push(SourceFile::new(working_folder, folder, name));
            }
            known.insert(header.offset().0, start..self.files.len());
        }

        let table = |unit: &Unit| known.get(&line_header(unit)?.offset().0).cloned();
        self.tables = self.units.iter().map(|unit| table(unit).unwrap_or_default()).collect();
        Ok(())
    }

    pub(super) fn string(&self, unit: &Unit<'a>, value: gimli::AttributeValue<Bytes<'a>>) -> Result<&'a [u8]> {
        let string = self.sections.attr_string(unit, value)?.slice();
        self.spend(string.len())?;
        Ok(string)
    }

    /// Entries share their strings and their shapes, so a small file can describe far more than it holds.
    pub(super) fn spend(&self, bytes: usize) -> Result<()> {
        let left = self.budget.get().checked_sub(bytes).ok_or(Error::TooManyIterations)?;
        self.budget.set(left);
        Ok(())
    }
}

fn line_header<'u, 'a>(unit: &'u Unit<'a>) -> Option<&'u gimli::LineProgramHeader<Bytes<'a>>> {
    Some(unit.line_program.as_ref()?.header())
}
