//! `link --log`: picks the link commands out of a build's output, and owns up to those that it cannot audit.

mod start;
pub(crate) mod unread;

use std::path::Path;

use itertools::Itertools;

use super::links::unknown_verdict;
use super::{Options, link};
use crate::build::command::Command;
use crate::build::log::{self, Contents};
use crate::build::paths::nearby;
use crate::input::text;
use crate::link::command::{Past, Unbuilt, is_link_command};
use crate::model::words::{count, list};
use crate::model::{Error, Report, Result};
use crate::toolchain::names::is_driver;

const HOW_TO_SEE_LINKS: &str =
    "use `ldlint run -- make`, or log a verbose build: `make V=1`, `make VERBOSE=1` or `ninja -v`";

/// `-` is standard input. `folder` is where the build ran, if the user said so.
pub(crate) fn audit(path: &Path, folder: Option<&Path>, options: &Options) -> Result<Report> {
    let contents = read(path, folder)?;
    let links = links_among(&contents.commands);
    let strange = unread::strange_links(&contents.commands, &links);
    if links.is_empty() && strange.is_empty() {
        let cause = format!("it holds no link command; {HOW_TO_SEE_LINKS}");
        return Err(Error::file(path, cause));
    }
    let hidden = unread::hidden_links(&contents, links.iter().chain(strange.iter().copied()));

    let (here, elsewhere): (Vec<Command>, Vec<Command>) = links
        .into_iter()
        .partition(|link| Path::new(".").join(&link.folder).is_dir());
    let mut report = link::link(&here, &unbuilt(&contents), options)?;

    for command in &elsewhere {
        let reason = format!(
            "it ran in {}, and there is no such folder here",
            command.folder.display()
        );
        report.links.push(unknown_verdict(command, reason));
    }
    for command in strange {
        report.links.push(unknown_verdict(command, unread::reason(command)));
    }

    // A quiet Ninja prints only the command that failed, and that is the one which its log is read for.
    let shows_failure = report.links.iter().any(|link| link.succeeds == Some(false));
    report.summary.complete &= report.links.iter().all(|link| link.succeeds.is_some());
    report.summary.complete &= hidden.is_empty() || shows_failure;
    if !hidden.is_empty() {
        report.summary.remarks.push(format!(
            "the log lacks the command of {} ({}); {HOW_TO_SEE_LINKS}",
            count(hidden.len(), "link"),
            list(hidden)
        ));
    }
    Ok(report)
}

fn read(path: &Path, folder: Option<&Path>) -> Result<Contents> {
    let bytes = if path == Path::new("-") {
        text::read_from(std::io::stdin()).map_err(|error| Error::file(path, error))?
    } else {
        text::read_bytes(path)?
    };
    let start = folder.map_or_else(|| start::likely_folder(path, &bytes), Path::to_owned);

    let mut contents = log::read(&bytes, &start).map_err(|cause| Error::file(path, cause))?;
    for command in &mut contents.commands {
        command.folder = nearby(&command.folder);
    }
    Ok(contents)
}

/// Each link once. With `-v` a driver prints its linker's command, which is the same link again.
fn links_among(commands: &[Command]) -> Vec<Command> {
    let runs_driver = |command: &Command| is_driver(command.program().as_ref());
    let mut links = commands
        .iter()
        .filter(|command| is_link_command(&command.words))
        .collect_vec();
    links.dedup_by(|next, link| runs_driver(link) && !runs_driver(next) && link.products() == next.products());
    links.into_iter().unique().cloned().collect()
}

fn unbuilt(contents: &Contents) -> Unbuilt {
    let products = contents.commands.iter().flat_map(Command::products).collect_vec();

    // `rm -f libx.a` also comes before the `ar` that makes it, so the last word on a file counts.
    let mut removed = foldhash::HashSet::default();
    for command in &contents.commands {
        removed.extend(command.removals().iter().map(|path| nearby(path)));
        for product in command.products() {
            removed.remove(&nearby(&product));
        }
    }
    Unbuilt::among(&products).with_past(Past {
        removed,
        complaints: contents.complaints.clone(),
    })
}
