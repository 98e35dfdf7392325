//! `ldlint generate`: what packagers install beside the binary, made from the command line's definition.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Cli, Status, check};
use crate::model::Result;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Product {
    Man,
    Bash,
    Zsh,
    Fish,
    Powershell,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ldlint generate bash > ~/.local/share/bash-completion/completions/ldlint\n  ldlint generate man | man -l -"
)]
pub(super) struct Args {
    /// The manual page, or a shell's completions
    #[arg(value_enum)]
    what: Product,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<Status> {
        let shell = match self.what {
            Product::Man => return Ok(write_manual(out).map(|()| Status::Clean)?),
            Product::Bash => Shell::Bash,
            Product::Zsh => Shell::Zsh,
            Product::Fish => Shell::Fish,
            Product::Powershell => Shell::PowerShell,
        };
        // `check` is the default command, so its arguments are offered at the top too.
        let mut command = <check::Args as clap::Args>::augment_args(Cli::command());
        // The generator panics where it cannot write, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, "ldlint", &mut script);
        out.write_all(&script)?;
        Ok(Status::Clean)
    }
}

/// One page, with a section for each command.
fn write_manual(out: &mut dyn Write) -> std::io::Result<()> {
    let cli = Cli::command();
    let page = Man::new(cli.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    page.render_extra_section(out)?;
    for command in cli.get_subcommands() {
        let (mut section, page) = (
            Vec::new(),
            Man::new(command.clone().bin_name(format!("ldlint {}", command.get_name()))),
        );
        page.render_synopsis_section(&mut section)?;
        page.render_description_section(&mut section)?;
        page.render_options_section(&mut section)?;
        writeln!(out, ".SH \"LDLINT {}\"", command.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").as_bytes())?;
    }
    Ok(())
}
