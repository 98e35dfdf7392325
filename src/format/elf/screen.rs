//! Rules shared libraries out of a search, without mapping them.
//!
//! A system has hundreds of libraries, and nearly all have none of the names that are sought. Mapping one and
//! unmapping it again costs several times as much as reading its table of hashes.

use std::path::Path;

use foldhash::HashSet;
use object::elf::{self, FileHeader32, FileHeader64, GnuHashHeader};
use object::read::elf::SectionHeader;
use object::{Endianness, ReadCache, ReadRef, U32};

use super::{Header, platform};
use crate::input::Store;
use crate::model::Target;

/// The last bit of a hash in the table marks the end of a chain instead.
const END_OF_CHAIN: u32 = 1;

/// The hashes of the names that are sought, as `.gnu.hash` has them.
pub(crate) struct Screen(HashSet<u32>);

impl Screen {
    pub fn for_names<'n>(names: impl Iterator<Item = &'n [u8]>) -> Self {
        Self(names.map(|name| elf::gnu_hash(name) | END_OF_CHAIN).collect())
    }

    /// The file's target, if it is an ELF shared library that certainly exports none of the names.
    pub fn rules_out(&self, store: &Store, path: &Path) -> Option<Target> {
        let file = ReadCache::new(store.file(path).ok()?.0);
        self.rules_out_as::<FileHeader64<Endianness>>(&file)
            .or_else(|| self.rules_out_as::<FileHeader32<Endianness>>(&file))
    }

    fn rules_out_as<'f, H: Header>(&self, file: impl ReadRef<'f>) -> Option<Target> {
        let header = H::parse(file).ok()?;
        let endian = header.endian().ok()?;
        let mut sections = header.section_headers(endian, file).ok()?.iter();
        let table = sections.find(|section| section.sh_type(endian) == elf::SHT_GNU_HASH)?;

        // After its header come a Bloom filter, the buckets, and then one hash for each export.
        let (sizes, rest) = object::from_bytes::<GnuHashHeader<Endianness>>(table.data(endian, file).ok()?).ok()?;
        let filter_size = u64::from(sizes.bloom_count.get(endian)) * size_of::<H::Word>() as u64;
        let buckets_size = u64::from(sizes.bucket_count.get(endian)) * size_of::<u32>() as u64;
        let rest = rest.get(usize::try_from(filter_size + buckets_size).ok()?..)?;
        let hashes: &[U32<Endianness>] = object::slice_from_all_bytes(rest).ok()?;

        let may_export_one = hashes
            .iter()
            .any(|hash| self.0.contains(&(hash.get(endian) | END_OF_CHAIN)));
        (!may_export_one).then(|| platform::target(header, endian))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules_out(sample: &str, names: &[&str]) -> Option<Target> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("testdata/samples")
            .join(sample);
        Screen::for_names(names.iter().map(|name| name.as_bytes())).rules_out(&Store::default(), &path)
    }

    #[test]
    fn only_a_shared_library_that_has_none_of_the_names_is_ruled_out() {
        let target = Target::from_triple("x86_64-linux-gnu");
        assert_eq!(rules_out("shared.so", &["absent"]), Some(target));
        assert_eq!(rules_out("shared.so", &["absent", "area"]), None);
        for other in ["sectionless.so", "elf.o", "gnu.a", "shared.dylib"] {
            assert_eq!(rules_out(other, &["absent"]), None, "{other}");
        }
    }
}
