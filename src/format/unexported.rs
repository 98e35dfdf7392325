//! The names that a shared library defines and keeps to itself. Its full symbol table has them, until it is stripped.

use object::read::elf::{ElfFile, FileHeader, Sym};
use object::read::macho::{MachHeader, MachOFile, Nlist};
use object::{File, Object, ObjectSymbol, elf, macho};

use crate::input::Budget;
use crate::model::Unit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Privacy {
    Static,
    /// By its visibility, or by a list of exports.
    Hidden,
    /// One or the other.
    Unknown,
}

pub(crate) struct Unexported<'a> {
    pub name: &'a [u8],
    pub privacy: Privacy,
    /// The source file, where the table says.
    pub source: Option<&'a [u8]>,
}

pub(crate) fn read<'a>(library: &Unit<'a>) -> Vec<Unexported<'a>> {
    let mut budget = Budget::of(library.bytes);
    match File::parse(library.bytes) {
        Ok(File::Elf32(file)) => in_elf(&file, &mut budget),
        Ok(File::Elf64(file)) => in_elf(&file, &mut budget),
        Ok(File::MachO32(file)) => in_macho(&file, &mut budget),
        Ok(File::MachO64(file)) => in_macho(&file, &mut budget),
        Ok(file) => in_pe(&file, &mut budget),
        Err(_) => Vec::new(),
    }
}

/// Each object's statics follow a symbol that names its source. GNU ld puts the names that it has made local
/// after one more such symbol, with no name. lld and gold leave them their hidden visibility, but a name
/// that a version script made local looks like a static there.
fn in_elf<'a, H: FileHeader>(file: &ElfFile<'a, H>, budget: &mut Budget) -> Vec<Unexported<'a>> {
    let table = file.elf_symbol_table();
    let mut found = Vec::new();
    let mut source: &[u8] = b"";
    for entry in table.iter().filter(|entry| entry.is_local()) {
        let Ok(name) = table.symbol_name(file.endian(), entry) else {
            continue;
        };
        if budget.admit(name).is_err() {
            break;
        }
        match entry.st_type() {
            elf::STT_FILE => source = name,
            elf::STT_FUNC | elf::STT_GNU_IFUNC | elf::STT_OBJECT | elf::STT_TLS => {
                let is_hidden = source.is_empty() || entry.st_visibility() != elf::STV_DEFAULT;
                found.push(Unexported {
                    name,
                    privacy: if is_hidden { Privacy::Hidden } else { Privacy::Unknown },
                    source: (!is_hidden).then_some(source),
                });
            }
            _ => {}
        }
    }

    let sets_hidden_apart = source.is_empty();
    for private in &mut found {
        if sets_hidden_apart && private.privacy == Privacy::Unknown {
            private.privacy = Privacy::Static;
        }
    }
    found
}

/// A name that the linker made local keeps its mark as a private external.
fn in_macho<'a, H: MachHeader>(file: &MachOFile<'a, H>, budget: &mut Budget) -> Vec<Unexported<'a>> {
    let table = file.macho_symbol_table();
    let mut found = Vec::new();
    for entry in table.iter().filter(|entry| entry.is_definition()) {
        let Ok(name) = entry.name(file.endian(), table.strings()) else {
            continue;
        };
        if budget.admit(name).is_err() {
            break;
        }
        let privacy = match entry.n_type() {
            flags if flags.contains(macho::N_PEXT) => Privacy::Hidden,
            flags if flags.contains(macho::N_EXT) => continue,
            _ => Privacy::Static,
        };
        found.push(Unexported {
            name,
            privacy,
            source: None,
        });
    }
    found
}

/// Only MinGW's DLLs have a symbol table. It does not tell which names are exported, so those are among these.
fn in_pe<'a>(file: &File<'a>, budget: &mut Budget) -> Vec<Unexported<'a>> {
    let definitions = file.symbols().filter(|symbol| symbol.is_definition());
    let named = definitions.map_while(|symbol| {
        Some(Unexported {
            name: budget.admit(symbol.name_bytes().ok()?).ok()?,
            privacy: if symbol.is_global() {
                Privacy::Hidden
            } else {
                Privacy::Static
            },
            source: None,
        })
    });
    named.collect()
}
