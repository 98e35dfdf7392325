//! An ELF object's outline, read straight from the file.
//!
//! Making it from a layout gives the same, and takes several times as long. That would be most of a large link.

use object::read::elf::{SectionHeader, SymbolTable};
use object::{SectionIndex, SymbolIndex, elf};

use super::usage::{self, Surroundings};
use super::{Elf, Header};
use crate::format::Result;
use crate::model::{Companion, Content, Fingerprint, GroupOutline, Likeness, Outline, Symbol};

/// The unit's global symbols, which are the last entries of the file's table.
struct Globals<'a, 's, H: Header> {
    table: SymbolTable<'a, H>,
    first: usize,
    symbols: &'s [Symbol<'s>],
}

impl<'a, H: Header> Elf<'a, H> {
    /// None where `symbols` are not simply the global entries of the file's table.
    pub(super) fn outline(&self, symbols: &[Symbol]) -> Result<Option<Outline>> {
        let table = self.sections.symbols(self.endian, self.bytes, elf::SHT_SYMTAB)?;
        let first = self.first_global(&table);
        let first_name = table
            .symbol(SymbolIndex(first))
            .and_then(|entry| table.symbol_name(self.endian, entry));
        let starts_there = symbols.first().map(|symbol| symbol.name) == first_name.ok();
        if !starts_there || table.len().checked_sub(first) != Some(symbols.len()) {
            return Ok(None);
        }
        let globals = Globals { table, first, symbols };

        let mut outline = Outline::blank(symbols.len());
        for header in self.sections.iter() {
            if !self.is_group_or_relocations(header) {
                outline.add_section(self.name_onwards(header), self.content(header));
            }
        }

        let mut group_of_section: Vec<Option<u32>> = vec![None; self.sections.len()];
        for header in self.groups_and_relocations()? {
            if header.sh_type(self.endian) == elf::SHT_GROUP {
                self.outline_group(header, &globals, &mut group_of_section, &mut outline)?;
            } else {
                self.outline_relocations(header, &globals, &mut outline)?;
            }
        }
        if !outline.groups.is_empty() {
            self.add_companions(&globals, &group_of_section, &mut outline)?;
        }
        Ok(Some(outline))
    }

    fn outline_relocations(
        &self,
        header: &H::SectionHeader,
        globals: &Globals<H>,
        outline: &mut Outline,
    ) -> Result<()> {
        let Ok(section) = self
            .sections
            .section(SectionIndex(header.sh_info(self.endian) as usize))
        else {
            return Ok(());
        };
        let content = self.content(section);
        let around = match content {
            Content::Metadata => return Ok(()),
            Content::Code => Surroundings::UnreadCode,
            _ => Surroundings::Data,
        };
        let is_read_only = !section.sh_flags(self.endian).contains(elf::SHF_WRITE);
        let machine = self.header.e_machine(self.endian);

        self.each_relocation(header, |entry| {
            let symbol = entry.r_sym.checked_sub(globals.first as u32);
            outline.add_use(symbol, usage::of(machine, entry.r_type, around), content, is_read_only);
        })
    }

    fn outline_group(
        &self,
        header: &H::SectionHeader,
        globals: &Globals<H>,
        group_of_section: &mut [Option<u32>],
        outline: &mut Outline,
    ) -> Result<()> {
        if let Some((flags, members)) = header.group(self.endian, self.bytes)?
            && flags.contains(elf::GRP_COMDAT)
        {
            for member in members {
                if let Some(group) = group_of_section.get_mut(member.get(self.endian) as usize) {
                    *group = Some(outline.groups.len() as u32);
                }
            }
            outline.groups.push(GroupOutline {
                signature: self.signature(globals, SymbolIndex(header.sh_info(self.endian) as usize))?,
                likeness: Likeness::Nothing,
            });
        }
        Ok(())
    }

    /// The signature's symbol may stand for a section, and then has that section's name.
    fn signature(&self, globals: &Globals<H>, index: SymbolIndex) -> Result<Fingerprint> {
        if let Some(symbol) = index
            .0
            .checked_sub(globals.first)
            .and_then(|at| globals.symbols.get(at))
        {
            return Ok(symbol.fingerprint);
        }
        let entry = globals.table.symbol(index)?;
        let mut name = globals.table.symbol_name(self.endian, entry)?;
        if name.is_empty()
            && let Some(section) = globals.table.symbol_section(self.endian, entry, index)?
        {
            name = self.name_of(self.sections.section(section)?);
        }
        Ok(Fingerprint::of(name))
    }

    fn add_companions(
        &self,
        globals: &Globals<H>,
        group_of_section: &[Option<u32>],
        outline: &mut Outline,
    ) -> Result<()> {
        for (position, symbol) in globals.symbols.iter().enumerate().filter(|(_, symbol)| symbol.merged) {
            let index = SymbolIndex(globals.first + position);
            let entry = globals.table.symbol(index)?;
            if let Some(section) = globals.table.symbol_section(self.endian, entry, index)?
                && let Some(&Some(group)) = group_of_section.get(section.0)
                && outline.groups[group as usize].signature != symbol.fingerprint
            {
                let symbol = position as u32;
                outline.companions.push(Companion { group, symbol });
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::format;
    use crate::input::{Signature, Store, folder};
    use crate::model::{Form, Outline};

    #[test]
    fn it_says_what_the_layout_does() {
        let store = Store::default();
        let (paths, _) = folder::files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata"), |_| true);
        let mut compared = Vec::new();
        for path in paths {
            let bytes = store.open(&path).unwrap();
            let units = format::read(&store, bytes).unwrap_or_default();
            let Some(unit) = units.first().filter(|unit| unit.form == Form::Object) else {
                continue;
            };
            if Signature::of(bytes) == Signature::Elf {
                let outline = format::elf::outline(unit).unwrap();
                assert_eq!(
                    outline,
                    Outline::new(&format::layout(unit).unwrap(), &unit.symbols),
                    "{path:?}"
                );
                compared.push(outline);
            }
        }
        assert!(compared.iter().any(|outline| !outline.groups.is_empty()));
        assert!(
            compared
                .iter()
                .any(|outline| outline.uses.iter().any(|uses| uses.may_call))
        );
    }
}
