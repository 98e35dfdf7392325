//! C and C++ types, apart from the debug information that they were read from.

mod compare;
mod convert;
mod pool;
mod shape;
mod spell;

pub(crate) use compare::{Contrast, Discrepancy, Mismatch, TypeComparer};
pub(super) use convert::Converter;
pub(crate) use pool::{Id, Pool};
pub(crate) use shape::{Record, Side, Type};
