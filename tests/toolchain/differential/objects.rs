//! Random objects, and archives of them.

use fastrand::Rng;
use object::write::{Comdat, Object, Relocation, SectionId, StandardSection, Symbol, SymbolId, SymbolSection};
use object::{
    Architecture, BinaryFormat, ComdatKind, Endianness, RelocationEncoding, RelocationFlags, RelocationKind,
    SectionFlags, SectionKind, SymbolFlags, SymbolKind, SymbolScope, elf,
};

use super::Family;

const NAMES: usize = 9;

#[derive(Clone, Copy, PartialEq)]
enum Strength {
    Strong,
    Weak,
    Common,
    Comdat,
}

pub struct Built {
    pub name: String,
    pub bytes: Vec<u8>,
    /// What an archiver would put in the index.
    pub indexed: Vec<String>,
}

pub struct Maker<'a> {
    pub rng: &'a mut Rng,
    pub family: Family,
    pub units: usize,
    /// The name under `--wrap`.
    pub wrapped: Option<String>,
}

impl Maker<'_> {
    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub fn name(&mut self) -> String {
        format!("sym{}", self.rng.usize(..NAMES))
    }

    pub fn spell(&self, name: &str) -> String {
        format!(
            "{}{name}",
            if matches!(self.family, Family::Mingw | Family::Apple) {
                "_"
            } else {
                ""
            }
        )
    }

    fn names(&mut self, count: usize, wrap_prefix: &str) -> Vec<String> {
        let mut names: Vec<String> = (0..count).map(|_| self.name()).collect();
        if self.chance(30) {
            names.extend(self.wrapped.as_ref().map(|name| format!("{wrap_prefix}{name}")));
        }
        names.sort();
        names.dedup();
        self.rng.shuffle(&mut names);
        names
    }

    /// `entry` is a function to define besides the random ones.
    pub fn object(&mut self, entry: Option<&str>, definitions: usize, directives: &str) -> Built {
        let (format, architecture) = match self.family {
            Family::Elf => (BinaryFormat::Elf, Architecture::X86_64),
            Family::Mingw => (BinaryFormat::Coff, Architecture::I386),
            Family::Microsoft => (BinaryFormat::Coff, Architecture::X86_64),
            Family::Apple => (BinaryFormat::MachO, Architecture::X86_64),
        };
        let mut object = Object::new(format, architecture, Endianness::Little);
        object.set_subsections_via_symbols();
        self.units += 1;
        let defined = self.names(definitions, "__wrap_");
        let wanted = if entry.is_some() { 2 } else { self.rng.usize(..3) };
        let mut references: Vec<SymbolId> = Vec::new();
        for name in self
            .names(wanted, "__real_")
            .iter()
            .filter(|name| !defined.contains(name))
        {
            let (weak, hidden) = (self.chance(12), self.family == Family::Elf && self.chance(5));
            references.push(object.add_symbol(symbol(name, SymbolKind::Text, weak, hidden)));
        }
        let mut indexed = Vec::new();
        // Every unit has a strong name of its own, as compilers name a weak default after one.
        let own = entry.map_or(format!("own{}", self.units), str::to_owned);
        for name in [&own].into_iter().chain(&defined) {
            let strength = if *name == own {
                Strength::Strong
            } else {
                self.strength()
            };
            let used: Vec<SymbolId> = references.iter().copied().filter(|_| self.chance(60)).collect();
            self.define(&mut object, name, strength, &used, *name == own);
            indexed.extend((strength != Strength::Weak || self.family != Family::Mingw).then(|| self.spell(name)));
        }
        let (name, kind) = if self.family == Family::Elf {
            (".note.GNU-stack", SectionKind::Other)
        } else {
            (".drectve", SectionKind::Linker)
        };
        if self.family != Family::Apple {
            let section = object.add_section(Vec::new(), name.into(), kind);
            object.append_section_data(section, directives.as_bytes(), 1);
        }
        Built {
            name: format!("unit{}.o", self.units),
            bytes: object.write().unwrap(),
            indexed,
        }
    }

    fn strength(&mut self) -> Strength {
        match self.rng.u32(..100) {
            0..55 => Strength::Strong,
            55..72 => Strength::Weak,
            72..86 => Strength::Common,
            _ if self.family == Family::Apple => Strength::Weak,
            _ => Strength::Comdat,
        }
    }

    fn define(&mut self, object: &mut Object, name: &str, strength: Strength, used: &[SymbolId], is_own: bool) {
        // All copies of a COMDAT come from one source, so they are of one kind.
        let is_code = strength != Strength::Common
            && (is_own
                || if strength == Strength::Comdat {
                    name.ends_with(['1', '3', '5'])
                } else {
                    self.chance(60)
                });
        let weak = strength == Strength::Weak || strength == Strength::Comdat && self.family == Family::Elf;
        let hidden = self.family == Family::Elf && self.chance(6);
        let mut symbol = symbol(
            name,
            if is_code { SymbolKind::Text } else { SymbolKind::Data },
            weak,
            hidden,
        );
        if strength == Strength::Common {
            object.add_common_symbol(symbol, 8, 8);
            return;
        }
        if self.family == Family::Elf && !hidden && self.chance(6) {
            let binding = if weak { elf::STB_WEAK } else { elf::STB_GLOBAL };
            let kind = if is_code { elf::STT_FUNC } else { elf::STT_OBJECT };
            symbol.flags = SymbolFlags::Elf {
                st_info: elf::SymbolInfo::new(binding, kind),
                st_other: elf::STV_PROTECTED.into(),
            };
        }
        let section = self.section(object, name, is_code, strength);
        let symbol = object.add_symbol(symbol);
        let slots = used.len() + 1;
        let start = object.add_symbol_data(
            symbol,
            section,
            &[0, 0, 0, 0xe8, 0, 0, 0, 0]
                .repeat(slots)
                .iter()
                .map(|&byte| byte * u8::from(is_code))
                .collect::<Vec<_>>(),
            8,
        );
        for (&target, offset) in used.iter().zip((start..).step_by(8)) {
            let pointer = if self.family == Family::Mingw { 32 } else { 64 };
            let branch = if self.family == Family::Elf {
                RelocationKind::PltRelative
            } else {
                RelocationKind::Relative
            };
            let (offset, addend, kind, encoding, size) = match is_code {
                true => (offset + 4, -4, branch, RelocationEncoding::X86Branch, 32),
                false => (
                    offset,
                    0,
                    RelocationKind::Absolute,
                    RelocationEncoding::Generic,
                    pointer,
                ),
            };
            object
                .add_relocation(
                    section,
                    Relocation {
                        offset,
                        symbol: target,
                        addend,
                        flags: RelocationFlags::Generic { kind, encoding, size },
                    },
                )
                .unwrap();
        }
        if strength == Strength::Comdat {
            if self.family == Family::Elf {
                let access = if is_code { elf::SHF_EXECINSTR } else { elf::SHF_WRITE };
                object.section_mut(section).flags = SectionFlags::Elf {
                    sh_type: elf::SHT_PROGBITS,
                    sh_flags: elf::SHF_ALLOC | elf::SHF_GROUP | access,
                };
            }
            object.add_comdat(Comdat {
                kind: ComdatKind::Any,
                symbol,
                sections: vec![section],
            });
        }
    }

    fn section(&mut self, object: &mut Object, name: &str, is_code: bool, strength: Strength) -> SectionId {
        let standard = if is_code {
            StandardSection::Text
        } else {
            StandardSection::Data
        };
        let section = if strength == Strength::Comdat || self.chance(75) {
            object.add_subsection(standard, name.as_bytes())
        } else {
            object.section_id(standard)
        };
        if object.format() == BinaryFormat::Coff {
            object.section_symbol(section);
        }
        section
    }
}

fn symbol(name: &str, kind: SymbolKind, weak: bool, hidden: bool) -> Symbol {
    let scope = if hidden {
        SymbolScope::Linkage
    } else {
        SymbolScope::Dynamic
    };
    Symbol {
        name: name.into(),
        value: 0,
        size: 0,
        kind,
        scope,
        weak,
        section: SymbolSection::Undefined,
        flags: SymbolFlags::None,
    }
}

/// In GNU's form, which all these linkers read.
pub fn archive(members: &[Built]) -> Vec<u8> {
    let record = |name: &str, bytes: &[u8]| {
        let header = format!(
            "{:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n",
            format!("{name}/"),
            0,
            0,
            0,
            644,
            bytes.len()
        );
        [header.as_bytes(), bytes, &b"\n"[..bytes.len() % 2]].concat()
    };
    let names: Vec<u8> = members
        .iter()
        .flat_map(|member| &member.indexed)
        .flat_map(|name| name.bytes().chain([0]))
        .collect();
    let count: usize = members.iter().map(|member| member.indexed.len()).sum();
    let start = 8 + 60 + (4 + 4 * count + names.len()).next_multiple_of(2);
    let (mut index, mut body) = ((count as u32).to_be_bytes().to_vec(), Vec::new());
    for member in members {
        index.extend(((start + body.len()) as u32).to_be_bytes().repeat(member.indexed.len()));
        body.extend(record(&member.name, &member.bytes));
    }
    [b"!<arch>\n".to_vec(), record("", &[index, names].concat()), body].concat()
}
