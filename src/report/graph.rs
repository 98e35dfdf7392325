//! The graph of `ldlint graph`, as text, DOT, Mermaid or a link order.

use std::io::{self, Write};

use itertools::Itertools;

use super::printable;
use crate::explore::graph::{Edge, Graph};
use crate::model::words::{count, list, quoted};

/// A label with more letters than this would crowd out the picture.
const WIDEST_LABEL: usize = 40;

pub(crate) fn write_text(out: &mut dyn Write, graph: &Graph, verbose: bool) -> io::Result<()> {
    let edges = graph.edges.iter().into_group_map_by(|edge| edge.from);
    for &at in graph.order.iter().flatten() {
        writeln!(out, "{}", printable(&graph.nodes[at].name))?;
        for edge in edges.get(&at).into_iter().flatten() {
            let names = if verbose {
                edge.names.join(", ")
            } else {
                list(
                    edge.names
                        .iter()
                        .map(|name| name.split('(').next().unwrap_or(name).to_owned()),
                )
            };
            writeln!(
                out,
                "  {}",
                printable(&format!(
                    "needs {}{} for {names}",
                    graph.nodes[edge.to].name,
                    if edge.in_cycle { " (cycle)" } else { "" }
                ))
            )?;
        }
    }
    Ok(())
}

pub(crate) fn write_order(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let spell = |group: &Vec<usize>| {
        let names = group
            .iter()
            .map(|&at| quoted(&printable(&graph.nodes[at].name)))
            .join(" ");
        if group.len() > 1 && graph.needs_groups {
            format!("-Wl,--start-group {names} -Wl,--end-group")
        } else {
            names
        }
    };
    writeln!(out, "{}", graph.order.iter().map(spell).join(" "))
}

/// The names themselves where they are few and short, and else their number.
fn label(edge: &Edge) -> String {
    Some(edge.names.iter().take(WIDEST_LABEL).join(", "))
        .filter(|names| names.len() <= WIDEST_LABEL)
        .unwrap_or_else(|| count(edge.names.len(), "name"))
}

pub(crate) fn write_dot(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let quote = |text: &str| {
        format!(
            "\"{}\"",
            printable(text)
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('&', "&amp;")
        )
    };
    let colour = |in_cycle: bool| if in_cycle { ", color=red" } else { "" };
    writeln!(out, "digraph {} {{\n  rankdir=LR;", quote(&graph.target))?;
    for (at, node) in graph.nodes.iter().enumerate() {
        writeln!(
            out,
            "  n{at} [label={}, shape={}{}];",
            quote(&node.name),
            if node.library { "box" } else { "ellipse" },
            colour(node.in_cycle)
        )?;
    }
    for edge in &graph.edges {
        let names = list(
            edge.names
                .iter()
                .map(|name| name.chars().take(4 * WIDEST_LABEL).collect()),
        );
        writeln!(
            out,
            "  n{} -> n{} [label={}, tooltip={}{}];",
            edge.from,
            edge.to,
            quote(&label(edge)),
            quote(&names),
            colour(edge.in_cycle)
        )?;
    }
    writeln!(out, "}}")
}

pub(crate) fn write_mermaid(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    // Mermaid reads labels as HTML and Markdown, so all but plain characters become its entities.
    let escape = |letter: char| {
        if letter.is_alphanumeric() || " ./_-,".contains(letter) {
            letter.to_string()
        } else {
            format!("#{};", u32::from(letter))
        }
    };
    let quote = |text: &str| format!("\"{}\"", printable(text).chars().map(escape).collect::<String>());
    writeln!(out, "flowchart LR")?;
    for (at, node) in graph.nodes.iter().enumerate() {
        writeln!(
            out,
            "  n{at}[{}]{}",
            quote(&node.name),
            if node.in_cycle { ":::cycle" } else { "" }
        )?;
    }
    for edge in &graph.edges {
        writeln!(
            out,
            "  n{} {}|{}| n{}",
            edge.from,
            if edge.in_cycle { "==>" } else { "-->" },
            quote(&label(edge)),
            edge.to
        )?;
    }
    if graph.nodes.iter().any(|node| node.in_cycle) {
        writeln!(out, "  classDef cycle stroke:red,stroke-width:2px")
    } else {
        Ok(())
    }
}
