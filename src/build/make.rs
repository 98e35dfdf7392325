//! Text that was written for Make to read.

/// What Make hands to the shell for it. `$(pound)` is Kbuild's way to write `#`.
pub(super) fn unescape(mut rest: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    loop {
        let (byte, after) = match rest {
            [] => return text,
            [b'$', byte @ b'$', after @ ..] | [b'\\', byte @ b'#', after @ ..] => (*byte, after),
            [byte, after @ ..] => rest
                .strip_prefix(b"$(pound)")
                .map_or((*byte, after), |after| (b'#', after)),
        };
        text.push(byte);
        rest = after;
    }
}
