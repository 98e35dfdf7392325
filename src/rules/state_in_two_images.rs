use super::{Check, Context, Rule};
use crate::link::loader::{Harm, TwinVariable};
use crate::model::{Finding, Format, Severity};

pub(super) static RULE: Rule = Rule {
    name: "state-in-two-images",
    level: Some(Severity::Warning),
    summary: "A variable that is meant to be single lives in two images of a process.",
    explanation: "\
An archive that goes into two shared libraries, or into a program and its library, brings its \
variables to both. If both export a variable, an ELF loader makes them one, and each image \
constructs and destroys it: a double free at exit. Otherwise each has its own, and what one side \
registers or sets the other never sees. Build the archive as a shared library, and link both to that.

An inline function's `static` is split in the same way where it is hidden, as by \
`-fvisibility=hidden`. Give it default visibility, or define the function in one source file.

Constants, archives without variables and images that never share a process are not reported.",
    checks: &[Check::Units(twins)],
};

fn twins(context: &Context) -> Vec<Finding> {
    let variables = context.loader.twin_variables();
    variables.iter().map(|variable| report(context, variable)).collect()
}

fn report(context: &Context, variable: &TwinVariable) -> Finding {
    let name = context.name(variable.name);
    let [first, second] = variable.images.map(|image| image.name());
    let archive = match variable.member {
        Some(member) => context.inputs.file_of(member).name(),
        None => "the code that they share".to_owned(),
    };
    let share_it = format!("build {archive} as a shared library, and link both to that");

    let (before, after, help) = match variable.harm {
        Harm::ConstructedTwice => (
            format!("{first} and {second} each construct and destroy "),
            ", of which the loader keeps one copy".to_owned(),
            share_it,
        ),
        Harm::Split => (
            format!("{first} and {second} each have their own "),
            format!(" from {archive}"),
            share_it,
        ),
        Harm::SplitByVisibility => {
            let help = match context.index.target.format {
                Format::Elf | Format::MachO => {
                    "give its function or class `__attribute__((visibility(\"default\")))` and export it from both, \
                     or define it in one source file"
                }
                Format::Coff => "define it in one source file of the DLL, and export it from there",
            };
            (
                format!("{first} and {second} each have their own "),
                String::new(),
                help.to_owned(),
            )
        }
    };

    let locations = variable
        .images
        .map(|image| context.definition_in(image, variable.name).labelled("a copy in"));
    Finding::new(format!("{before}{name}{after}"), help)
        .about(name)
        .at(locations)
        .folded(before, after)
}
