//! `why` and `graph`: resolves the inputs as `check` or `link` would, and answers a question about them.

use std::path::PathBuf;

use itertools::Itertools;

use super::Options;
use super::link::each_link;
use super::links::Simulated;
use super::survey::Survey;
use super::workspace::Workspace;
use crate::build::command::Command;
use crate::explore::graph::Graph;
use crate::explore::why::{Answer, Inquiry};
use crate::index::Index;
use crate::input::Store;
use crate::link::Resolution;
use crate::link::command::Unbuilt;
use crate::link::dependencies::Grain;
use crate::model::words::list;
use crate::model::{Error, Result, Unreadable};

/// What was found out, and the inputs that could not be read for it.
pub(crate) type Explored<T> = (Vec<T>, Vec<Unreadable>);

fn each_target<T>(paths: &[PathBuf], options: &Options, ask: impl Fn(&Index, &Resolution) -> T) -> Result<Explored<T>> {
    let store = Store::default();
    let workspace = Workspace::load(&store, paths, options)?;

    let mut results = Vec::new();
    Survey::new(&workspace, options).run(|surveyed| {
        results.push(ask(surveyed.index, &surveyed.resolution));
        Ok(())
    })?;
    Ok((results, workspace.inputs.unreadable.clone()))
}

pub(crate) fn graph(paths: &[PathBuf], options: &Options, grain: Grain, with_names: bool) -> Result<Explored<Graph>> {
    each_target(paths, options, |index, resolution| {
        Graph::new(index, resolution, grain, with_names)
    })
}

pub(crate) fn why_among(query: &str, paths: &[PathBuf], options: &Options) -> Result<Explored<Answer>> {
    let (replies, problems) = each_target(paths, options, |index, resolution| {
        reply(&Inquiry::inferred(index, resolution), query)
    })?;
    answers(query, replies, problems)
}

pub(crate) fn why_in_link(query: &str, command: &Command) -> Result<Explored<Answer>> {
    let commands = std::slice::from_ref(command);
    let mut replies = each_link(commands, &Unbuilt::default(), &Options::default(), |_, _, simulated| {
        let Simulated {
            index,
            resolution,
            link,
            ..
        } = simulated;
        let missing = link
            .missing_files()
            .map(|input| format!("{} is not found", input.spelling));
        if let Some(reason) = missing.chain(link.unknowns.iter().cloned()).next() {
            return Err(Error::Usage(format!("what this link loads cannot be known: {reason}")));
        }

        let inquiry = Inquiry::in_link(index, &resolution, &link);
        answers(query, vec![reply(&inquiry, query)], Vec::new())
    })?;
    replies.remove(0)?
}

/// What one target has to say to a query.
struct Reply {
    answers: Vec<Answer>,
    /// Similar names, where there is no answer.
    suggestions: Vec<String>,
}

fn reply(inquiry: &Inquiry, query: &str) -> Reply {
    let answers = inquiry.answer(query);
    let suggestions = if answers.is_empty() {
        inquiry.suggestions(query)
    } else {
        Vec::new()
    };
    Reply { answers, suggestions }
}

fn answers(query: &str, replies: Vec<Reply>, problems: Vec<Unreadable>) -> Result<Explored<Answer>> {
    let mut answers = Vec::new();
    let mut suggestions = Vec::new();
    for reply in replies {
        answers.extend(reply.answers);
        suggestions.extend(reply.suggestions);
    }
    if !answers.is_empty() || !problems.is_empty() {
        return Ok((answers, problems));
    }

    let hint = if suggestions.is_empty() {
        "a glob such as `*name*` finds parts of names".to_owned()
    } else {
        let names = suggestions.iter().unique().map(|name| format!("`{name}`"));
        format!("similar: {}", list(names))
    };
    Err(Error::Usage(format!("nothing defines or uses `{query}`; {hint}")))
}
