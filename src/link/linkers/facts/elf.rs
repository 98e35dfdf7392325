//! What only ELF linkers decide.

pub(crate) use crate::input::export_list::FlawKind;

#[derive(Debug)]
pub(crate) struct Elf {
    /// What it does unasked comes from a built-in script, which differs by processor and which `-T`
    /// replaces whole. So under `-T` not even `_start` is wanted. Case: `built-in-script`.
    pub has_built_in_script: bool,
    /// `--defsym a=b` makes `a` hidden if `b` is. Case: `alias-visibility`.
    pub alias_inherits_visibility: bool,
    /// Case: `alias-of-a-library-name`.
    pub alias_of_library_name: AliasOfLibraryName,
    /// It links the libraries that `#pragma comment(lib)` names in `.deplibs`. Case: `dependent-libraries`.
    pub reads_dependent_libraries: bool,
    /// A hidden name that is undefined, and not weak, fails the link even if no code uses it, unless garbage is collected
    /// and `-u` does not ask for it. Case: `undefined-but-unused`.
    pub minds_unused_hidden_names: bool,
    /// Case: `unresolved-symbols`.
    pub forgives_hidden_names: ForgivesHidden,
    /// Case: `unresolved-symbols`.
    pub unresolved_option: UnresolvedOption,
    /// A version script's name that nothing defines fails the link, as `--no-undefined-version` asks.
    /// Case: `version-script-undefined`.
    pub minds_undefined_exports: bool,
    /// None where the linker never looks at what shared libraries leave undefined. Case: `library-imports`.
    pub library_imports: Option<LibraryImports>,
    /// Case: `shared-library-in-static-link`.
    pub shared_in_static_link: SharedInStaticLink,
    pub versions: Versions,
    pub scripts: Scripts,
    pub gc: ElfGc,
    pub pic: Pic,
    /// Case: `thread-local-mismatch`.
    pub thread_local_mismatch: ThreadLocalMismatch,
    /// Case: `arm-float-abi`.
    pub arm_float_abi: FloatAbi,
    /// One object's `.note.GNU-stack`, or the lack of it, makes the stack executable. Case: `stack-note`.
    pub stack_follows_objects: bool,
}

/// `--defsym a=b`, or `a = b;` in a script, where only a shared library defines `b`, which so has no address yet.
#[derive(Debug)]
pub(crate) enum AliasOfLibraryName {
    Allowed,
    /// Only where `b` is a variable that the program uses directly, and so has a copy of.
    IfCopied,
    /// Also where the program takes a function's address directly, so that a PLT entry stands for it.
    IfUsedDirectly,
    /// Also where the program calls the function through its PLT.
    IfUsedDirectlyOrCalled,
}

/// How `--unresolved-symbols` stands to `-z defs`, for the names that objects use.
#[derive(Debug)]
pub(crate) enum UnresolvedOption {
    /// They are one setting, so the later one counts.
    SameAsDefs,
    /// Ignoring the names overrules `-z defs`. Of the other methods, only `report-all` acts as `-z defs`.
    OverrulesDefs,
    /// Ignoring the names overrules `-z defs`, and the other methods change nothing.
    OnlyForgives,
}

/// Which options let a hidden name stay undefined, though no loader could supply it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum ForgivesHidden {
    Never,
    /// `--warn-unresolved-symbols`.
    WhenWarning,
    /// That, and an `--unresolved-symbols` that ignores the objects' names.
    WhenWarningOrIgnoring,
}

/// What becomes of a shared library that is named by its path where only archives are wanted.
#[derive(Debug)]
pub(crate) enum SharedInStaticLink {
    /// After `-static` or `-Bstatic`, and under `-r`.
    Refused,
    /// Under `-static` or `-r`. `-Bstatic` only steers the search of `-l`.
    RefusedIfAllStatic,
    Accepted,
}

/// Whether ARM's hard-float and soft-float objects link together.
#[derive(Debug)]
pub(crate) enum FloatAbi {
    Compared,
    /// Only among objects with a `Tag_ABI_VFP_args`.
    ComparedWhereStated,
    Ignored,
}

/// What the linker makes of `.symver`. Case: `symbol-versions`.
#[derive(Debug)]
pub(crate) struct Versions {
    /// `.symver f, f@@V1` leaves both `f` and `f@@V1` in the object. They count as one definition, even where
    /// no version script hides the plain one.
    pub merges_plain_and_default: bool,
    /// A reference to `f@V1` must be served even in a shared library, which has to record whose version that is.
    pub minds_undefined_versioned_names: bool,
    /// Case: `version-script-flaws`.
    pub refused_flaws: &'static [FlawKind],
}

/// What the linker makes of a script's `SECTIONS`.
#[derive(Debug)]
pub(crate) struct Scripts {
    /// Case: `script-sections`.
    pub reads_sections: bool,
    /// `head.o(.text)`, with no wildcard, adds that file to the link. Case: `script-sections`.
    pub opens_files_of_section_rules: bool,
    /// It provides `__load_start_S` and `__load_stop_S` for each section of an `OVERLAY`. Case: `script-sections`.
    pub provides_overlay_bounds: bool,
    /// A global that `/DISCARD/` takes becomes undefined, which in a shared library it may be. Otherwise
    /// any use of it fails the link. Case: `discarded-definition`.
    pub undefines_discarded_names: bool,
    /// It learns of a discarded global only as it reads the object. The global is then a reference, which another
    /// definition may serve. Under `--gc-sections` it discards later, and the link succeeds with the address zero for
    /// such a global. Case: `discarded-definition`.
    pub discards_while_reading: bool,
}

/// How the linker checks the names that shared libraries leave undefined.
#[derive(Debug)]
pub(crate) struct LibraryImports {
    /// It opens the libraries in each one's `DT_NEEDED`, and checks those too. A linker that does not,
    /// trusts every library that needs one which is not on the command line. Case: `library-imports`.
    pub opens_needed_libraries: bool,
    /// It trusts the libraries that it finds in its default folders, without a `-L`.
    /// Case: `system-library-imports`.
    pub trusts_system_libraries: bool,
    /// `--unresolved-symbols` decides about these names too, and not only `--allow-shlib-undefined`.
    /// Case: `unresolved-symbols`.
    pub heeds_unresolved_symbols: bool,
    /// A hidden definition, which no library could reach, fails the link. Case: `hidden-from-library`.
    pub minds_hidden_definition: bool,
    /// A hidden definition that `--gc-sections` drops counts as an undefined name. Otherwise the link succeeds, and
    /// the loader misses the name. Case: `hidden-from-library`.
    pub minds_collected_definition: bool,
    /// Case: `library-and-object-share-a-reference`.
    pub shared_reference: SharedReference,
}

/// An object refers to the library's undefined name too, perhaps weakly or from dead code. When is the
/// library's reference still a fault of its own?
#[derive(Debug)]
pub(crate) enum SharedReference {
    /// Only under `--gc-sections`, which may drop the object's reference. `-u` counts as an object's.
    OnlyWithGc,
    /// If this library was the first file of all to mention the name, and the object's reference is weak.
    IfLibraryIsFirst,
    /// Unless the object's is weak. Where no object has one, unless the first library's is.
    UnlessWeak,
}

#[derive(Debug)]
pub(crate) struct ElfGc {
    /// A use of `__start_S` or `__stop_S` keeps the sections `S`, as `-z nostart-stop-gc` asks.
    /// Case: `section-bounds-keep`.
    pub bounds_keep_sections: bool,
    /// The functions `_init` and `_fini` are roots. Case: `gc-roots`.
    pub keeps_init_and_fini: bool,
    /// `--export-dynamic` makes every global a root, even in a program with no shared library to export
    /// it to. Case: `export-dynamic-in-static-program`.
    pub exports_from_static_programs: bool,
    /// A definition that a shared library has too is exported, and so is a root. But not if the library
    /// comes later and has a function for a variable, or the reverse. Case: `library-defines-another-kind`.
    pub overlooks_later_other_kind: bool,
    /// Such a definition is a root even if it is hidden, and so not exported. Case: `hidden-and-collected`.
    pub keeps_hidden_rivals: bool,
    /// Case: `hidden-from-library`.
    pub keeps_for_libraries: KeptForLibraries,
}

/// When a definition that only a shared library uses is a GC root.
#[derive(Debug)]
pub(crate) enum KeptForLibraries {
    IfExported,
    /// Unless its visibility or `--exclude-libs` hides it. A version script's `local:` comes too late to count.
    UnlessHidden,
    /// As `UnlessHidden`, and a hidden one too if the library comes before it.
    UnlessHiddenFirst,
}

/// What the linker accepts in a shared library or PIE, of code that was not compiled for one.
#[derive(Debug)]
pub(crate) struct Pic {
    /// A pointer in read-only code, which the loader must patch, as `-z notext` allows. Case: `text-relocations`.
    pub allows_text_relocations: bool,
    /// Where those are allowed, so is a call on 32-bit x86 that bypasses the PLT. Case: `text-relocations`.
    pub patches_calls: bool,
    /// A distance to a preemptible function is taken to its PLT entry. Case: `text-relocations`.
    pub redirects_distance_to_plt: bool,
    /// Case: `fixed-address-in-pie`.
    pub fixed_address_in_pie: FixedAddressInPie,
    /// On x86-64, a distance to a preemptible name, if it lies in writable data. Case: `distance-in-data`.
    pub allows_distance_in_data: bool,
    /// Case: `protected-symbols`.
    pub protected_function_address: ProtectedFunctionAddress,
    /// A program may reach a shared library's name directly though that is marked neither as a function nor as
    /// a variable, as in assembly without `.type`. Case: `protected-symbols`.
    pub copies_untyped_names: bool,
}

/// A program that takes a library function's address without the GOT gets that of a stub. The library would not
/// use the stub for a protected function, so the two addresses differ. Does the linker refuse that?
#[derive(Debug)]
pub(crate) enum ProtectedFunctionAddress {
    Allowed,
    /// On x86-64, in `mov $f, %eax` but not in `lea f(%rip), %rax`.
    RefusedIfFixed,
    Refused,
}

/// The names whose address a PIE may take in 32 bits, as `mov $f, %edi` does.
#[derive(Debug)]
pub(crate) enum FixedAddressInPie {
    Refused,
    /// A weak reference that nothing defines, since its address is zero wherever the program is loaded.
    OfAbsentWeakName,
    /// A shared library's function or variable. The program links, and has the wrong address.
    OfLibraryName,
}

/// What becomes of a link in which a name is thread-local on one side only.
#[derive(Debug)]
pub(crate) enum ThreadLocalMismatch {
    Fails,
    /// It fails only if the definition is the thread-local side, and the reference either states another
    /// type, which compilers do not, or bypasses the GOT in a PIE or for a shared library's variable.
    FailsIfTypedOrOutOfReach,
    Links,
}
