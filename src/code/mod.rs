//! What machine code shows: the order in which start-up code touches globals, and the processor that code needs.

mod extensions;
mod items;
mod lift;
mod objects;
mod startup;

pub(crate) use extensions::{Extension, Survey};
pub(crate) use objects::Objects;
pub(crate) use startup::{EarlyUse, Order, early_uses};
