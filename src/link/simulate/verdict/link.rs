//! The outcome of a simulated link.

use std::path::PathBuf;

use foldhash::HashMap;

use super::interface::Interface;
use crate::index::{Entry, NameId};
use crate::input::export_list::Flaw;
use crate::link::command::{Input, LinkCommand, Refusal};
use crate::link::simulate::gc::DiscardedUse;
use crate::link::simulate::relocations::{NonPic, Stack};
use crate::link::simulate::symbol_table::Load;
use crate::link::simulate::undefined::MissingVersion;
use crate::model::{ApplePlatform, FileId, LtoCompiler, UnitId};

/// What a link does, beyond what a [`Resolution`](crate::link::Resolution) says.
pub(crate) struct Link {
    pub command: LinkCommand,
    /// Every reason why it fails.
    pub faults: Vec<Fault>,
    /// Why the verdict cannot be known, whatever faults are found.
    pub unknowns: Vec<String>,
    /// Why a link without faults may still fail.
    pub doubts: Vec<String>,

    /// In the order of loading.
    pub loads: Vec<Load>,
    /// None where it neither makes a shared library nor takes one beyond the toolchain's.
    pub interface: Option<Interface>,
    /// The archives that it searches.
    pub archives: Vec<FileId>,
    /// The libraries that units name, and that are not found.
    pub unfound: Vec<String>,
    /// Undefined names for which the linker takes a near miss.
    pub patched: Vec<NameId>,
    /// As [`Fault::UnreadableLto`], where the link may succeed all the same.
    pub doubtful_lto: Vec<UnreadableLto>,
    /// As [`Fault::Discarded`], where the linker writes the address zero without a word.
    pub null_uses: Vec<DiscardedUse>,
    /// The units that make the stack executable.
    pub stacks: Vec<(UnitId, Stack)>,
    /// Names whose supplier stands too early for GNU ld, each with its user and that supplier.
    pub misordered: HashMap<NameId, (UnitId, Entry)>,
    /// Where some name is misordered: each file, with each library that it would take a name from in any order.
    pub needs: Vec<(FileId, FileId)>,
}

/// One reason why a link fails. `rules::faults` has a finding for each.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// The resolution has it as an unresolved name, with its users.
    Undefined(NameId),
    /// The resolution has it as a certain clash, with its definitions.
    Duplicate(NameId),
    RefusedOption(Refusal),
    MissingFile(Input),
    FlawedVersionScript(PathBuf, Flaw),
    /// An archive that the linker must search has no index, or none that it reads.
    NoIndex(FileId),
    /// An archive that is loaded whole has a member that is no object.
    StrayMember(FileId),
    SharedInStaticLink(UnitId),
    /// A DLL stands where its import library should.
    Dll(UnitId),
    NoSafeSeh(UnitId),
    UnreadableLto(UnreadableLto),
    /// A unit for another of Apple's platforms than this.
    OtherPlatform(UnitId, ApplePlatform),
    MissingVersion(MissingVersion),
    /// `.symver` gives the definition a version that no version script has.
    UndefinedVersion(Entry),
    Discarded(DiscardedUse),
    /// A unit for another target, or a linked program.
    ForeignUnit(Load),
    /// Two units that pass floating-point arguments differently.
    FloatAbi([UnitId; 2]),
    NonPic(NonPic),
    /// Two values for one key of `/FAILIFMISMATCH`.
    SettingsDisagree([Setting; 2]),
    /// `name` is thread-local in its definition or for its users, but not both.
    ThreadLocal {
        name: NameId,
        users: Vec<UnitId>,
        definition: Entry,
    },
}

/// LTO code that the linker cannot compile.
#[derive(Clone, Debug)]
pub(crate) struct UnreadableLto {
    pub unit: UnitId,
    pub writer: LtoCompiler,
    /// None where the linker has no plug-in.
    pub reader: Option<LtoCompiler>,
}

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    /// None for one on the command line.
    pub unit: Option<UnitId>,
    pub key: String,
    pub value: String,
}

impl Link {
    /// None where it cannot be known.
    pub fn succeeds(&self) -> Option<bool> {
        if !self.unknowns.is_empty() {
            None
        } else if !self.faults.is_empty() {
            Some(false)
        } else if !self.doubts.is_empty() {
            None
        } else {
            Some(true)
        }
    }

    pub fn undefined(&self) -> impl Iterator<Item = NameId> {
        self.faults.iter().filter_map(|fault| match fault {
            Fault::Undefined(name) | Fault::MissingVersion(MissingVersion { name, .. }) => Some(*name),
            Fault::Discarded(used) if used.is_import => used.name,
            _ => None,
        })
    }

    pub fn duplicates(&self) -> impl Iterator<Item = NameId> {
        self.faults.iter().filter_map(|fault| match fault {
            Fault::Duplicate(name) => Some(*name),
            _ => None,
        })
    }

    pub fn missing_files(&self) -> impl Iterator<Item = &Input> {
        self.faults.iter().filter_map(|fault| match fault {
            Fault::MissingFile(input) => Some(input),
            _ => None,
        })
    }
}
