use super::{Check, Context, Rule};
use crate::link::loader::{Interposition, Rival};
use crate::model::words::quoted;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "interposed-symbol",
    level: Some(Severity::Warning),
    summary: "A bundled copy of a library takes another image's calls, or loses its own.",
    explanation: "\
On ELF, the first image of a process that exports a name serves every call to it, even from a \
library that has its own. An archive's names are exported with the image that links it. So a \
bundled zlib takes the calls that were meant for the system's, or loses its own to it, and two \
versions work on one set of data.

Keep the archive's names inside the image, with `-Wl,--exclude-libs` or a version script. Or link \
the shared library in place of the archive.

Not reported: `malloc`, `operator new` and the rest of the C and C++ libraries, what a program's \
own source overrides, wrappers, and two copies of the same code.",
    checks: &[Check::Units(interposed)],
};

fn interposed(context: &Context) -> Vec<Finding> {
    let interpositions = context.loader.interpositions();
    interpositions.iter().map(|found| report(context, found)).collect()
}

fn report(context: &Context, found: &Interposition) -> Finding {
    let (name, bundler) = (context.name(found.name), found.bundler.name());
    let (before, after, images) = match found.rival {
        Rival::Loaded { winner, loser, caller } => {
            let meant = if caller.path == loser.path {
                "its own".to_owned()
            } else {
                format!("{}'s", loser.name())
            };
            let before = format!("{} gets ", caller.name());
            (
                before,
                format!(" from {} in place of {meant}", winner.name()),
                vec![winner, loser],
            )
        }
        Rival::Installed(library) => (
            format!("{bundler} exports its own "),
            format!(", and loses its calls to the system's lib{library} wherever that is loaded first"),
            vec![found.bundler],
        ),
    };

    let archive = found.member.map(|member| context.inputs.file_of(member).name());
    let option = context.spell_option(&format!(
        "--exclude-libs {}",
        quoted(archive.as_deref().unwrap_or("ALL"))
    ));
    let help = match archive {
        Some(_) => format!("link {bundler} with `{option}`"),
        None => format!(
            "hide the copy in {bundler}: with `{option}` if it comes from an archive, or else with a version script"
        ),
    };

    let locations = images.into_iter().map(|image| context.definition_in(image, found.name));
    Finding::new(format!("{before}{name}{after}"), help)
        .about(name)
        .at(locations)
        .folded(before, after)
}
