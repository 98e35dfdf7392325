//! The little of x86 code that all three formats need to read.

/// Whether the x86 instruction whose 32-bit operand starts at `offset` is a call or a jump.
pub(super) fn is_x86_branch(code: &[u8], offset: u64) -> bool {
    let before = usize::try_from(offset).ok().and_then(|offset| code.get(..offset));
    matches!(before, Some([.., 0xe8 | 0xe9]))
}
