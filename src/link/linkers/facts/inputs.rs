//! How a linker reads its command line, and finds and opens its files.

#[derive(Debug)]
pub(crate) enum Syntax {
    Gnu(GnuOptions),
    Microsoft,
    Apple,
}

/// Case: `gnu-options`.
#[derive(Debug)]
pub(crate) struct GnuOptions {
    /// The options that came with gold and lld, such as `--icf` and `--start-lib`.
    pub has_newer_options: bool,
    /// `--copy-dt-needed-entries`, by which a shared library lends the link the libraries that it needs.
    pub can_copy_needed_entries: bool,
}

#[derive(Debug)]
pub(crate) struct InputRules {
    /// Where `-lfoo` is sought after the folders of `-L`. Case: `default-folders`.
    pub default_folders: DefaultFolders,
    /// Whether `-lfoo` passes over a library for another processor and searches on, or takes it and
    /// fails. Case: `foreign-library`.
    pub skips_foreign_libraries: bool,
    /// Case: `archive-index`.
    pub archive_index: ArchiveIndex,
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
    /// As `Multiarch`, but a cross linker such as `arm-none-eabi-ld` has only `/usr/arm-none-eabi/lib`.
    MultiarchOrCross(&'static [&'static str]),
    /// Those of the environment variable `LIB`.
    LibVariable,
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
