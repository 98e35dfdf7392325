//! What the dynamic loader does with linked images: which ones a process loads, in which order, and
//! which of them serves a name. Nothing is loaded or run to find out.
//!
//! `load` finds the images, and `process` has each format's rules. `open_names`, `interposition` and
//! `state` each find one kind of trouble with them.

mod functions;
mod image;
mod interposition;
pub(crate) mod known;
mod load;
mod open_names;
mod process;
mod provenance;
mod search;
mod state;
mod twins;

pub(crate) use image::Image;
pub(crate) use interposition::{Interposition, Rival};
pub(crate) use load::Loader;
pub(crate) use open_names::{OpenName, Remedy};
pub(crate) use search::OwnPlaces;
pub(crate) use state::{Harm, TwinVariable};
