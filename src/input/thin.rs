//! Thin archives, whose members are files of their own, or members of other archives.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use object::archive::{Header, TERMINATOR};
use object::read::archive::{ArchiveFile, ArchiveOffset};

use super::Store;
use super::error::{REBUILD, ReadError};
use super::member::{Member, contents};
use super::text::path_from_bytes;

const NAME_SIZE: usize = 16;
/// A tiny archive could list one large object a million times, and each would be read.
const MOST_MENTIONS: usize = 16;

pub(super) struct Thin<'a, 'p> {
    store: &'a Store,
    path: &'p Path,
    /// The archive, with the places in `inner` blanked, since `object` does not read them.
    pub headers: &'a [u8],
    /// For a header that reads `/NAME:PLACE`, where its member is in the archive of that name.
    inner: HashMap<usize, u64>,
    files: HashMap<&'a [u8], Result<&'a [u8], ReadError>>,
    mentions: HashMap<(&'a [u8], Option<u64>), usize>,
}

impl<'a, 'p> Thin<'a, 'p> {
    pub fn new(store: &'a Store, path: &'p Path, bytes: &'a [u8]) -> Self {
        let (mut headers, mut inner) = (bytes.to_vec(), HashMap::default());
        let ends = memchr::memmem::find_iter(bytes, &TERMINATOR).map(|at| at + TERMINATOR.len());
        for start in ends.filter_map(|end| end.checked_sub(size_of::<Header>())) {
            let name = &mut headers[start..start + NAME_SIZE];
            if let Some((colon, place)) = inner_place(name) {
                name[colon..].fill(b' ');
                inner.insert(start, place);
            }
        }
        let headers = store.keep(headers);
        Self {
            store,
            path,
            headers,
            inner,
            files: HashMap::default(),
            mentions: HashMap::default(),
        }
    }

    /// The member whose header is at `offset`.
    pub fn member(&mut self, name: &'a [u8], offset: usize) -> Result<Member<'a>, ReadError> {
        let place = self.inner.get(&offset).copied();
        let mentions = self.mentions.entry((name, place)).or_default();
        *mentions += 1;
        if *mentions > MOST_MENTIONS {
            return Err(ReadError::damaged(format!(
                "it lists one file more than {MOST_MENTIONS} times"
            )));
        }

        let path: PathBuf = self.path.with_file_name("").join(path_from_bytes(name));
        let file = self.files.entry(name).or_insert_with(|| self.store.open(&path)).clone();
        let member = file.and_then(|bytes| match place {
            Some(place) => member_at(bytes, place),
            None => Ok(Member { name, bytes: Ok(bytes) }),
        });
        Ok(member.unwrap_or_else(|error| {
            let cause = format!(
                "the thin archive only points to {}, and {}",
                path.display(),
                error.cause
            );
            Member {
                name,
                bytes: Err(ReadError::new(
                    cause,
                    "keep a thin archive's objects in place, or make it without `T`",
                )),
            }
        }))
    }
}

fn inner_place(name: &[u8]) -> Option<(usize, u64)> {
    let (before, after) = str::from_utf8(name)
        .ok()
        .filter(|name| name.starts_with('/'))?
        .split_once(':')?;
    Some((before.len(), after.trim_end_matches([' ', '/']).parse().ok()?))
}

fn member_at(archive: &[u8], place: u64) -> Result<Member<'_>, ReadError> {
    let member = ArchiveFile::parse(archive)?.member(ArchiveOffset(place));
    let member = member.map_err(|_| ReadError::new("that has changed since", REBUILD))?;
    Ok(Member {
        name: member.name(),
        bytes: contents(archive, &member),
    })
}
