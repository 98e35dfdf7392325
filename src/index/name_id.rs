//! The number by which an index knows a name.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NameId(pub(super) u32);

impl NameId {
    pub fn at(self) -> usize {
        self.0 as usize
    }
}
