//! Where a command's answer goes: buffered, coloured only where colour is wanted, and quiet about a closed pipe.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};

use crate::input::replacement;
use crate::model::{Error, Result};

/// As a file's name.
pub(super) const STANDARD_OUTPUT: &str = "-";

pub(super) enum Output {
    Stream(BufWriter<Box<dyn Write>>),
    /// The file is written at the end, so that a job which fails leaves the old one.
    File {
        path: PathBuf,
        contents: AutoStream<Vec<u8>>,
    },
}

impl Output {
    /// Standard output, unless there is a file.
    pub fn new(color: clap::ColorChoice, file: Option<&Path>) -> Self {
        match file {
            Some(path) if path != Path::new(STANDARD_OUTPUT) => Self::File {
                path: path.to_owned(),
                contents: match choice(color) {
                    ColorChoice::Always => AutoStream::always_ansi(Vec::new()),
                    _ => AutoStream::never(Vec::new()),
                },
            },
            _ => Self::buffered(AutoStream::new(io::stdout(), choice(color))),
        }
    }

    pub fn standard_error(color: clap::ColorChoice) -> Self {
        Self::buffered(AutoStream::new(io::stderr(), choice(color)))
    }

    fn buffered(stream: impl Write + 'static) -> Self {
        Self::Stream(BufWriter::with_capacity(1 << 16, Box::new(stream)))
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let Self::File { path, contents } = self else {
            return Ok(());
        };

        let contents = contents.into_inner();
        let is_device_or_pipe = path.exists() && !path.is_file();
        let written = if is_device_or_pipe {
            std::fs::write(&path, contents)
        } else {
            replacement::replace(&path, &contents)
        };
        written.map_err(|error| Error::file(&path, error))
    }
}

fn choice(color: clap::ColorChoice) -> ColorChoice {
    match color {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    }
}

/// A reader that has seen enough, such as `head`, changes nothing about the audit's result.
fn unless_closed<T>(result: io::Result<T>, closed: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(closed),
        result => result,
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => unless_closed(stream.write(bytes), bytes.len()),
            Self::File { contents, .. } => contents.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stream(stream) => unless_closed(stream.flush(), ()),
            Self::File { contents, .. } => contents.flush(),
        }
    }
}
