//! The options that hold for a whole link.

use std::path::PathBuf;

use super::windows_sdk::WindowsSdk;

#[derive(Clone, Debug, Default)]
pub(crate) struct SearchPaths {
    pub libraries: Vec<PathBuf>,
    /// Those of `libraries` that the compiler driver added.
    pub implied: Vec<PathBuf>,
    pub frameworks: Vec<PathBuf>,
    /// For the libraries that shared libraries need.
    pub needed: Vec<PathBuf>,
    pub sysroot: Option<PathBuf>,
    /// Apple's linkers take several `-syslibroot`. These come before `sysroot`.
    pub earlier_sysroots: Vec<PathBuf>,
    pub windows: WindowsSdk,
    /// The linker's own folders are not searched.
    pub no_defaults: bool,
    /// The `arm-none-eabi` of `arm-none-eabi-ld`.
    pub cross_prefix: Option<String>,
}

/// Faults that the command forgives, or insists on. `Some(true)` forgives, and None leaves it to the linker.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tolerance {
    pub undefined: Option<bool>,
    pub undefined_in_libraries: Option<bool>,
    /// Even a hidden name may stay undefined.
    pub undefined_hidden: bool,
    pub undefined_names: Vec<String>,
    pub undefined_exports: Option<bool>,
    pub duplicates: bool,
    pub text_relocations: Option<bool>,
    pub other_float_abi: bool,
    /// A shared library's protected function, or variable, may have another address in the program.
    pub unequal_functions: bool,
    pub unequal_variables: bool,
    pub fatal_warnings: bool,
    /// `--noinhibit-exec` turns many errors into warnings.
    pub errors: bool,
}

/// The warnings that options bring about. They matter only where warnings are fatal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    /// `--warn-common`.
    pub of_commons: bool,
    /// `--warn-backrefs`.
    pub of_order: bool,
    /// Any other, whose cause ldlint does not look for.
    pub of_an_option: bool,
}

/// Names and globs, from files and from the command itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameList {
    pub files: Vec<PathBuf>,
    pub patterns: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    pub collects_garbage: bool,
    pub exports_all: bool,
    /// `--gc-keep-exported`.
    pub keeps_exported: bool,
    /// The functions that `-init` and `-fini` name in place of `_init` and `_fini`.
    pub init: Option<String>,
    pub fini: Option<String>,
    /// A shared library's references bind to its own definitions.
    pub symbolic: bool,
    pub symbolic_functions: bool,
    /// Neither of the two holds for weak definitions.
    pub symbolic_spares_weak: bool,
    /// As `symbolic`, for the names that `--dynamic-list` leaves out.
    pub binds_unlisted: bool,
    pub excludes_archives: bool,
    /// `-z execstack` or `-z noexecstack` overrules what the objects say.
    pub sets_stack: bool,
    /// Whether a reference to `__start_S` keeps the sections `S`.
    pub bounds_keep_sections: Option<bool>,
    /// Those that `--exclude-libs` names, where it does not say `ALL`.
    pub excluded_archives: Vec<String>,
    /// `-static`, as opposed to `-Bstatic`.
    pub is_static: bool,
    pub no_dependent_libraries: bool,
    /// `/SAFESEH`, or `/SAFESEH:NO`.
    pub safe_seh: Option<bool>,
    pub no_auto_import: bool,
    pub no_stdcall_fixup: bool,
    /// The DLLs of `/DELAYLOAD`.
    pub delayed_libraries: Vec<String>,
    pub has_flat_namespace: bool,
    pub loads_objc: bool,
    pub binds_at_load: bool,
}
