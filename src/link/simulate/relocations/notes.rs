//! What the scan of the objects finds.

use foldhash::HashSet;

use super::groups::Groups;
use crate::index::{Entry, NameId};
use crate::model::{UnitId, Usage};

#[derive(Default)]
pub(in crate::link::simulate) struct Relocations<'a> {
    /// Uses of names that nothing defines.
    pub undefined: Vec<Use>,
    pub groups: Groups<'a>,
    pub non_pic: Vec<(Site, NonPic)>,
    /// On Mach-O: calls to what the image itself does not define.
    pub outside_calls: Vec<Use>,
    /// On Mach-O: a thread-local variable that is used as a plain one, or the reverse.
    pub thread_local_misuses: Vec<Use>,
    /// The loader would have to write to code.
    pub patches_text: bool,
    pub stacks: Vec<(UnitId, Stack)>,
    /// Some object says that it needs no executable stack.
    pub has_stack_note: bool,
    /// The section names that C could spell, and those that tell the linker something.
    pub section_names: HashSet<&'a [u8]>,
    /// The units that have no relocations to read, such as LTO code.
    pub unread: HashSet<UnitId>,
}

impl Relocations<'_> {
    pub(super) fn merge(mut self, more: Self) -> Self {
        self.undefined.extend(more.undefined);
        self.groups.extend(more.groups);
        self.non_pic.extend(more.non_pic);
        self.outside_calls.extend(more.outside_calls);
        self.thread_local_misuses.extend(more.thread_local_misuses);
        self.patches_text |= more.patches_text;
        self.stacks.extend(more.stacks);
        self.has_stack_note |= more.has_stack_note;
        self.section_names.extend(more.section_names);
        self.unread.extend(more.unread);
        self
    }
}

/// Where a relocation lies.
#[derive(Clone, Copy, Debug)]
pub(in crate::link::simulate) struct Site {
    pub unit: UnitId,
    pub section: u32,
    pub offset: u64,
}

/// A relocation against a global name.
#[derive(Clone, Copy, Debug)]
pub(in crate::link::simulate) struct Use {
    pub site: Site,
    pub name: NameId,
}

/// A relocation that cannot go into a position-independent image, or cannot reach into a shared library.
#[derive(Clone, Debug)]
pub(crate) struct NonPic {
    pub unit: UnitId,
    /// None for one of the unit's own sections.
    pub name: Option<NameId>,
    pub usage: Usage,
    /// The shared library's definition, where the fault is that a program cannot copy it.
    pub immovable: Option<Entry>,
}

/// Why a unit makes the stack executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stack {
    Requested,
    Unmarked,
}
