//! Text files as people save them. Every text input is decoded here.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadError;
use crate::model::{Error, Result};

const LARGEST_TEXT: u64 = 256 << 20;

/// The file with its byte-order mark dropped, UTF-16 turned into UTF-8, and `\n` for line ends.
/// Other bytes stay as they are, since they may spell a path.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: std::io::Error| Error::file(path, ReadError::from(error).cause);
    read_from(std::fs::File::open(path).map_err(unreadable)?).map_err(unreadable)
}

pub(crate) fn read_from(source: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(LARGEST_TEXT + 1).read_to_end(&mut bytes)? as u64 > LARGEST_TEXT {
        return Err(std::io::Error::other(format!(
            "it is text of more than {} MiB",
            LARGEST_TEXT >> 20
        )));
    }
    Ok(normalise(&bytes))
}

pub(crate) fn read(path: &Path) -> Result<String> {
    read_bytes(path).map(to_string)
}

/// What is not UTF-8 is taken for Latin-1, as Windows extends it.
pub(crate) fn to_string(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned())
}

pub(crate) fn normalise(bytes: &[u8]) -> Vec<u8> {
    let (encoding, mark) = Encoding::for_bom(bytes).map_or((None, 0), |(encoding, mark)| (Some(encoding), mark));
    let encoding = encoding.or(match bytes {
        [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, ..] => Some(UTF_16BE),
        _ => None,
    });
    let decoded = encoding
        .filter(|encoding| !encoding.is_ascii_compatible())
        .map(|encoding| encoding.decode_without_bom_handling(&bytes[mark..]).0);
    let bytes = decoded.as_ref().map_or(&bytes[mark..], |text| text.as_bytes());
    // Old Windows editors end a file with Ctrl-Z.
    let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
    let mut lines = Vec::with_capacity(bytes.len());
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'\r' if bytes.get(at + 1) == Some(&b'\n') => {}
            b'\r' => lines.push(b'\n'),
            _ => lines.push(byte),
        }
    }
    lines
}

pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    word_from_bytes(bytes).into()
}

#[cfg(unix)]
pub(crate) fn word_from_bytes(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

#[cfg(not(unix))]
pub(crate) fn word_from_bytes(bytes: &[u8]) -> OsString {
    to_string(bytes.to_vec()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for saved in [
            "größe\r\n".into(),
            "\u{feff}größe\n".into(),
            b"gr\xf6\xdfe\r".to_vec(),
            utf16("\u{feff}größe\r\n", u16::to_le_bytes),
            utf16("\u{feff}größe\n", u16::to_be_bytes),
            utf16("größe\n", u16::to_le_bytes),
        ] {
            assert_eq!(to_string(normalise(&saved)), "größe\n");
        }
    }
}
