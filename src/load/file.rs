//! Reads one path, whatever it turns out to hold.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::format;
use crate::input::folder::has_extension;
use crate::input::script::{self, Statement};
use crate::input::text::path_from_bytes;
use crate::input::{self, Listing, Member, Part, ReadError, Signature, Store};
use crate::model::words::text;
use crate::model::{Archive, Binding, File, FileId, Form, IndexEntry, Inputs, Kind, Origin, Symbol, Unit, Unreadable};

/// A larger text is a log or a dump, and not worth a try.
const LARGEST_SCRIPT: usize = 16 << 20;

/// What one path holds.
#[derive(Default)]
pub(crate) struct Contents<'a> {
    /// One, or one for each processor of a universal file.
    pub slices: Vec<Slice<'a>>,
    /// Its statements, where it is a linker script.
    pub script: Option<Vec<Statement>>,
    /// Each with the member that it is about.
    faults: Vec<(Option<String>, ReadError)>,
}

pub(crate) struct Slice<'a> {
    pub units: Vec<Unit<'a>>,
    archive: Option<Archive<'a>>,
}

pub(crate) fn read<'a>(store: &'a Store, path: &Path, origin: Origin) -> Contents<'a> {
    let mut contents = Contents::default();
    if let Err(fault) = contents.fill(store, path, origin) {
        contents.faults.push((None, fault));
    }
    contents
}

impl<'a> Contents<'a> {
    /// Adds the slices and faults to `inputs`, under the path that the report is to show.
    pub fn add_to(self, inputs: &mut Inputs<'a>, path: &Path, origin: Origin) -> Range<u32> {
        let first = inputs.files.len() as u32;
        for Slice { units, archive } in self.slices {
            let (file, start) = (FileId(inputs.files.len() as u32), inputs.units.len() as u32);
            inputs.units.extend(units.into_iter().map(|unit| Unit { file, ..unit }));
            inputs.files.push(File {
                path: path.to_owned(),
                origin,
                archive,
                units: start..inputs.units.len() as u32,
            });
        }
        inputs.unreadable.extend(
            self.faults
                .into_iter()
                .map(|(member, fault)| problem(path.to_owned(), member, fault)),
        );
        first..inputs.files.len() as u32
    }

    fn fill(&mut self, store: &'a Store, path: &Path, origin: Origin) -> Result<(), ReadError> {
        let bytes = store.open(path)?;
        if Signature::of(bytes).is_foreign() {
            return self.fill_foreign(path, bytes, origin);
        }
        for part in input::unpack(store, path, bytes)? {
            match part {
                Part::Archive(listing) => self.add_archive(store, listing),
                Part::Single(bytes) => {
                    let units = read_object(store, path, bytes)?;
                    self.slices.extend(units.into_iter().map(|unit| Slice {
                        units: vec![unit],
                        archive: None,
                    }));
                }
            }
        }
        Ok(())
    }

    fn fill_foreign(&mut self, path: &Path, bytes: &[u8], origin: Origin) -> Result<(), ReadError> {
        // A folder may hold a mesh called `.obj`, or a shell script. Neither is a fault.
        if origin == Origin::Found {
            return ReadError::of_failed_object(bytes)
                .filter(|_| has_extension(path, &["o", "a", "lib"]))
                .map_or(Ok(()), Err);
        }
        let script =
            (Signature::of(bytes) == Signature::Text && bytes.len() <= LARGEST_SCRIPT).then(|| script::parse(bytes));
        match script {
            Some(Ok(statements)) if !has_extension(path, &["c", "h"]) => self.script = Some(statements),
            Some(Err(cause)) if has_extension(path, &["ld", "lds", "x"]) => {
                return Err(ReadError::new(cause, "mend the linker script"));
            }
            _ => return Err(ReadError::of_foreign(path, bytes)),
        }
        Ok(())
    }

    fn add_archive(&mut self, store: &'a Store, listing: Listing<'a>) {
        let mut indexed = vec![false; listing.members.len()];
        listing
            .index
            .iter()
            .flatten()
            .filter_map(|entry| entry.member)
            .for_each(|at| indexed[at as usize] = true);
        let members = listing.members.par_iter().zip(indexed);
        let members: Vec<_> = members
            .map(|(member, is_indexed)| read_member(store, member, is_indexed))
            .collect();
        let mut units = Vec::with_capacity(members.len());
        let mut positions: Vec<Option<u32>> = Vec::with_capacity(members.len());
        for (member, read) in listing.members.iter().zip(members) {
            positions.push(matches!(read, Ok(Some(_))).then_some(units.len() as u32));
            match read {
                Ok(unit) => units.extend(unit),
                Err(fault) => self.faults.push((Some(text(member.name)), fault)),
            }
        }
        self.faults.extend(listing.cut_short.map(|fault| (None, fault)));
        let mut index = listing.index;
        index
            .iter_mut()
            .flatten()
            .for_each(|entry| entry.member = entry.member.and_then(|at| positions[at as usize]));
        if units.iter().any(|unit| unit.form == Form::Opaque) {
            define_from_index(&mut units, index.as_deref().unwrap_or_default());
        }
        self.slices.push(Slice {
            units,
            archive: Some(Archive {
                index,
                thin: listing.thin,
            }),
        });
    }
}

/// An index does not tell an inline function from another, so none of these counts as a duplicate.
fn define_from_index<'a>(units: &mut [Unit<'a>], index: &[IndexEntry<'a>]) {
    for entry in index {
        if let Some(unit) = entry
            .member
            .map(|at| &mut units[at as usize])
            .filter(|unit| unit.form == Form::Opaque)
        {
            let mut symbol = Symbol::definition(entry.name, Binding::Global, Kind::Unknown);
            symbol.merged = true;
            unit.symbols.push(symbol);
        }
    }
}

pub(super) fn problem(path: PathBuf, member: Option<String>, fault: ReadError) -> Unreadable {
    Unreadable {
        path,
        member,
        cause: fault.cause,
        help: fault.help,
    }
}

fn read_object<'a>(store: &'a Store, name: &Path, bytes: &'a [u8]) -> Result<Vec<Unit<'a>>, ReadError> {
    let units = format::read(store, bytes)?;
    if units.is_empty() {
        Err(ReadError::of_foreign(name, bytes))
    } else {
        Ok(units)
    }
}

/// None for a member that is no object and does not claim to be one, as linkers pass those over.
fn read_member<'a>(store: &'a Store, member: &Member<'a>, is_indexed: bool) -> Result<Option<Unit<'a>>, ReadError> {
    let (bytes, name) = (member.bytes.clone()?, path_from_bytes(member.name));
    match Signature::of(bytes) {
        Signature::Archive => Err(ReadError::new(
            "it is an archive inside an archive, which linkers will not search",
            "add its objects instead: extract them with `ar x`, or merge with `ar -M` and ADDLIB",
        )),
        Signature::Tbd => Ok(None),
        signature if signature.is_foreign() && !is_indexed && !has_extension(&name, &["o", "obj"]) => Ok(None),
        _ => Ok(read_object(store, &name, bytes)?.pop().map(|unit| Unit {
            member: Some(member.name),
            ..unit
        })),
    }
}
