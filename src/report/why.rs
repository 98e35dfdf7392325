//! The answers of `ldlint why`, as text.

use std::io::{self, Write};

use super::printable;
use super::table::columns;
use crate::explore::why::{Answer, Site, Step};
use crate::model::Binding;
use crate::model::words::{count, number};

const MOST_ANSWERS: usize = 20;
const MOST_SITES: usize = 8;

pub(crate) fn write(out: &mut dyn Write, answers: &[Answer], verbose: bool) -> io::Result<()> {
    let (most_answers, most_sites) = if verbose {
        (usize::MAX, usize::MAX)
    } else {
        (MOST_ANSWERS, MOST_SITES)
    };
    for (at, answer) in answers.iter().take(most_answers).enumerate() {
        let link_name = if answer.symbol == answer.name {
            String::new()
        } else {
            format!("  ({})", answer.symbol)
        };
        writeln!(
            out,
            "{}{}",
            if at > 0 { "\n" } else { "" },
            printable(&format!("{}{link_name}", answer.name))
        )?;
        let contested = answer.definitions.len() > 1;
        let rows = [
            ("defined in", &answer.definitions, "nothing"),
            ("used by", &answer.references, "nothing"),
        ]
        .into_iter()
        .flat_map(|(label, sites, none)| {
            let shown = sites.iter().take(most_sites).map(move |site| {
                [
                    label.to_owned(),
                    site.location.unit_name(),
                    site.location.source_line().unwrap_or_default(),
                    remarks(site, contested),
                ]
            });
            let more = sites
                .len()
                .checked_sub(most_sites)
                .filter(|&more| more > 0)
                .map(|more| format!("and {} more (--verbose lists all)", number(more)));
            shown.chain(more.or(sites.is_empty().then(|| none.to_owned())).map(move |rest| {
                [
                    if sites.is_empty() { label } else { "" }.to_owned(),
                    rest,
                    String::new(),
                    String::new(),
                ]
            }))
        });
        columns(out, "  ", rows, &[])?;
        if !answer.chain.is_empty() {
            writeln!(out, "  linked because")?;
        }
        answer
            .chain
            .iter()
            .try_for_each(|step| writeln!(out, "    {}", printable(&reason(step))))?;
    }
    match answers.len().saturating_sub(most_answers) {
        0 => Ok(()),
        more => writeln!(out, "\n{} more match (--verbose lists all)", count(more, "name")),
    }
}

fn remarks(site: &Site, contested: bool) -> String {
    let binding = match site.binding {
        Binding::Global => None,
        Binding::Local => Some("static"),
        Binding::Weak => Some("weak"),
        Binding::Common => Some("common"),
    };
    let words = [
        binding,
        (site.wins && contested).then_some("wins"),
        (site.loaded == Some(false)).then_some("not loaded"),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn reason(step: &Step) -> String {
    match (&step.by, &step.name) {
        (Some(user), Some(name)) => format!("{user} needs `{name}` from {}", step.unit),
        (None, Some(name)) => format!("the command asks for `{name}` from {}", step.unit),
        _ if step.whole_archive => format!("{} is linked with its whole archive", step.unit),
        _ => format!("{} is an input", step.unit),
    }
}
