//! Asks a shared library about a few names through its hash table, as the loader does.

use object::read::elf::{Sym, VersionTable};
use object::{SymbolIndex, elf};

use super::{Elf, Header};
use crate::format::{Probed, Query, Result};

/// How far along a hash chain another version of a name may lie.
const MOST_VERSIONS: usize = 32;

impl<'a, H: Header> Elf<'a, H> {
    /// None where the file has to be read whole.
    pub(super) fn probe(&self, query: Query) -> Result<Option<Probed<'a>>> {
        let Some((hashes, _)) = self.sections.gnu_hash(self.endian, self.bytes)? else {
            return Ok(None);
        };
        let table = self.sections.symbols(self.endian, self.bytes, elf::SHT_DYNSYM)?;
        let versions = self
            .sections
            .gnu_versym(self.endian, self.bytes)?
            .map_or(&[][..], |(versions, _)| versions);
        let is_current = |at: usize| {
            versions
                .get(at)
                .is_none_or(|version| !version.0.get(self.endian).is_hidden())
        };

        let from = |start: usize| (start..table.len()).map(SymbolIndex);
        let exports = from(hashes.symbol_base() as usize);
        let found: Vec<_> = match query {
            Query::All => exports.collect(),
            // They are in the order of their hashes, so the first are as good as any.
            Query::Sample => exports.take(Query::SAMPLE).collect(),
            Query::Among(names) => {
                let any_version = VersionTable::default();
                let first = names
                    .iter()
                    .filter_map(|name| hashes.find(self.endian, name, elf::gnu_hash(name), None, &table, &any_version));
                // The versions of one name lie in one chain, the current one perhaps a little later.
                let name_of = |at: SymbolIndex| table.symbols()[at.0].st_name(self.endian);
                let namesakes = first.flat_map(|(at, _)| {
                    from(at.0)
                        .take(MOST_VERSIONS)
                        .filter(move |&other| name_of(other) == name_of(at))
                });
                namesakes.collect()
            }
        };

        let usable = found
            .into_iter()
            .map(|at| (at, &table.symbols()[at.0]))
            .filter(|(at, entry)| is_current(at.0) && !entry.is_undefined(self.endian));
        let names = usable
            .map(|(_, entry)| table.symbol_name(self.endian, entry))
            .collect::<object::Result<_>>()?;
        Ok(Some((self.target(), names)))
    }
}
