//! Inline assembly in GCC's LTO code.
//!
//! GCC does not read the text of `asm("bl pick_task")`, so no symbol table shows that use. The text lies among
//! the strings of its function's section, which is compressed.

use std::io::Read;

use memchr::memmem;

use crate::model::words::{listed, text};

const SECTION_PREFIX: &[u8] = b".gnu.lto_";
const DECLARATIONS_PREFIX: &[u8] = b".gnu.lto_.decls.";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
/// A section grows no more than this many times, so that a crafted one cannot fill the memory.
const LARGEST_RATIO: u64 = 64;

/// Those of x86, ARM and RISC-V whose last operand is a symbol.
const INSTRUCTIONS: &str = "call calll callq jmp b b.w bl blx ldr j jal tail la .word .long .quad";
/// Each as GCC stores an identifier: its length, and its letters.
const KEEPING_ATTRIBUTES: [&[u8]; 2] = [b"\x04used", b"\x12externally_visible"];

pub(crate) struct AssemblyUse<'a> {
    /// The function that has the `asm`.
    pub function: &'a [u8],
    pub name: String,
}

/// `sections` are (name, contents).
pub(in crate::format) fn uses<'a>(sections: &[(&'a [u8], &'a [u8])]) -> Vec<AssemblyUse<'a>> {
    let mut uses = Vec::new();
    for &(section, contents) in sections {
        let Some(function) = function_of(section) else { continue };
        let body = decompressed(contents).unwrap_or_default();
        for line in body.split(|byte| b"\0\n;".contains(byte)) {
            uses.extend(symbol_operand(line).map(|name| AssemblyUse { function, name }));
        }
    }
    uses
}

/// Also true where the declarations cannot be read.
pub(in crate::format) fn has_keeping_attribute(sections: &[(&[u8], &[u8])]) -> bool {
    let mut declarations = sections
        .iter()
        .filter(|(name, _)| name.starts_with(DECLARATIONS_PREFIX));
    declarations.any(|(_, contents)| {
        let Some(stream) = decompressed(contents) else {
            return true;
        };
        KEEPING_ATTRIBUTES
            .iter()
            .any(|attribute| memmem::find(&stream, attribute).is_some())
    })
}

/// `reset` of `.gnu.lto_reset.0.5d1f`. GCC's own tables have a second dot in place of a name.
fn function_of(section: &[u8]) -> Option<&[u8]> {
    let function = section
        .strip_prefix(SECTION_PREFIX)?
        .split(|&byte| byte == b'.')
        .next()?;
    (!function.is_empty()).then_some(function)
}

fn decompressed(contents: &[u8]) -> Option<Vec<u8>> {
    let limit = contents.len() as u64 * LARGEST_RATIO;
    let mut plain = Vec::new();
    if contents.starts_with(ZSTD_MAGIC) {
        let decoder = ruzstd::decoding::StreamingDecoder::new(contents).ok()?;
        decoder.take(limit).read_to_end(&mut plain).ok()?;
    } else {
        flate2::read::ZlibDecoder::new(contents)
            .take(limit)
            .read_to_end(&mut plain)
            .ok()?;
    }
    Some(plain)
}

/// `pick_task` of `bl pick_task`, and `top` of `ldr r0, =top`.
fn symbol_operand(line: &[u8]) -> Option<String> {
    let line = line.trim_ascii_end();
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let (before, name) = line.split_at(line.iter().rposition(|byte| !is_in_name(byte))? + 1);
    if name.is_empty() || !before.ends_with(b" ") && !before.ends_with(b"\t") && !before.ends_with(b"=") {
        return None;
    }

    // A string's first line follows the byte with its length, which may be any letter.
    let has_instruction = [before, &before[1..]].iter().any(|before| {
        let before = text(before);
        let mut words = before.split_ascii_whitespace();
        let is_instruction = words.next().is_some_and(|word| listed(INSTRUCTIONS, word));
        is_instruction && words.all(|word| word.ends_with([',', '=']))
    });
    has_instruction.then(|| text(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_instruction_has_a_symbol_operand() {
        let operand = |line: &str| symbol_operand(line.as_bytes());
        assert_eq!(operand("\x0dbl pick_task").unwrap(), "pick_task");
        assert_eq!(operand("\tldr r0, =top ").unwrap(), "top");
        assert_eq!(operand("cannot run pick_task"), None);
        assert_eq!(operand("call to pick_task"), None);
        assert_eq!(operand("pick_task"), None);
    }
}
