//! `ar` archives of every flavour.

use std::path::Path;

use object::read::archive::{ArchiveFile, ArchiveKind, ArchiveMember};

use super::error::{REBUILD, ReadError};
use super::member::{Member, contents};
use super::thin::Thin;
use super::{Budget, Store};
use crate::model::{IndexContents, IndexEntry, IndexFormat};

const MAGIC_SIZE: usize = 8;

pub(crate) struct Listing<'a> {
    pub members: Vec<Member<'a>>,
    pub index_format: IndexFormat,
    pub thin: bool,
    /// Why the members stop early.
    cut_short: Option<ReadError>,
    reader: Reader<'a>,
}

pub(super) fn list<'a>(store: &'a Store, path: &Path, bytes: &'a [u8]) -> Result<Listing<'a>, ReadError> {
    let mut thin = None;
    if bytes.starts_with(&object::archive::THIN_MAGIC) {
        thin = Some(Thin::new(store, path, bytes));
    }
    let bytes = thin.as_ref().map_or(bytes, |thin| thin.headers);
    let archive = ArchiveFile::parse(bytes)?;
    let mut reader = Reader {
        bytes,
        archive,
        budget: Budget::of(bytes),
        offsets: Vec::new(),
    };

    let mut members = Vec::new();
    let cut_short = reader.add_members(thin.as_mut(), &mut members).err();
    Ok(Listing {
        members,
        index_format: index_format(archive.kind(), bytes),
        thin: thin.is_some(),
        cut_short,
        reader,
    })
}

impl<'a> Listing<'a> {
    /// `definitions` has the names that the members define, each with the member's position in `members`.
    /// The entries that are returned point to such positions too.
    pub fn read_index<'n>(
        &mut self,
        definitions: impl Iterator<Item = (usize, &'n [u8])>,
    ) -> Option<IndexContents<'a>> {
        if self.reader.index_equals(definitions) {
            return Some(IndexContents::Exact);
        }
        let mut entries = None;
        if let Err(error) = self.reader.add_index(&mut entries) {
            self.cut_short.get_or_insert(error);
        }
        entries.map(IndexContents::Entries)
    }

    /// Why the members or the index stop early.
    pub fn damage(&mut self) -> Option<ReadError> {
        // If the file ends inside a member, that member's own error already says that it is truncated.
        let ends_inside_a_member = !self.thin && self.members.last().is_some_and(|member| member.bytes.is_err());
        self.cut_short.take().filter(|_| !ends_inside_a_member)
    }
}

fn index_format(kind: ArchiveKind, bytes: &[u8]) -> IndexFormat {
    let first_name = bytes.get(MAGIC_SIZE..).unwrap_or_default();
    if !matches!(kind, ArchiveKind::Bsd | ArchiveKind::Bsd64) {
        IndexFormat::SystemV
    } else if first_name.starts_with(b"__.SYMDEF") || first_name.starts_with(b"#1/20 ") {
        IndexFormat::Bsd
    } else {
        IndexFormat::LlvmBsd
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    archive: ArchiveFile<'a>,
    budget: Budget,
    /// Where each member's header is, as the index gives it.
    offsets: Vec<u64>,
}

impl<'a> Reader<'a> {
    fn add_members(
        &mut self,
        mut thin: Option<&mut Thin<'a, '_>>,
        members: &mut Vec<Member<'a>>,
    ) -> Result<(), ReadError> {
        for member in self.archive.members() {
            let member = member?;
            let name = self.budget.admit(member.name())?;
            // The Windows SDK adds tables such as `/<XFGHASHMAP>/`.
            if name.starts_with(b"/<") {
                continue;
            }
            let offset = self.offset_of(&member);
            members.push(match &mut thin {
                Some(thin) => thin.member(name, offset)?,
                None => Member {
                    name,
                    bytes: contents(self.bytes, &member),
                },
            });
            self.offsets.push(offset as u64);
        }
        Ok(())
    }

    fn offset_of(&self, member: &ArchiveMember) -> usize {
        member.header().map_or(0, |header| {
            std::ptr::from_ref(header).addr() - self.bytes.as_ptr().addr()
        })
    }

    fn index_equals<'n>(&self, mut definitions: impl Iterator<Item = (usize, &'n [u8])>) -> bool {
        let Ok(Some(mut symbols)) = self.archive.symbols() else {
            return false;
        };
        let is_listed = |(member, name): (usize, &[u8])| match symbols.next() {
            Some(Ok(symbol)) => symbol.offset().0 == self.offsets[member] && symbol.name() == name,
            Some(Err(_)) | None => false,
        };
        // Microsoft's archives may have a second index.
        self.archive.kind() != ArchiveKind::Coff && definitions.all(is_listed) && symbols.next().is_none()
    }

    fn add_index(&mut self, index: &mut Option<Vec<IndexEntry<'a>>>) -> Result<(), ReadError> {
        let Some(symbols) = self.archive.symbols()? else {
            return Ok(());
        };
        let entries = index.insert(Vec::with_capacity(symbols.size_hint().0));
        let entry = |name: &'a [u8], offset: u64| {
            IndexEntry::new(name, self.offsets.binary_search(&offset).ok().map(|at| at as u32))
        };
        let mut furthest = 0;
        for symbol in symbols {
            let symbol = symbol?;
            furthest = furthest.max(symbol.offset().0);
            entries.push(entry(self.budget.admit(symbol.name())?, symbol.offset().0));
        }

        if self.archive.kind() == ArchiveKind::Coff
            && let Some(arm64ec) = arm64ec_index(self.bytes)
        {
            entries.extend(arm64ec.map(|(name, offset)| entry(name, offset)));
        }

        if furthest >= self.bytes.len() as u64 {
            return Err(ReadError::new(
                "it is truncated: its index lists members beyond its end",
                REBUILD,
            ));
        }
        Ok(())
    }
}

/// Microsoft's archives list the names of ARM64EC code in a table of their own, each with a member's number.
fn arm64ec_index(bytes: &[u8]) -> Option<impl Iterator<Item = (&[u8], u64)>> {
    // Read as an archive with no special members, the tables come first: two indexes, the long names, and this.
    let mut rest = bytes.get(MAGIC_SIZE..)?;
    let mut tables = std::iter::from_fn(|| {
        let (header, after) = object::pod::from_bytes::<object::archive::Header>(rest).ok()?;
        let size: usize = str::from_utf8(&header.size).ok()?.trim_end().parse().ok()?;
        let contents = after.get(..size)?;
        rest = after.get(size.next_multiple_of(2)..).unwrap_or_default();
        Some((&header.name, contents))
    });
    let (offsets, _) = counted::<4>(tables.nth(1)?.1)?;
    let (numbers, names) = counted::<2>(tables.take(2).find(|(name, _)| name.starts_with(b"/<ECSYMBOLS>/"))?.1)?;
    let offset = |number: &[u8; 2]| offsets.get(usize::from(u16::from_le_bytes(*number)).checked_sub(1)?);
    let entries = names.split(|&byte| byte == 0).zip(numbers.iter().map_while(offset));
    Some(entries.map(|(name, offset)| (name, u32::from_le_bytes(*offset).into())))
}

/// A count, that many items, and the rest.
fn counted<const SIZE: usize>(table: &[u8]) -> Option<(&[[u8; SIZE]], &[u8])> {
    let (count, rest) = table.split_first_chunk()?;
    let (items, rest) = rest.split_at_checked((u32::from_le_bytes(*count) as usize).checked_mul(SIZE)?)?;
    Some((items.as_chunks().0, rest))
}

/// The names in an archive's index, and the bytes of one member that it points to.
/// No other member is touched, which makes this quick enough for every library of a system.
pub(crate) fn index_names(bytes: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    let archive = ArchiveFile::parse(bytes).ok().filter(|archive| !archive.is_thin())?;
    let mut symbols = archive.symbols().ok()??.map_while(Result::ok).peekable();
    let sample = archive.member(symbols.peek()?.offset()).ok()?.data(bytes).ok()?;

    let mut budget = Budget::of(bytes);
    let mut names = Vec::new();
    for symbol in symbols {
        names.push(budget.admit(symbol.name()).ok()?);
    }
    Some((names, sample))
}
