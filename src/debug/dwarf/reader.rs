//! An object's DWARF sections: their units, files and line tables.

use std::cell::Cell;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;

use gimli::{EndianSlice, Error, Result, RunTimeEndian};
use itertools::Itertools;

use crate::debug::lines::{Lines, Row};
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
            dwarf.spend(
                size_of::<Unit>()
                    + unit
                        .line_program
                        .as_ref()
                        .map_or(0, |program| size_of_val(program.header().file_names())),
            )?;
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

    pub fn lines(&self) -> Result<Lines> {
        let mut rows = Vec::new();
        let programs = self
            .units
            .iter()
            .enumerate()
            .filter_map(|(at, unit)| Some((at, unit.line_program.as_ref()?)));
        for (unit, program) in programs.unique_by(|(_, program)| program.header().offset().0) {
            let mut program = program.clone().rows();
            while let Some((_, row)) = program.next_row()? {
                let place = self
                    .file_number(unit, row.file_index())
                    .zip(row.line().map(|line| line.get() as u32));
                if row.end_sequence() || place.is_some() {
                    self.spend(size_of::<Row>())?;
                    rows.push(Row {
                        address: row.address(),
                        place: place.filter(|_| !row.end_sequence()),
                    });
                }
            }
        }
        Ok(Lines::new(self.files.clone(), rows))
    }

    /// Where in `files` a unit's file is.
    pub(super) fn file_number(&self, unit: usize, index: u64) -> Option<u32> {
        let version = self.units[unit].line_program.as_ref()?.header().version();
        let index = index.checked_sub((version < 5).into())?;
        self.tables[unit]
            .clone()
            .nth(index.try_into().ok()?)
            .map(|at| at as u32)
    }

    /// A type's unit shares the table of the unit that was compiled, and only that one names its folder.
    fn read_files(&mut self) -> Result<()> {
        let mut known = foldhash::HashMap::default();
        for unit in self
            .units
            .iter()
            .filter(|unit| unit.comp_dir.is_some())
            .chain(&self.units)
        {
            let Some(header) = unit.line_program.as_ref().map(|program| program.header()) else {
                continue;
            };
            if known.contains_key(&header.offset().0) {
                continue;
            }
            let start = self.files.len();
            for file in header.file_names() {
                let folder = file
                    .directory(header)
                    .map_or(Ok(&[][..]), |folder| self.string(unit, folder))?;
                let working_folder = unit.comp_dir.map_or(&[][..], |folder| folder.slice());
                self.spend(size_of::<SourceFile>() + working_folder.len())?;
                self.files.push(SourceFile::new(
                    working_folder,
                    folder,
                    self.string(unit, file.path_name())?,
                ));
            }
            known.insert(header.offset().0, start..self.files.len());
        }
        let table = |unit: &Unit| known.get(&unit.line_program.as_ref()?.header().offset().0).cloned();
        self.tables = self.units.iter().map(|unit| table(unit).unwrap_or_default()).collect();
        Ok(())
    }

    pub(super) fn string(&self, unit: &Unit<'a>, value: gimli::AttributeValue<Bytes<'a>>) -> Result<&'a [u8]> {
        let string = self.sections.attr_string(unit, value)?.slice();
        self.spend(string.len()).map(|()| string)
    }

    /// Entries share their strings and their shapes, so a small file can describe far more than it holds.
    pub(super) fn spend(&self, bytes: usize) -> Result<()> {
        self.budget
            .set(self.budget.get().checked_sub(bytes).ok_or(Error::TooManyIterations)?);
        Ok(())
    }
}
