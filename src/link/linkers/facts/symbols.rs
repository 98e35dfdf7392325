//! How a linker weighs definitions against each other, and which undefined names it minds.

use crate::model::linker_made::Names;

#[derive(Debug)]
pub(crate) struct Definitions {
    /// A common symbol (`int x;` under `-fcommon`) replaces a weak definition. Case: `common-and-weak`.
    pub common_beats_weak: bool,
    /// After a duplicate, references reach the later definition. Case: `duplicate-winner`.
    pub later_duplicate_wins: bool,
    /// Two definitions are no fault if `--defsym` defines the name as well. Case: `duplicate-and-assignment`.
    pub assignment_hides_duplicates: bool,
    /// A duplicate is no fault if `--gc-sections` collects it. Case: `duplicate-in-dead-code`.
    pub forgives_dead_duplicates: bool,
}

/// What `--wrap=f` applies to. It turns `f` into `__wrap_f`, and `__real_f` into `f`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Wrap {
    /// The linker has no such option.
    Unsupported,
    /// Each undefined symbol, as its file is read. An object's calls to its own `f` are not wrapped.
    References,
    /// As `References`, and a common symbol too.
    ReferencesAndCommons,
    /// As `References`, but not those of shared libraries.
    ObjectReferences,
    /// As `References`, and an object that defines `f` wants `__wrap_f` too, whether or not it calls `f`.
    /// A call of `f` still extracts the member that has it.
    EverySymbol,
    /// Every use in an object, once all files are loaded. So `f` still extracts its member, and an
    /// object's calls to its own `f` are wrapped.
    AfterLoading,
}

/// The sections that are GC roots, beside those that a script keeps. Case: `gc-roots`.
#[derive(Debug)]
pub(crate) struct Gc {
    /// Constructors and destructors are kept whatever the script says. Otherwise only the built-in script
    /// keeps them, and one given with `-T` must do so itself.
    pub always_keeps_constructors: bool,
    /// Unwinding tables are roots, and so keep every function that they describe.
    pub keeps_unwind_tables: bool,
    pub kept_prefixes: &'static [&'static str],
}

#[derive(Debug)]
pub(crate) struct UndefinedRules {
    /// Case: `undefined-but-unused`.
    pub evidence: Evidence,
    /// Case: `weak-reference-fails`.
    pub weak_reference_fails: WeakFails,
}

/// What makes the linker report an undefined name.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// A loaded object lists it, used or not, and whether or not its code is kept.
    SymbolTables,
    /// Live code uses it. One strong reference anywhere makes every use strong.
    Relocations,
    /// Live code uses it, in an object whose own reference is strong.
    StrongRelocations,
}

/// When a name that objects refer to only weakly must be defined all the same.
#[derive(Debug)]
pub(crate) enum WeakFails {
    Never,
    Always,
    /// If `-u` or a script asks for it.
    IfRequested,
    /// As `IfRequested`, or if a shared library of this program needs it. Not if a library that is only
    /// needed by another defines it.
    IfRequestedOrLibraryNeedsIt,
    /// If a shared library defines it, and the reference is hidden and so cannot use that.
    IfOnlyLibraryDefinesIt,
}

/// Names that the linker defines by itself.
#[derive(Debug)]
pub(crate) struct Provided(pub &'static Names, pub When);

#[derive(Debug)]
pub(crate) enum When {
    Always,
    InPrograms,
    InLibraries,
    /// Unless `-T` replaces the built-in script.
    WithoutScript,
    InProgramsWithoutScript,
    /// Unless a script lays the image out with `SECTIONS`.
    WithoutSections,
}
