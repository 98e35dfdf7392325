//! How a linker chooses the members to extract from archives.

#[derive(Debug)]
pub(crate) struct Extraction {
    /// Case: `archive-order`.
    pub algorithm: Algorithm,
    /// Case: `references-that-extract`.
    pub trigger: Trigger,
}

/// Each has a file of its name in `link/simulate/extract`.
#[derive(Debug)]
pub(crate) enum Algorithm {
    /// One pass from left to right. An archive gives what is undefined when its turn comes.
    Scan(Scan),
    /// An archive's names stay on offer as lazy symbols, and a member loads as soon as one is wanted.
    Lazy(Lazy),
    /// As `Lazy`, but a member waits its turn behind the files of the command line.
    Queue(Queue),
    /// Each name's best definition is chosen among all files at once.
    Ranked,
}

/// Which references to an undefined name extract the member that defines it.
#[derive(Debug)]
pub(crate) enum Trigger {
    /// One that is not weak, from an object or a shared library.
    StrongReference,
    /// As `StrongReference`, but where objects refer to the name, only they count. So an object's weak
    /// reference silences a shared library's strong one. Among shared libraries the first decides.
    ObjectsDecide,
    /// An object's strong one, or a shared library's that came before any other reference.
    ObjectsDecideUnlessLibraryIsFirst,
    /// Any from an object, weak or not.
    AnyObjectReference,
}

#[derive(Debug)]
pub(crate) struct Scan {
    /// Case: `archive-rescan`.
    pub archive_rescan: ArchiveRescan,
    /// Case: `group-rescan`.
    pub group_rescan: GroupRescan,
    /// Case: `assignment-timing`. Case: `assignment-extracts`. Case: `option-u-and-assignment`.
    pub assignments: AssignmentTiming,
    /// With `int x;` compiled under `-fcommon`, a member that has `int x = 1;` is extracted to replace
    /// it. Case: `common-extracts-member`.
    pub common_symbol_extracts: bool,
    /// Once a shared library defines a name, no member is extracted for it, even if the reference is
    /// hidden and so cannot use the library's. Case: `hidden-reference-after-library`.
    pub settles_for_library_definition: bool,
    /// Under `--as-needed`, a shared library that supplies nothing when its turn comes is forgotten, and
    /// cannot serve later files. Case: `as-needed`.
    pub forgets_unneeded_libraries: bool,
}

/// When the linker goes through one archive's index again.
#[derive(Debug)]
pub(crate) enum ArchiveRescan {
    AfterAnyLoad,
    /// Only if a loaded member left a name undefined that was not wanted before.
    AfterNewUndefined,
}

/// When the linker repeats a `--start-group`.
#[derive(Debug)]
pub(crate) enum GroupRescan {
    /// After any name became wanted, by an object or a shared library, or became a common symbol.
    AfterNewUndefined,
    /// After an object's first reference to an undefined name, weak or not.
    AfterNewObjectReference,
}

/// When `--defsym a=b`, or `a = b;` in a script, defines `a`.
#[derive(Debug)]
pub(crate) enum AssignmentTiming {
    /// After the last file. But `b` is wanted as soon as the script is read, even by a `PROVIDE` that nothing
    /// needs. From then on a file's use of `a` extracts no member, unless the assignment stands inside
    /// `SECTIONS`. `-u a` still does. `-T` and `--defsym` are read before the first file.
    AfterAllFiles,
    /// At its place. But if `a` is already wanted and `b` is not defined yet, `a` stays undefined for
    /// now, and may extract a member.
    OnceOperandsAreDefined,
}

#[derive(Debug)]
pub(crate) struct Lazy {
    /// All objects load before any library is looked at. Case: `objects-first`.
    pub objects_first: bool,
    /// The entry point and the exported names are wanted before the first file, not after the last.
    /// Case: `entry-extracts`.
    pub wants_all_roots_first: bool,
    /// Case: `foreign-member`.
    pub offers: Offers,
    /// An archive that is loaded whole twice gives its members once. Case: `whole-archive-twice`.
    pub loads_members_once: bool,
    /// A member on offer is extracted although a later shared library defines the name.
    /// Case: `archive-before-library`.
    pub archive_beats_later_library: bool,
    /// A shared library's symbols are taken one by one, so its import may extract a member before its
    /// exports are known. Case: `library-symbols-in-order`.
    pub reads_library_symbols_in_order: bool,
}

/// Where an archive's lazy symbols come from.
#[derive(Debug)]
pub(crate) enum Offers {
    /// Every member is opened, so one for another processor fails the link even if it is not needed.
    FromMembers,
    /// From the index. Members for other processors are passed over.
    FromIndex,
}

#[derive(Debug)]
pub(crate) struct Queue {
    /// All objects load before any library is looked at. Case: `objects-first`.
    pub objects_first: bool,
    /// A member's reference is sought in its own library before the others. Case: `own-library-first`.
    pub searches_own_library_first: bool,
}
