//! The command line: one file a command.

mod check;
mod default_command;
mod diff;
mod explain;
mod flags;
mod generate;
mod graph;
mod header_flags;
mod includes;
mod link;
mod output;
mod run;
mod status;
mod symbols;
mod why;
mod wildcards;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::model::{Error, Result};
use default_command::put_command_first;
use output::Output;
use status::{Status, fail};

/// Demanglers recurse as deep as a name nests.
const STACK_SIZE: usize = 16 << 20;

/// Finds what will go wrong at the link, or silently after it, in C and C++ objects and libraries.
#[derive(Parser)]
#[command(name = "ldlint", version, after_help = EXAMPLES, disable_help_subcommand = true, max_term_width = 100)]
#[command(override_usage = "ldlint [PATH]... [OPTIONS]\n       ldlint <COMMAND> [OPTIONS]")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Write the report to this file, or with `-` to standard output
    #[arg(long, global = true, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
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
  ldlint run -- make                 explain the links of a build as it runs
  ldlint link -- cc main.o -lfoo     foresee a link
  ldlint explain link-order          what a rule means

`ldlint check --help` lists the flags of an audit.
Exit status: 0 no errors, 1 errors, 2 the job could not be done in full.";

#[derive(Subcommand)]
enum Command {
    /// Audit objects, archives and build folders (the default)
    Check(check::Args),
    /// Run a link or a whole build, and explain its links
    Run(run::Args),
    /// Foresee whether a link command succeeds, and does what was meant
    Link(link::Args),
    /// List what each object or library defines and needs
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

/// Runs the `ldlint` command with the given arguments, the first being the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments = put_command_first(arguments.into_iter().collect(), &Cli::command());
    let parsed = Cli::command()
        .try_get_matches_from(&arguments)
        .and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches)));

    let status = match parsed {
        Ok((cli, matches)) => cli
            .execute(&arguments, &matches)
            .unwrap_or_else(|error| fail(&error) as u8),
        // clap gives the text of `--help` and `--version` as an error too.
        Err(message) => {
            let is_printed = message.print().is_ok();
            if is_printed && !message.use_stderr() {
                Status::Clean as u8
            } else {
                Status::Incomplete as u8
            }
        }
    };
    ExitCode::from(status)
}

impl Cli {
    /// Returns the exit status.
    fn execute(self, arguments: &[OsString], matches: &clap::ArgMatches) -> Result<u8> {
        let matches = matches.subcommand().map_or(matches, |(_, matches)| matches);
        match &self.command {
            // It forks, so it must start no thread.
            Command::Run(args) if args.is_supervisor() => {
                let destination = run::Destination {
                    color: self.color,
                    file: self.output.as_deref(),
                };
                args.supervise(arguments, matches, &destination)
            }
            _ => self.execute_in_threads(matches).map(|status| status as u8),
        }
    }

    fn execute_in_threads(self, matches: &clap::ArgMatches) -> Result<Status> {
        if std::io::stderr().is_terminal() {
            crate::progress::enable();
        }
        crate::input::report_shrinking_files();

        let jobs = crate::input::affordable_threads(self.jobs.map(usize::from));
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(jobs)
            .stack_size(STACK_SIZE)
            .build()
            .map_err(|error| Error::Usage(format!("cannot start threads ({error}); try a lower --jobs")))?;

        // The report of a `run` is for its supervisor to write.
        let file = self.output.filter(|_| !matches!(self.command, Command::Run(_)));
        threads.install(|| {
            let mut out = Output::new(self.color, file.as_deref());
            let status = self.command.run(matches, &mut out)?;
            out.finish()?;
            Ok(status)
        })
    }
}

impl Command {
    fn run(self, matches: &clap::ArgMatches, out: &mut dyn Write) -> Result<Status> {
        match self {
            Self::Check(args) => args.run(matches, out),
            Self::Run(args) => args.examine(matches),
            Self::Link(args) => args.run(matches, out),
            Self::Symbols(args) => args.run(out),
            Self::Why(args) => args.run(out),
            Self::Graph(args) => args.run(out),
            Self::Includes(args) => args.run(out),
            Self::Diff(args) => args.run(matches, out),
            Self::Explain(args) => args.run(out),
            Self::Generate(args) => args.run(Cli::command(), out),
        }
    }
}
