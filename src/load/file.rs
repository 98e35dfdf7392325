//! Reads one path, whatever it turns out to hold.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use crate::format;
use crate::input::folder::has_extension;
use crate::input::script::{self, Statement};
use crate::input::text::path_from_bytes;
use crate::input::{self, Listing, Member, Part, ReadError, Signature, Store};
use crate::model::words::{count, text};
use crate::model::{
    Archive, Binding, File, FileId, Form, IndexContents, IndexEntry, Inputs, Kind, Origin, Symbol, Unit, Unreadable,
};

/// A larger text is a log or a dump, and not worth a try.
const LARGEST_SCRIPT: usize = 16 << 20;

/// What one path holds.
#[derive(Default)]
pub(crate) struct Contents<'a> {
    /// One, or one for each processor of a universal file.
    pub slices: Vec<Slice<'a>>,
    /// Its statements, where it is a linker script.
    pub script: Option<Vec<Statement>>,
    errors: Vec<MemberError>,
}

struct MemberError {
    /// None for an error in the file as a whole.
    member: Option<String>,
    error: ReadError,
}

pub(crate) struct Slice<'a> {
    pub units: Vec<Unit<'a>>,
    archive: Option<Archive<'a>>,
}

pub(crate) fn read<'a>(store: &'a Store, path: &Path, origin: Origin) -> Contents<'a> {
    let mut contents = Contents::default();
    if let Err(error) = contents.fill(store, path, origin) {
        contents.errors.push(MemberError { member: None, error });
    }
    contents
}

impl<'a> Contents<'a> {
    /// `path` is the one that the report is to show, here and below.
    pub fn take_errors(&mut self, path: &Path) -> Vec<Unreadable> {
        let errors = self.errors.drain(..);
        errors
            .map(|MemberError { member, error }| unreadable(path.to_owned(), member, error))
            .collect()
    }

    pub fn add_to(self, inputs: &mut Inputs<'a>, path: &Path, origin: Origin) -> Vec<FileId> {
        let first = inputs.files.len() as u32;
        for Slice { units, archive } in self.slices {
            let file = FileId(inputs.files.len() as u32);
            let start = inputs.units.len() as u32;
            inputs.units.extend(units.into_iter().map(|unit| Unit { file, ..unit }));
            inputs.files.push(File {
                path: path.to_owned(),
                origin,
                archive,
                units: start..inputs.units.len() as u32,
            });
        }
        (first..inputs.files.len() as u32).map(FileId).collect()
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

    /// For a file in no object format: a linker script, or else an error.
    fn fill_foreign(&mut self, path: &Path, bytes: &[u8], origin: Origin) -> Result<(), ReadError> {
        // A folder may hold a 3D model called `.obj`, or a shell script. Neither is an error.
        if matches!(origin, Origin::Found | Origin::Leftover) {
            if has_extension(path, &["o", "a", "lib"])
                && let Some(error) = ReadError::of_failed_object(bytes)
            {
                return Err(error);
            }
            return Ok(());
        }

        if Signature::of(bytes) != Signature::Text || bytes.len() > LARGEST_SCRIPT {
            return Err(ReadError::of_foreign(path, bytes));
        }
        match script::parse(bytes) {
            Ok(statements) if !has_extension(path, &["c", "h"]) => {
                self.script = Some(statements);
                Ok(())
            }
            Err(cause) if has_extension(path, &["ld", "lds", "x"]) => {
                Err(ReadError::new(cause, "mend the linker script"))
            }
            _ => Err(ReadError::of_foreign(path, bytes)),
        }
    }

    fn add_archive(&mut self, store: &'a Store, mut listing: Listing<'a>) {
        let members = listing.members.par_iter();
        let mut results: Vec<MemberResult> = members.map(|member| read_member(store, member)).collect();
        let mut index = listing.read_index(definitions(&results));
        let entries: &mut [IndexEntry] = match &mut index {
            Some(IndexContents::Entries(entries)) => entries,
            Some(IndexContents::Exact) | None => &mut [],
        };
        for at in entries.iter().filter_map(|entry| entry.member) {
            blame_if_passed_over(&listing.members[at as usize], &mut results[at as usize]);
        }

        let earlier_errors = self.errors.len();
        let mut units = Vec::with_capacity(results.len());
        let mut stray_member = None;
        let mut unit_of_member: Vec<Option<u32>> = vec![None; results.len()];
        for (at, result) in results.into_iter().enumerate() {
            match result {
                Ok(Some(unit)) => {
                    unit_of_member[at] = Some(units.len() as u32);
                    units.push(unit);
                }
                Ok(None) => stray_member = stray_member.or(Some(listing.members[at].name)),
                Err(error) => {
                    let member = Some(text(listing.members[at].name));
                    self.errors.push(MemberError { member, error });
                }
            }
        }
        let is_foreign = |member: &Member| {
            member
                .bytes
                .as_ref()
                .is_ok_and(|bytes| Signature::of(bytes).is_foreign())
        };
        if units.is_empty() && listing.members.iter().all(is_foreign) {
            self.fold_errors_from(earlier_errors);
        }
        if let Some(error) = listing.damage() {
            self.errors.push(MemberError { member: None, error });
        }

        // The index has counted members so far. Not every member became a unit.
        for entry in entries.iter_mut() {
            entry.member = entry.member.and_then(|at| unit_of_member[at as usize]);
        }
        if units.iter().any(|unit| unit.form == Form::Opaque) {
            define_from_index(&mut units, entries);
        }

        let archive = Some(Archive {
            index,
            index_format: listing.index_format,
            thin: listing.thin,
            stray_member,
        });
        self.slices.push(Slice { units, archive });
    }

    /// An archive of a format that is not read has one fault, however many members it has.
    fn fold_errors_from(&mut self, first: usize) {
        let errors = &mut self.errors[first..];
        if errors.len() > 1 && errors.iter().map(|it| &it.error.cause).all_equal() {
            let others = count(errors.len() - 1, "other member");
            errors[0].error.cause += &format!("; the same goes for {others}");
            self.errors.truncate(first + 1);
        }
    }
}

/// A member whose symbols cannot be read, as one built with MSVC's `/GL`, still has its definitions
/// in the archive's index. That does not tell which are inline functions, so none counts as a duplicate.
fn define_from_index<'a>(units: &mut [Unit<'a>], index: &[IndexEntry<'a>]) {
    for entry in index {
        let Some(at) = entry.member else {
            continue;
        };
        let unit = &mut units[at as usize];
        if unit.form == Form::Opaque {
            let mut symbol = Symbol::definition(entry.name, Binding::Global, Kind::Unknown);
            symbol.merged = true;
            unit.symbols.push(symbol);
        }
    }
}

pub(super) fn unreadable(path: PathBuf, member: Option<String>, error: ReadError) -> Unreadable {
    Unreadable {
        path,
        member,
        cause: error.cause,
        help: error.help,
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
type MemberResult<'a> = Result<Option<Unit<'a>>, ReadError>;

/// Each name that the members define, with the member's position.
fn definitions<'a>(members: &[MemberResult<'a>]) -> impl Iterator<Item = (usize, &'a [u8])> {
    members.iter().enumerate().flat_map(|(at, result)| {
        let symbols: &[Symbol] = match result {
            Ok(Some(unit)) => &unit.symbols,
            Ok(None) | Err(_) => &[],
        };
        let defined = symbols.iter().filter(|symbol| symbol.defined);
        defined.map(move |symbol| (at, symbol.name))
    })
}

/// For a member that the index points to. A linker takes that for an object, whatever its name.
fn blame_if_passed_over(member: &Member, result: &mut MemberResult) {
    if let (Ok(None), Ok(bytes)) = (&result, &member.bytes)
        && Signature::of(bytes).is_foreign()
    {
        *result = Err(ReadError::of_foreign(&path_from_bytes(member.name), bytes));
    }
}

fn read_member<'a>(store: &'a Store, member: &Member<'a>) -> MemberResult<'a> {
    let (bytes, name) = (member.bytes.clone()?, path_from_bytes(member.name));
    match Signature::of(bytes) {
        Signature::Archive => Err(ReadError::new(
            "it is an archive inside an archive, which linkers will not search",
            "add its objects instead: extract them with `ar x`, or merge with `ar -M` and ADDLIB",
        )),
        Signature::Tbd => Ok(None),
        signature if signature.is_foreign() && !has_extension(&name, &["o", "obj"]) => Ok(None),
        _ => Ok(read_object(store, &name, bytes)?.pop().map(|unit| Unit {
            member: Some(member.name),
            ..unit
        })),
    }
}
