//! One member of an archive, ordinary or thin.

use object::read::archive::ArchiveMember;

use super::error::{REBUILD, ReadError};

pub(crate) struct Member<'a> {
    pub name: &'a [u8],
    pub bytes: Result<&'a [u8], ReadError>,
}

pub(super) fn contents<'a>(archive: &'a [u8], member: &ArchiveMember<'a>) -> Result<&'a [u8], ReadError> {
    member.data(archive).map_err(|_| {
        let (start, size) = member.file_range();
        let left = (archive.len() as u64).saturating_sub(start);
        ReadError::new(
            format!("it is truncated: the archive ends after {left} of its {size} bytes"),
            REBUILD,
        )
    })
}
