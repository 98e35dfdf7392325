//! What every reader returns.

use crate::input::ReadError;

pub(super) type Result<T> = std::result::Result<T, ReadError>;
