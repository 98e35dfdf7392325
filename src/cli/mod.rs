//! The command line: one file a command.

mod check;
mod diff;
mod explain;
mod flags;
mod generate;
mod graph;
mod header_flags;
mod includes;
mod link;
mod output;
mod symbols;
mod why;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::model::{Error, Result, Unreadable};
use crate::report::printable;

/// Demanglers recurse as deep as a name nests.
const STACK_SIZE: usize = 16 << 20;

/// Finds what will go wrong at the link, or silently after it, in C and C++ objects and libraries.
#[derive(Parser)]
#[command(name = "ldlint", version, after_help = EXAMPLES, disable_help_subcommand = true, max_term_width = 100)]
#[command(override_usage = "ldlint [PATH]... [OPTIONS]\n       ldlint <COMMAND> [OPTIONS]")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "Output"
    )]
    color: clap::ColorChoice,
    /// Threads to use [default: one for each processor]
    #[arg(short, long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Output")]
    jobs: Option<u16>,
}

const EXAMPLES: &str = "\
Examples:
  ldlint build/                      audit a build folder
  ldlint main.o libfoo.a -lz         audit files that go together
  ldlint link -- cc main.o -lfoo     foresee a link
  ldlint explain link-order          what a rule means

`ldlint check --help` lists the flags of an audit.
Exit status: 0 no errors, 1 errors, 2 the job could not be done in full.";

#[derive(Subcommand)]
enum Command {
    /// Audit objects, archives and build folders (the default)
    Check(check::Args),
    /// Foresee whether a link command succeeds, and does what was meant
    Link(link::Args),
    /// List what each unit defines and needs
    Symbols(symbols::Args),
    /// Tell who defines a name, who uses it, and what pulled it in
    Why(why::Args),
    /// Show what depends on what, or an order that links
    Graph(graph::Args),
    /// Show which headers took part in a build, from where and at what cost
    Includes(includes::Args),
    /// Compare two releases of a library
    Diff(diff::Args),
    /// Explain a rule, or list them all
    Explain(explain::Args),
    /// Write shell completions or the manual page
    Generate(generate::Args),
}

/// How a command ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Clean = 0,
    Errors = 1,
    Incomplete = 2,
}

/// Runs the `ldlint` command with the given arguments, the first being the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let parsed = Cli::command()
        .try_get_matches_from(with_command(arguments.into_iter().collect()))
        .and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches)));
    let status = match parsed {
        Ok((cli, matches)) => cli.execute(&matches).unwrap_or_else(|error| fail(&error)),
        Err(usage) if usage.print().is_err() || usage.use_stderr() => Status::Incomplete,
        Err(_) => Status::Clean,
    };
    ExitCode::from(status as u8)
}

/// Moves the command to the front, or puts `check` there if none is named.
fn with_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let (cli, mut at) = (Cli::command(), 1);
    let takes_value = |word: &str| {
        let mut flags = cli
            .get_arguments()
            .chain(cli.get_subcommands().flat_map(clap::Command::get_arguments))
            .filter(|flag| flag.get_action().takes_values());
        flags.any(|flag| {
            word.strip_prefix("--")
                .is_some_and(|long| flag.get_long() == Some(long))
                || flag.get_short().is_some_and(|short| word == format!("-{short}"))
        })
    };
    while let Some(flag) = arguments
        .get(at)
        .and_then(|word| word.to_str())
        .filter(|word| word.starts_with('-') && *word != "--")
    {
        if matches!(flag, "-h" | "--help" | "-V" | "--version") {
            return arguments;
        }
        at += 1 + usize::from(takes_value(flag));
    }
    let is_command = arguments
        .get(at)
        .is_some_and(|word| cli.find_subcommand(word).is_some());
    let command = if is_command {
        arguments.remove(at)
    } else {
        "check".into()
    };
    arguments.insert(1.min(arguments.len()), command);
    arguments
}

impl Cli {
    fn execute(self, matches: &clap::ArgMatches) -> Result<Status> {
        if std::io::stderr().is_terminal() {
            crate::progress::enable();
        }
        crate::input::report_shrinking_files();
        let jobs = crate::input::affordable_threads(self.jobs.map(usize::from));
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(jobs)
            .stack_size(STACK_SIZE)
            .build();
        let threads =
            threads.map_err(|error| Error::Usage(format!("cannot start threads ({error}); try a lower --jobs")))?;
        let matches = matches.subcommand().map_or(matches, |(_, matches)| matches);
        threads.install(|| {
            let mut out = output::Output::new(self.color);
            let status = match self.command {
                Command::Check(args) => args.run(matches, &mut out),
                Command::Link(args) => args.run(matches, &mut out),
                Command::Symbols(args) => args.run(&mut out),
                Command::Why(args) => args.run(&mut out),
                Command::Graph(args) => args.run(&mut out),
                Command::Includes(args) => args.run(&mut out),
                Command::Diff(args) => args.run(matches, &mut out),
                Command::Generate(args) => args.run(&mut out),
                Command::Explain(args) => args.run(&mut out),
            }?;
            std::io::Write::flush(&mut out)?;
            Ok(status)
        })
    }
}

/// For the commands whose output has no place for findings.
fn tell_problems(problems: &[Unreadable]) -> Status {
    problems.iter().fold(Status::Clean, |_, problem| {
        fail(&format!("{}; {}", printable(&problem.to_string()), problem.help))
    })
}

fn fail(error: &dyn std::fmt::Display) -> Status {
    let lines: Vec<String> = error
        .to_string()
        .lines()
        .map(|line| printable(line).into_owned())
        .collect();
    // With standard error closed too, there is no one left to tell.
    let _ = std::io::Write::write_all(
        &mut std::io::stderr(),
        format!("ldlint: {}\n", lines.join("\n  ")).as_bytes(),
    );
    Status::Incomplete
}
