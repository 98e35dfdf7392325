use super::Rule;
use crate::link::Link;
use crate::model::spelling::nearest_within;
use crate::model::{Finding, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "refused-option",
    level: Some(Severity::Error),
    summary: "The linker does not have an option that the link gives it.",
    explanation: "\
Linkers differ in their options, and so do the versions of one. `--no-warn-rwx-segments` needs GNU ld \
2.39, and GNU ld has no `--icf=all`. ldlint reports an option only after the installed linker has said \
that it does not know it.

The linker stops there, so no other fault of the link is reported.",
    checks: &[],
};

pub(super) fn report(link: &Link, option: &str) -> Finding {
    let linker = link.command.linker;
    let typed = option.trim_start_matches('-').split('=').next().unwrap_or_default();
    let table = linker.options.table();
    let mut names: Vec<&str> = table
        .options()
        .map(|known| known.name.trim_start_matches('-'))
        .collect();
    names.sort_unstable();

    let dashes = &option[..option.len() - option.trim_start_matches('-').len()];
    let help = match nearest_within(typed.len() / 8, typed, names) {
        Some(known) if known != typed => format!("did you mean `{dashes}{known}`?"),
        _ => "remove the option, or link with a linker that has it".to_owned(),
    };
    Finding::new(format!("the installed {} has no option `{option}`", linker.name), help)
        .at([Location::of_path(&link.command.output).labelled("given for")])
}
