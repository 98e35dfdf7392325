//! `ldlint graph`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use itertools::Itertools;

use super::flags::Surroundings;
use super::status::{Status, tell_unreadable};
use super::wildcards;
use crate::driver::{Options, explore};
use crate::link::dependencies::Grain;
use crate::model::words::list;
use crate::model::{Error, Result};
use crate::report::{graph, json};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum GraphFormat {
    Text,
    Dot,
    Mermaid,
    Json,
    /// A link order that works
    Order,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ldlint graph lib/*.a --format dot | dot -Tsvg > libraries.svg\n  cc main.o $(ldlint graph lib/*.a --format order)"
)]
pub(super) struct Args {
    /// Objects, archives, shared libraries, folders, or @FILE for a list of them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Show each archive member by itself
    #[arg(long)]
    units: bool,
    #[command(flatten)]
    surroundings: Surroundings,
    /// The form of the graph
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: GraphFormat,
    /// List every name behind an edge
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<Status> {
        let is_order = self.format == GraphFormat::Order;
        let grain = if self.units && !is_order {
            Grain::Units
        } else {
            Grain::Files
        };
        let options = self.surroundings.configure(Options::default());
        let (graphs, unreadable) = explore::graph(&wildcards::expand(&self.paths)?, &options, grain, !is_order)?;

        let holds_one_graph = matches!(self.format, GraphFormat::Order | GraphFormat::Mermaid);
        if holds_one_graph && graphs.len() > 1 {
            let targets: Vec<String> = graphs.iter().map(|graph| graph.target.clone()).unique().collect();
            return Err(Error::Usage(if targets.len() > 1 {
                format!(
                    "the inputs are for {}; name the files of one, or choose with --arch",
                    list(targets)
                )
            } else {
                "the inputs are of several builds or configurations; name the files of one".to_owned()
            }));
        }

        match self.format {
            GraphFormat::Text => graphs
                .iter()
                .try_for_each(|one| graph::write_text(out, one, self.verbose)),
            GraphFormat::Dot => graphs.iter().try_for_each(|one| graph::write_dot(out, one)),
            GraphFormat::Mermaid => graphs.iter().try_for_each(|one| graph::write_mermaid(out, one)),
            GraphFormat::Order => graphs.iter().try_for_each(|one| graph::write_order(out, one)),
            GraphFormat::Json => json::write(out, &BTreeMap::from([("graphs", &graphs)])),
        }?;
        Ok(tell_unreadable(&unreadable))
    }
}
