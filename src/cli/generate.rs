//! `ldlint generate`: what packagers install beside the binary, made from the command line's definition.

use std::io::Write;

use clap_complete::Shell;
use clap_mangen::Man;

use super::check;
use super::status::Status;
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
    pub fn run(self, cli: clap::Command, out: &mut dyn Write) -> Result<Status> {
        match self.what {
            Product::Man => write_manual(&cli, out),
            Product::Bash => write_completions(Shell::Bash, cli, out),
            Product::Zsh => write_completions(Shell::Zsh, cli, out),
            Product::Fish => write_completions(Shell::Fish, cli, out),
            Product::Powershell => write_completions(Shell::PowerShell, cli, out),
        }?;
        Ok(Status::Clean)
    }
}

fn write_completions(shell: Shell, cli: clap::Command, out: &mut dyn Write) -> std::io::Result<()> {
    // `check` is the default command, so its arguments are offered at the top too.
    let mut cli = <check::Args as clap::Args>::augment_args(cli);

    // The generator panics where it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "ldlint", &mut script);
    out.write_all(&script)
}

/// One page, with a section for each command.
fn write_manual(cli: &clap::Command, out: &mut dyn Write) -> std::io::Result<()> {
    let page = Man::new(cli.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    page.render_extra_section(out)?;

    for command in cli.get_subcommands() {
        let page = Man::new(command.clone().bin_name(format!("ldlint {}", command.get_name())));
        let mut section = Vec::new();
        page.render_synopsis_section(&mut section)?;
        page.render_description_section(&mut section)?;
        page.render_options_section(&mut section)?;

        // The command's own headings (`.SH`) become subheadings (`.SS`).
        writeln!(out, ".SH \"LDLINT {}\"", command.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").as_bytes())?;
    }
    Ok(())
}
