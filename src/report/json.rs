//! JSON, for programs.

use std::io::{self, Write};

use serde::Serialize;

/// Rises only if a field is removed or changes its meaning.
const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Document<T> {
    schema: u32,
    #[serde(flatten)]
    body: T,
}

/// Writes the fields of `body`, after the schema's number.
pub(crate) fn write(out: &mut dyn Write, body: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(EscapingDelete(out), &Document { schema: SCHEMA, body })?;
    writeln!(out)
}

/// JSON allows DEL as it is, but the stream that strips colours would drop it. Import libraries have it in names.
struct EscapingDelete<'w>(&'w mut dyn Write);

impl Write for EscapingDelete<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(0x7f, bytes) {
            Some(0) => self.0.write_all(br"\u007f").map(|()| 1),
            found => self.0.write(&bytes[..found.unwrap_or(bytes.len())]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
