//! A unit was compiled against another C library than the one here. The headers of each rename some calls.

use super::cause::Scene;
use crate::link::Unresolved;
use crate::model::Finding;
use crate::model::words::text;

struct Renaming {
    prefix: &'static str,
    suffix: &'static str,
    /// Whose headers write such names.
    library: &'static str,
}

#[rustfmt::skip]
static RENAMINGS: &[Renaming] = &[
    Renaming { prefix: "__isoc23_", suffix: "", library: "glibc 2.38 or later" },
    Renaming { prefix: "__libc_single_threaded", suffix: "", library: "glibc 2.32 or later" },
    Renaming { prefix: "__", suffix: "_finite", library: "glibc 2.30 or earlier" },
    Renaming { prefix: "__iob_func", suffix: "", library: "the C runtime of Visual Studio 2013 or earlier, or msvcrt.dll" },
];

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let context = scene.context;
    let name = context.name(missing.name);
    let bare = text(name.bare);
    let mut renamings = RENAMINGS.iter();
    let renaming = renamings.find(|renaming| bare.starts_with(renaming.prefix) && bare.ends_with(renaming.suffix))?;

    let file = context.inputs.file_of(*missing.users.first()?).name();
    let before = format!(
        "{file} was compiled against {}, and this C library lacks ",
        renaming.library
    );
    let help = format!("build {file} again with this toolchain's headers, or get a build of it for this C library");
    Some(
        scene
            .undefined(missing, format!("{before}{name}"), help)
            .folded(before, ""),
    )
}
