//! One self-contained page.

use std::io::{self, Write};

use crate::model::Report;

pub(crate) fn write(_out: &mut dyn Write, _report: &Report) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
