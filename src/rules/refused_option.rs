use super::Rule;
use crate::link::Link;
use crate::link::command::Refusal;
use crate::link::linkers::{GroupFault, Linker, Syntax, is_apple_option};
use crate::model::spelling::nearest_within;
use crate::model::{Finding, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "refused-option",
    level: Some(Severity::Error),
    summary: "The linker does not have an option that the link gives it, or refuses it in that place.",
    explanation: "\
Linkers differ in their options, and so do the versions of one. `--no-warn-rwx-segments` needs GNU ld \
2.39, and GNU ld has no `--icf=all`. ldlint reports an option only after the installed linker has said \
that it does not know it.

Other options are refused for where they stand. Each `--end-group` needs a `--start-group` before it, and \
gold and lld allow no group inside another. `-f` is only for a shared library, and a linker may take \
`-fPIC` or `-framework` for it.

The linker stops there, so no other fault of the link is reported.",
    checks: &[],
};

const APPLE_HELP: &str = "it is an option of Apple's linker: pass it only when you build for Apple's systems";

pub(super) fn report(link: &Link, refusal: &Refusal) -> Finding {
    let linker = link.command.linker;
    let finding = match refusal {
        Refusal::Lacking(option) => lacking(linker, option),
        Refusal::Filter(option) => filter(linker, option),
        Refusal::Group(fault) => unpaired_group(linker, *fault),
    };
    finding.at([Location::of_path(&link.command.output).labelled("given for")])
}

fn lacking(linker: &Linker, option: &str) -> Finding {
    let typed = option.trim_start_matches('-').split('=').next().unwrap_or_default();
    let table = linker.options.table();
    let mut names: Vec<&str> = table
        .options()
        .map(|known| known.name.trim_start_matches('-'))
        .collect();
    names.sort_unstable();

    let dashes = &option[..option.len() - option.trim_start_matches('-').len()];
    let help = match nearest_within(typed.len() / 8, typed, names) {
        _ if option.starts_with("-Wl,") => {
            "`-Wl,` is for a compiler: link with one, or drop the prefix and the commas".to_owned()
        }
        Some(known) if known != typed => format!("did you mean `{dashes}{known}`?"),
        Some(_) if option.contains('=') && matches!(linker.syntax, Syntax::Apple) => {
            format!("give the value as a word of its own, as in `-Wl,{dashes}{typed},VALUE`")
        }
        _ if is_apple_option(option) && matches!(linker.syntax, Syntax::Gnu(_)) => APPLE_HELP.to_owned(),
        _ => "remove the option, or link with a linker that has it".to_owned(),
    };
    Finding::new(format!("the installed {} has no option `{option}`", linker.name), help)
}

fn filter(linker: &Linker, option: &str) -> Finding {
    let help = if is_apple_option(option) {
        APPLE_HELP
    } else {
        "remove it; if it is a compiler's option, give it to the compiler, without `-Wl,`"
    };
    let message = format!(
        "{} takes `{option}` for an option that names a filter library, and allows that only with -shared",
        linker.name
    );
    Finding::new(message, help)
}

fn unpaired_group(linker: &Linker, fault: GroupFault) -> Finding {
    let (what, help) = match fault {
        GroupFault::NeverStarted => (
            "a group that ends but never starts",
            "remove the `--end-group`, or put `--start-group` before the group's first library",
        ),
        GroupFault::NeverEnded => (
            "a group that never ends",
            "put `--end-group` after the group's last library",
        ),
        GroupFault::Nested => (
            "a group inside a group",
            "end each group before the next one starts, or keep only the outer one",
        ),
    };
    Finding::new(format!("{} refuses {what}", linker.name), help)
}
