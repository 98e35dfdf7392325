//! `ar` archives of every flavour.

use std::path::Path;

use object::read::archive::{ArchiveFile, ArchiveMember};

use super::text::path_from_bytes;
use super::{Fault, REBUILD, Store};

pub(crate) struct Listing<'a> {
    pub members: Vec<Member<'a>>,
    /// Each name with the position in `members` that it points to.
    pub index: Option<Vec<(&'a [u8], Option<usize>)>>,
    pub thin: bool,
    /// Why the listing stops before the end of the archive.
    pub cut_short: Option<Fault>,
}

pub(crate) struct Member<'a> {
    pub name: &'a [u8],
    pub bytes: Result<&'a [u8], Fault>,
}

pub(super) fn list<'a>(store: &'a Store, path: &Path, bytes: &'a [u8]) -> Result<Listing<'a>, Fault> {
    let archive = ArchiveFile::parse(bytes)?;
    let mut listing = Listing { members: Vec::new(), index: None, thin: archive.is_thin(), cut_short: None };
    let mut offsets: Vec<u64> = Vec::new();
    for member in archive.members() {
        match member {
            Ok(member) => {
                offsets.push(
                    member.header().map_or(0, |header| std::ptr::from_ref(header).addr() - bytes.as_ptr().addr())
                        as u64,
                );
                listing.members.push(Member { name: member.name(), bytes: contents(store, path, bytes, &member) });
            }
            Err(error) => {
                listing.cut_short = Some(error.into());
                break;
            }
        }
    }
    if let Some(symbols) = archive.symbols()? {
        let entries =
            symbols.map(|symbol| symbol.map(|symbol| (symbol.name(), offsets.binary_search(&symbol.offset().0).ok())));
        listing.index = Some(entries.collect::<Result<_, _>>()?);
    }
    Ok(listing)
}

fn contents<'a>(
    store: &'a Store,
    path: &Path,
    archive: &'a [u8],
    member: &ArchiveMember<'a>,
) -> Result<&'a [u8], Fault> {
    if member.is_thin() {
        let file = path.with_file_name("").join(path_from_bytes(member.name()));
        return store.open(&file).map_err(|fault| {
            let cause = format!("the thin archive only points to {}, and {}", file.display(), fault.cause);
            Fault::new(cause, "keep a thin archive's objects in place, or make it without `T`")
        });
    }
    member.data(archive).map_err(|_| {
        let (start, size) = member.file_range();
        let left = (archive.len() as u64).saturating_sub(start);
        Fault::new(format!("it is truncated: the archive ends after {left} of its {size} bytes"), REBUILD)
    })
}

/// The names in an archive's index, and the bytes of one member that it points to.
/// No other member is touched, which makes this quick enough for every library of a system.
pub(crate) fn index_names(bytes: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    let archive = ArchiveFile::parse(bytes).ok()?;
    let mut symbols = archive.symbols().ok()??.map_while(Result::ok).peekable();
    let sample = archive.member(symbols.peek()?.offset()).ok()?.data(bytes).ok()?;
    Some((symbols.map(|symbol| symbol.name()).collect(), sample))
}
