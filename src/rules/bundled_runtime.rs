//! Two static libraries that each carry the runtime of their language.

use super::context::Context;
use crate::link::{Clash, Conflict};
use crate::model::FileId;

pub(super) struct BundledRuntime {
    pub language: &'static str,
    /// Names that every copy of the runtime defines, whatever its version.
    markers: &'static [&'static str],
    pub help: &'static str,
}

static RUNTIMES: &[BundledRuntime] = &[
    BundledRuntime {
        language: "Go",
        markers: &["_cgo_topofstack", "crosscall2"],
        help: "a program can have only one: import both packages from one `main` package, and build one c-archive",
    },
    BundledRuntime {
        language: "Rust",
        markers: &["rust_eh_personality", "rust_begin_unwind"],
        help: "build one staticlib from a crate that depends on both, or make each a cdylib",
    },
];

/// A runtime whose copies collide, and the files that have them.
pub(super) struct Collision {
    pub runtime: &'static BundledRuntime,
    pub files: Vec<FileId>,
}

pub(super) fn collisions(context: &Context) -> Vec<Collision> {
    let mut found = Vec::new();
    for clash in &context.resolution.clashes {
        let name = context.index.name(clash.name);
        let is_marked = |runtime: &&BundledRuntime| runtime.markers.iter().any(|marker| marker.as_bytes() == name.bare);
        if clash.conflict == Conflict::Certain
            && let Some(runtime) = RUNTIMES.iter().find(is_marked)
        {
            let files = files_of(context, clash);
            found.push(Collision { runtime, files });
        }
    }
    found
}

pub(super) fn files_of(context: &Context, clash: &Clash) -> Vec<FileId> {
    let definitions = clash.definitions.iter();
    definitions.map(|entry| context.inputs[entry.unit].file).collect()
}
