//! An object's sections and relocations, in terms that all formats share.
//!
//! Reading these costs far more than reading names, so it is done only for units that need it.

#[derive(Debug, Default)]
pub(crate) struct Layout<'a> {
    /// Indexed by the format's own section numbers.
    pub sections: Vec<Section<'a>>,
    /// Indexed by the format's own symbol numbers, as relocations are.
    pub places: Vec<Place<'a>>,
    pub groups: Vec<Group<'a>>,
    /// The linker may cut sections at each symbol (Mach-O's `.subsections_via_symbols`).
    pub divisible: bool,
}

impl<'a> Layout<'a> {
    /// Each relocation with its section and the symbol that it names.
    pub fn uses(&self) -> impl Iterator<Item = (&Section<'a>, &Relocation, &Place<'a>)> {
        self.sections.iter().flat_map(move |section| {
            let relocations = section.relocations.iter();
            relocations
                .filter_map(move |relocation| Some((section, relocation, self.places.get(relocation.place as usize)?)))
        })
    }

    pub fn section_of(&self, place: &Place) -> Option<&Section<'a>> {
        self.sections.get(place.section? as usize)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Content {
    Code,
    Constants,
    Variables,
    /// Pointers to the functions that run before `main`.
    Initializers,
    /// Pointers to the functions that run after it.
    Finalizers,
    /// Unwinding tables, which describe code and keep none of it alive.
    Unwind,
    /// Not part of the running program. Its relocations are not read.
    #[default]
    Metadata,
}

#[derive(Debug, Default)]
pub(crate) struct Section<'a> {
    pub name: &'a [u8],
    pub content: Content,
    pub size: u64,
    pub bytes: &'a [u8],
    /// On ELF: not even the loader may write to it.
    pub read_only: bool,
    /// Marked to survive garbage collection.
    pub retained: bool,
    /// An index into [`Layout::groups`].
    pub group: Option<u32>,
    /// The section that it lives and dies with.
    pub follows: Option<u32>,
    pub relocations: Vec<Relocation>,
}

/// Sections that the linker keeps or drops together: a COMDAT group.
#[derive(Debug)]
pub(crate) struct Group<'a> {
    /// Only the first group of a signature is kept.
    pub signature: &'a [u8],
    pub selection: Selection,
}

/// What a COMDAT demands of its other copies. Only COFF has a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Any,
    SameSize,
    SameBytes,
}

/// Where a symbol lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place<'a> {
    /// Empty for a symbol that stands for a section.
    pub name: &'a [u8],
    pub global: bool,
    /// None for a reference, a common or an absolute symbol.
    pub section: Option<u32>,
    /// From the start of the section, or an absolute symbol's value.
    pub offset: u64,
    /// Marked to survive garbage collection.
    pub retained: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Relocation {
    pub offset: u64,
    /// An index into [`Layout::places`].
    pub place: u32,
    /// Without the part that the format keeps in the instruction.
    pub addend: i64,
    pub usage: Usage,
}

/// How an instruction or a datum uses a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Call,
    /// A call on 32-bit x86 ELF that cannot go through a shared library's PLT, since it does not set `%ebx`.
    CallWithoutPlt,
    /// An address that the loader cannot adjust, so the image must stay where it was linked.
    FixedAddress,
    /// A distance, so the symbol must be in the same image.
    Relative,
    /// A whole address, which the loader can adjust.
    Pointer,
    /// The entry of the global offset table that holds the symbol's address.
    GotEntry,
    /// A distance from the global offset table, whose address is in a register.
    FromGot,
    ThreadLocal,
    /// A thread-local variable at a fixed offset, which only a program has.
    FixedThreadLocal,
    Other,
}

impl Usage {
    pub fn is_call(self) -> bool {
        matches!(self, Self::Call | Self::CallWithoutPlt)
    }
}
