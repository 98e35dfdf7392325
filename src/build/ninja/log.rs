//! `.ninja_log`, which has a line for each output that Ninja has made.

use std::path::PathBuf;

use crate::input::text::path_from_bytes;

/// Each line has a start, an end, a time, the output and its command's hash, with tabs between them.
pub(crate) fn outputs(log: &[u8]) -> Vec<PathBuf> {
    let mut outputs = Vec::new();
    for line in log.split(|&byte| byte == b'\n') {
        let mut fields = line.split(|&byte| byte == b'\t');
        if let Some(output) = fields.nth(3)
            && fields.next().is_some()
        {
            outputs.push(path_from_bytes(output));
        }
    }
    outputs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_is_cut_short_names_nothing() {
        let log = b"# ninja log v5\n0\t9\t17\tmy a.o\tf00d\n9\t12\t18\tlib";
        assert_eq!(outputs(log), [PathBuf::from("my a.o")]);
    }
}
