use super::{Check, Context, Rule};
use crate::link::loader::{Harm, TwinVariable};
use crate::model::{Finding, Format, Severity};

pub(super) static RULE: Rule = Rule {
    name: "state-in-two-images",
    level: Some(Severity::Warning),
    summary: "A variable that should exist once is in two shared libraries, or in a program and its library.",
    explanation: "\
If an archive is linked into two shared libraries, or into a program and its library, each gets the \
archive's variables. If both export a variable, the ELF loader makes them share one, but each still \
constructs and destroys it: a double free at exit. Otherwise each has its own, and what one side \
registers or sets the other never sees. Build the archive as a shared library, and link both to that.

A `static` variable in an inline function also exists twice if it is hidden, as by \
`-fvisibility=hidden`. Give the function default visibility, or define it in one source file.

Constants are not reported, nor are libraries that are never loaded into the same process.",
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
