//! How a linker reads its command line, and finds and opens its files.

use std::sync::Arc;

use crate::link::linkers::options::OptionTable;
use crate::model::IndexFormat;

#[derive(Debug)]
pub(crate) enum Syntax {
    Gnu(GnuOptions),
    Microsoft,
    Apple,
}

#[derive(Debug)]
pub(crate) struct GnuOptions {
    /// `--whole-arch` is `--whole-archive`, as no other option starts so. Case: `gnu-options`.
    pub takes_abbreviations: bool,
    /// Without `-m` it links for the processor that it was built for, whatever the objects are for.
    /// Case: `ld-without-emulation`.
    pub has_default_target: bool,
    /// In a shared library, the names that `--dynamic-list` leaves out are not preemptible.
    /// Case: `dynamic-list-in-library`.
    pub dynamic_list_binds_the_rest: bool,
    /// Case: `group-faults`.
    pub refused_groups: &'static [GroupFault],
    /// What a program is called without `-o`. Case: `default-output`.
    pub default_program: &'static str,
    /// The same for `-shared`. Case: `default-output`.
    pub default_library: &'static str,
}

/// How `--start-group` and `--end-group` may fail to pair up. `--start-lib` and `--end-lib` count as they do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupFault {
    NeverStarted,
    NeverEnded,
    Nested,
}

/// Case: `refused-options`.
#[derive(Debug)]
pub(crate) struct Options {
    /// The files of `linkers/options` that list them.
    pub tables: &'static [&'static str],
    /// None for a linker that only warns of an option that it lacks, or that cannot be asked.
    pub question: Option<Question>,
}

impl Options {
    pub fn table(&self) -> Arc<OptionTable> {
        OptionTable::of(self.tables)
    }
}

/// How the installed linker answers `OPTION --version`. Case: `refused-options`.
#[derive(Debug)]
pub(crate) struct Question {
    /// What it may say if it has no such option. `REST` is what follows the option's first letter.
    pub refusals: &'static [&'static str],
}

#[derive(Debug)]
pub(crate) struct InputRules {
    /// Where `-lfoo` is sought after the folders of `-L`. Case: `default-folders`.
    pub default_folders: DefaultFolders,
    /// Case: `foreign-library`.
    pub foreign_library: ForeignLibrary,
    /// Case: `archive-index`.
    pub archive_index: ArchiveIndex,
    /// An index in any other format counts as a member that is no object. Case: `bsd-index`.
    pub index_formats: &'static [IndexFormat],
    /// An archive that is loaded whole may hold nothing but objects. Case: `stray-member`.
    pub minds_stray_members: bool,
    /// An archive that is named again in the same words is passed over, even under `--whole-archive`.
    /// Case: `whole-archive-twice`.
    pub skips_repeated_archives: bool,
    /// Case: `lto-code`.
    pub lto: Lto,
    /// It exists only on its own system, so a command for it that is checked elsewhere has no SDK to
    /// find its default libraries in. Case: `absent-sdk`.
    pub comes_with_sdk: bool,
}

#[derive(Debug)]
pub(crate) enum DefaultFolders {
    None,
    /// These, below the sysroot.
    Fixed(&'static [&'static str]),
    /// Each root in three forms: `/usr/lib/x86_64-linux-gnu`, `/usr/lib64` and `/usr/lib`.
    Multiarch(&'static [&'static str]),
    /// As `Multiarch`, and then `/usr/x86_64-linux-gnu/lib`. A linker for another system than Linux, such as
    /// `arm-none-eabi-ld`, has only that last one.
    MultiarchOrCross(&'static [&'static str]),
    /// Those of the environment variable `LIB`.
    LibVariable,
}

pub(crate) const EVERY_INDEX_FORMAT: &[IndexFormat] = &[IndexFormat::SystemV, IndexFormat::Bsd, IndexFormat::LlvmBsd];

/// What `-lfoo` does at a library for another processor.
#[derive(Debug)]
pub(crate) enum ForeignLibrary {
    /// It searches on.
    Skipped,
    /// It searches on past i686 for x86-64, and the like. Any other processor fails the link.
    SkippedIfAkin,
    /// It takes the library, and fails.
    Taken,
}

/// What becomes of an archive that has no index, as `ar rcS` writes it.
#[derive(Debug)]
pub(crate) enum ArchiveIndex {
    /// The linker reads the members' own symbol tables.
    NotNeeded,
    /// The link fails, unless the whole archive is loaded.
    NeededToSearch,
    AlwaysNeeded,
    /// The archive counts as empty, so the link fails only if it needs a member.
    TakenAsEmpty,
}

/// How the linker compiles the objects of `-flto`.
#[derive(Debug)]
pub(crate) enum Lto {
    /// Through the plug-in that the compiler driver names with `-plugin`.
    Plugin,
    /// It has LLVM built in, and reads that compiler's bitcode only.
    Llvm,
    /// It reads only its own compiler's code, whose symbols ldlint cannot see.
    Proprietary,
}
