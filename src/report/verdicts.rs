//! The lines that say whether each link succeeds, and what would mend it.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use itertools::Itertools;

use super::escape::printable;
use crate::model::words::{count, number, quoted};
use crate::model::{Report, Verdict};

/// Among more links than this, those that succeed are only counted.
const MOST_VERDICTS: usize = 4;
/// A mended command of more bytes than this would bury the change.
const LONGEST_COMMAND: usize = 200;

const FAINT: Style = Style::new().dimmed();
const FIX: Style = AnsiColor::Green.on_default().bold();

pub(super) fn write(out: &mut dyn Write, report: &Report, verbose: bool) -> io::Result<()> {
    // The summary counts a build's other links.
    let is_listed = |link: &&Verdict| {
        if report.has_recorded_links {
            verbose || link.succeeds == Some(false)
        } else {
            verbose || link.succeeds != Some(true) || report.links.len() <= MOST_VERDICTS
        }
    };
    let listed: Vec<&Verdict> = report.links.iter().filter(is_listed).collect();

    let most = if report.has_recorded_links && !verbose {
        MOST_VERDICTS
    } else {
        usize::MAX
    };
    let groups = group_by_change(&listed);
    let mut shown = 0;
    for group in &groups {
        // A change is never left out, and needs one verdict to stand under.
        let room = most.saturating_sub(shown).max(usize::from(group[0].mended.is_some()));
        for link in group.iter().take(room) {
            writeln!(out, "{}", printable(&link.to_string()))?;
            shown += 1;
        }
        write_change(out, group, verbose)?;
    }
    if listed.len() > shown {
        let more = number(listed.len() - shown);
        writeln!(out, "and {more} more {FAINT}(--verbose lists all){FAINT:#}")?;
    }

    if report.has_recorded_links {
        return Ok(());
    }
    match report.links.len() - listed.len() {
        0 => Ok(()),
        1 => writeln!(out, "1 link succeeds"),
        total => writeln!(out, "{} succeed", count(total, "link")),
    }
}

/// In order of appearance. A link that has no change stands alone.
fn group_by_change<'r>(links: &[&'r Verdict]) -> Vec<Vec<&'r Verdict>> {
    let mut groups: Vec<Vec<&Verdict>> = Vec::new();
    for &link in links {
        let has_same_change = |group: &Vec<&Verdict>| group[0].changes == link.changes;
        if link.mended.is_some()
            && let Some(at) = groups.iter().position(has_same_change)
        {
            groups[at].push(link);
        } else {
            groups.push(vec![link]);
        }
    }
    groups
}

fn write_change(out: &mut dyn Write, links: &[&Verdict], verbose: bool) -> io::Result<()> {
    let label = match links.len() {
        1 => "fix:".to_owned(),
        total => format!("fix for {}:", count(total, "link")),
    };
    for change in &links[0].changes {
        writeln!(out, "  {FIX}{label}{FIX:#} {}", printable(change))?;
    }

    for command in links.iter().filter_map(|link| mended_command(link)) {
        if verbose || (links.len() == 1 && command.len() <= LONGEST_COMMAND) {
            writeln!(out, "  {FIX}links as:{FIX:#} {}", printable(&command))?;
        }
    }
    Ok(())
}

/// For a shell in the folder that ldlint ran in.
fn mended_command(link: &Verdict) -> Option<String> {
    let command = link.mended.as_ref()?.iter().map(|word| quoted(word)).join(" ");
    Some(match link.folder.as_str() {
        "." => command,
        // cmd.exe has no subshell.
        folder if cfg!(windows) => format!("pushd {} && {command} & popd", quoted(folder)),
        folder => format!("(cd {} && {command})", quoted(folder)),
    })
}
