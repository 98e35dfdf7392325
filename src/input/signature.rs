//! What a file is, told by its first bytes and never by its name.

use std::path::Path;

use object::FileKind;

use super::error::{REBUILD, ReadError};
use super::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    Elf,
    Coff,
    CoffImport,
    Pe,
    MachO,
    Bitcode,
    /// What MSVC writes with `/GL`.
    MsvcIr,
    Tbd,
    Archive,
    Universal,
    Text,
    Unknown,
}

impl Signature {
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0x7f, b'E', b'L', b'F', ..] => Self::Elf,
            _ if bytes.starts_with(DEBIAN_PACKAGE) => Self::Unknown,
            _ if bytes.starts_with(b"!<arch>\n") || bytes.starts_with(b"!<thin>\n") => Self::Archive,
            [0xfe, 0xed, 0xfa, 0xce | 0xcf, ..] | [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..] => Self::MachO,
            // A Java class has the same magic, followed by a version of 45 or more.
            [0xca, 0xfe, 0xba, 0xbe | 0xbf, 0, 0, 0, 0..45, ..] => Self::Universal,
            [0, 0, 0xff, 0xff, 0, 0, ..] => Self::CoffImport,
            [0, 0, 0xff, 0xff, 1, 0, ..] => Self::MsvcIr,
            [b'B', b'C', 0xc0, 0xde, ..] | [0xde, 0xc0, 0x17, 0x0b, ..] => Self::Bitcode,
            _ if is_coff_for_any_machine(bytes) => Self::Coff,
            _ => match FileKind::parse(bytes) {
                Ok(FileKind::Coff | FileKind::CoffBig) => Self::Coff,
                Ok(FileKind::Pe32 | FileKind::Pe64) => Self::Pe,
                _ if bytes.get(12..28) == Some(MSVC_IR_CLASS) => Self::MsvcIr,
                _ if bytes.is_empty() || bytes[..bytes.len().min(HEAD)].contains(&0) => Self::Unknown,
                _ if is_tbd(bytes) => Self::Tbd,
                _ => Self::Text,
            },
        }
    }

    /// Whether it is none of the formats that hold symbols.
    pub fn is_foreign(self) -> bool {
        matches!(self, Self::Text | Self::Unknown)
    }
}

/// How much of a file is looked at to tell what kind of text it is.
const HEAD: usize = 1024;
const MSVC_IR_CLASS: &[u8] = b"\x38\xfe\xb3\x0c\xa5\xd9\xab\x4d\xac\x9b\xd6\xb6\x22\x26\x53\xc2";

/// A COFF object has no magic number but its machine, and one without code may leave that zero.
/// It still shows by its few sections, its lack of an optional header, and its first section's `.`.
fn is_coff_for_any_machine(bytes: &[u8]) -> bool {
    matches!(bytes.get(..21), Some([0, 0, 1..=255, 0, .., 0, 0, _, _, b'.']))
}

fn is_tbd(bytes: &[u8]) -> bool {
    let head = text::normalise(&bytes[..bytes.len().min(HEAD)]);
    let has = |mark: &str| memchr::memmem::find(&head, mark.as_bytes()).is_some();
    match head.trim_ascii_start() {
        [b'{', ..] => has("\"main_library\"") || memchr::memmem::rfind(bytes, b"\"tapi_tbd_version\"").is_some(),
        [b'-' | b'#' | b'%', ..] => has("--- !tapi-tbd") || has("---\narchs:"),
        _ => false,
    }
}

const DEBIAN_PACKAGE: &[u8] = b"!<arch>\ndebian-binary";
const PACKAGES: [(&[u8], &str); 9] = [
    (DEBIAN_PACKAGE, "Debian"),
    (b"MSCF\0", "cabinet"),
    (b"\x1f\x8b", "gzip"),
    (b"PK\x03\x04", "zip"),
    (b"\xfd7zXZ", "xz"),
    (b"BZh", "bzip2"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7-Zip"),
    (b"\xed\xab\xee\xdb", "RPM"),
];

const OTHER_FORMATS: [(&[u8], &str); 4] = [
    (b"\0asm", "WebAssembly"),
    (b"\x01\xdf", "XCOFF"),
    (b"\x01\xf7", "XCOFF"),
    (b"<bigaf>\n", "AIX's archive"),
];

const NAME_ANOTHER: &str = "name an ELF, COFF or Mach-O object, archive or shared library";

impl ReadError {
    pub fn unsupported(format: &str) -> Self {
        Self::new(
            format!("its format, {format}, is not one that ldlint reads"),
            NAME_ANOTHER,
        )
    }

    /// What was meant as an object, as opposed to a file that only shares an object's extension.
    pub fn of_failed_object(bytes: &[u8]) -> Option<Self> {
        if bytes.is_empty() {
            return Some(Self::new("it is empty", REBUILD));
        }
        if bytes.iter().take(1 << 20).all(|&byte| byte == 0) {
            return Some(Self::new(
                "it holds only zeros, as after a crash or a full disk",
                REBUILD,
            ));
        }
        if [&b"!<arch>\n"[..], b"\x7fELF"]
            .iter()
            .any(|magic| magic.starts_with(bytes))
        {
            return Some(Self::damaged("it ends inside its first header"));
        }
        if bytes.starts_with(b"!<arch>\r\n") {
            let help = "fetch it again as a binary file; in Git, mark it `binary` in .gitattributes";
            return Some(Self::new(
                "it is an archive whose line ends were converted, as if it were text",
                help,
            ));
        }
        if let Some((_, kind)) = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
            return Some(Self::unsupported(kind));
        }
        if bytes.starts_with(b"version https://git-lfs") {
            return Some(Self::new(
                "it is a Git LFS pointer, not the file itself",
                "run `git lfs pull`",
            ));
        }
        None
    }

    /// Says what a file is, given that it holds no symbols.
    pub fn of_foreign(name: &Path, bytes: &[u8]) -> Self {
        const UNPACK: &str = "unpack it, and audit the libraries inside";
        if let Some(error) = Self::of_failed_object(bytes) {
            return error;
        }
        if let Some((_, kind)) = PACKAGES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
            return Self::new(format!("it is a compressed package ({kind})"), UNPACK);
        }
        if bytes.get(257..262) == Some(b"ustar") {
            return Self::new("it is a tar package", UNPACK);
        }
        let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (Signature::of(bytes), extension.as_str()) {
            (_, "c" | "cc" | "cpp" | "cxx" | "c++" | "m" | "mm" | "s" | "asm" | "rs") => Self::new(
                "it is a source file",
                "compile it first, as with `cc -c`, and name the object",
            ),
            (_, "h" | "hh" | "hpp" | "hxx") => {
                Self::new("it is a header", "pass it with `--header`, beside its library")
            }
            (_, "la" | "lo") => Self::new(
                "it is libtool's description of a file",
                "name the file itself, which is usually in `.libs`",
            ),
            (Signature::Universal, _) => Self::new(
                "it is a universal file inside another file",
                "archive each processor apart, then join the archives with `lipo`",
            ),
            (Signature::Text, _) => Self::new("it is text, and no linker script", NAME_ANOTHER),
            (_, "o" | "obj" | "a" | "lib") => {
                Self::new("it is damaged, or in no object format that ldlint knows", REBUILD)
            }
            _ => Self::new("it is in no object format that ldlint knows", NAME_ANOTHER),
        }
    }
}
