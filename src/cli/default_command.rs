//! Lets `ldlint build/` stand for `ldlint check build/`.

use std::ffi::OsString;
use std::path::Path;

/// Moves the command before any flags, or puts `check` there if none is named.
pub(super) fn put_command_first(mut arguments: Vec<OsString>, cli: &clap::Command) -> Vec<OsString> {
    let mut position = 1;
    while let Some(word) = arguments.get(position).and_then(|word| word.to_str())
        && word.starts_with('-')
        && word != "--"
    {
        if matches!(word, "-h" | "--help" | "-V" | "--version") {
            return arguments;
        }
        position += if takes_value(word, cli) { 2 } else { 1 };
    }

    let is_command = arguments
        .get(position)
        .is_some_and(|word| cli.find_subcommand(word).is_some())
        && !is_path_named_run(&arguments[position..]);
    let command = if is_command {
        arguments.remove(position)
    } else {
        "check".into()
    };
    arguments.insert(1.min(arguments.len()), command);
    arguments
}

/// `ldlint run` audits a folder of that name, where there is one and no command follows.
fn is_path_named_run(words: &[OsString]) -> bool {
    let is_for_the_command = |word: &OsString| word == "--" || word == "-h" || word == "--help";
    words[0] == "run" && Path::new("run").exists() && !words.iter().any(is_for_the_command)
}

/// Whether `word` is a flag of any command, whose value is the next word.
fn takes_value(word: &str, cli: &clap::Command) -> bool {
    let of_commands = cli.get_subcommands().flat_map(clap::Command::get_arguments);
    cli.get_arguments().chain(of_commands).any(|flag| {
        let is_long = flag
            .get_long()
            .is_some_and(|long| word.strip_prefix("--") == Some(long));
        let is_short = flag.get_short().is_some_and(|short| word == format!("-{short}"));
        (is_long || is_short) && flag.get_action().takes_values()
    })
}
