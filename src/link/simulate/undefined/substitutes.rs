//! The ways in which a linker does without a definition that is spelled as the reference is.

use itertools::Itertools;

use crate::index::NameId;
use crate::input::script::Statement;
use crate::link::linkers::{Platform, StdcallFixup, Toolset};
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::symbol_table::Rank;
use crate::model::Name;
use crate::model::words::text;

pub(super) struct Substitutes<'s, 'a, 'j> {
    pub job: &'s Job<'a>,
    pub extracted: &'s Extracted<'a>,
    pub relocations: &'s Relocations<'a>,
    pub liveness: &'s Liveness<'a, 'j>,
}

impl Substitutes<'_, '_, '_> {
    /// Whether the linker supplies an undefined name without a word.
    pub fn supplies(&self, id: NameId) -> bool {
        let name = self.job.index.name(id);
        let by_platform = match &self.job.linker.platform {
            Platform::Elf(_) => self.bounds_a_section(name) || self.has_version(name),
            Platform::Coff(coff) => {
                coff.toolset == Toolset::Mingw && self.is_in_dll(name)
                    || coff.defines_section_bounds && self.bounds_a_section(name)
            }
            Platform::MachO(_) => false,
        };
        by_platform || self.job.is_linker_made(name.link) || self.has_alternate(id)
    }

    /// `__start_S`, where there is a section `S`, or LTO code that may have one.
    fn bounds_a_section(&self, name: Name) -> bool {
        let Some(section) = name.bounded_section() else {
            return false;
        };
        let is_in_script =
            self.job.opened.script.iter().any(
                |statement| matches!(statement, Statement::OutputSection { name, .. } if name.as_bytes() == section),
            );
        let is_in_objects = self.relocations.section_names.contains(section) && self.liveness.keeps_bounded(section);
        is_in_script || is_in_objects || !self.relocations.unread.is_empty()
    }

    /// For a reference to `f@V1`: whether a loaded unit has that version of `f`.
    fn has_version(&self, wanted: Name) -> bool {
        let (index, table) = (self.job.index, &self.extracted.table);
        let Some((name, version)) = wanted.link.split(|&byte| byte == b'@').collect_tuple() else {
            return false;
        };

        let winner = index.find(name).and_then(|name| table.winner(name));
        let is_default_version =
            winner.is_some_and(|winner| index.symbol(winner).name == [name, b"@@", version].concat());
        is_default_version
            || table
                .loads
                .iter()
                .any(|load| index.inputs[load.unit].image.versions.contains(&(name, version)))
    }

    /// MinGW reaches a DLL's variable through its import pointer, and links straight against a DLL, whose
    /// exports have neither `__imp_` nor a decoration.
    fn is_in_dll(&self, name: Name) -> bool {
        let (index, table) = (self.job.index, &self.extracted.table);
        if self.job.command.auto_imports() && table.defines(&name.import_pointer()) {
            return true;
        }
        let mut spellings = vec![name.direct().to_vec()];
        if !self.job.command.switches.no_stdcall_fixup {
            spellings.push(index.target.spell(&text(name.bare)));
        }
        let mut names = spellings.iter().filter_map(|spelling| index.find(spelling));
        names.any(|name| table.state(name).rank() == Some(Rank::Shared))
    }

    /// An alternate may have an alternate of its own, and the chain may be a circle.
    fn has_alternate(&self, mut name: NameId) -> bool {
        let alternates = &self.extracted.alternates;
        for _ in 0..alternates.len() {
            let Some(alternate) = alternates.iter().find(|alternate| alternate.name == name) else {
                return false;
            };
            name = alternate.fallback;
            if !self.extracted.table.is_undefined(name) {
                return true;
            }
        }
        false
    }

    /// Whether the linker, with a warning, takes a definition that is spelled differently.
    pub fn patches(&self, id: NameId) -> bool {
        let (index, table) = (self.job.index, &self.extracted.table);
        let Some(coff) = self.job.linker.coff() else {
            return false;
        };
        let wanted = index.name(id);
        if wanted.imported && coff.makes_local_import_pointers {
            return table.defines(wanted.direct());
        }

        let fixes_stdcall = coff.stdcall_fixup != StdcallFixup::None
            && !self.job.command.switches.no_stdcall_fixup
            && index.target.has_conventions();
        if !fixes_stdcall {
            false
        } else if wanted.decoration.is_some() {
            self.has_undecorated(wanted)
        } else {
            coff.stdcall_fixup == StdcallFixup::DropsOrAddsDecoration && self.has_decorated(wanted)
        }
    }

    fn has_undecorated(&self, wanted: Name) -> bool {
        let target = self.job.index.target;
        let mut plain = target.spell(&text(wanted.bare));
        if wanted.imported {
            plain = Name::new(&plain, target).import_pointer();
        }
        self.extracted.table.defines(&plain)
    }

    fn has_decorated(&self, wanted: Name) -> bool {
        let (index, table) = (self.job.index, &self.extracted.table);
        let mut defined = table
            .names()
            .filter(|&name| !table.is_undefined(name))
            .map(|name| index.name(name));
        defined.any(|name| name.decoration.is_some() && name.bare == wanted.bare && name.imported == wanted.imported)
    }
}
