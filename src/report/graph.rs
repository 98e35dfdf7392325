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
            let supplier = printable(&graph.nodes[edge.to].name);
            let cycle = if edge.in_cycle { " (cycle)" } else { "" };
            let names = if verbose {
                edge.names.join(", ")
            } else {
                list(edge.names.iter().map(|name| without_parameters(name).to_owned()))
            };
            writeln!(out, "  needs {supplier}{cycle} for {}", printable(&names))?;
        }
    }
    Ok(())
}

fn without_parameters(name: &str) -> &str {
    name.split('(').next().unwrap_or(name)
}

pub(crate) fn write_order(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let mut words = Vec::new();
    for group in &graph.order {
        let names = group
            .iter()
            .map(|&at| quoted(&printable(&graph.nodes[at].name)))
            .join(" ");
        if group.len() > 1 && graph.needs_groups {
            words.push(format!("-Wl,--start-group {names} -Wl,--end-group"));
        } else {
            words.push(names);
        }
    }
    writeln!(out, "{}", words.join(" "))
}

/// The names themselves where they are few and short, and else their number.
fn label(edge: &Edge) -> String {
    let names = edge.names.iter().take(WIDEST_LABEL).join(", ");
    if names.len() <= WIDEST_LABEL {
        names
    } else {
        count(edge.names.len(), "name")
    }
}

pub(crate) fn write_dot(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    writeln!(out, "digraph {} {{\n  rankdir=LR;", dot_string(&graph.target))?;

    for (at, node) in graph.nodes.iter().enumerate() {
        let label = dot_string(&node.name);
        let shape = if node.library { "box" } else { "ellipse" };
        let colour = dot_colour(node.in_cycle);
        writeln!(out, "  n{at} [label={label}, shape={shape}{colour}];")?;
    }

    for edge in &graph.edges {
        let label = dot_string(&label(edge));
        let names = edge
            .names
            .iter()
            .map(|name| name.chars().take(4 * WIDEST_LABEL).collect());
        let tooltip = dot_string(&list(names));
        let colour = dot_colour(edge.in_cycle);
        writeln!(
            out,
            "  n{} -> n{} [label={label}, tooltip={tooltip}{colour}];",
            edge.from, edge.to
        )?;
    }
    writeln!(out, "}}")
}

fn dot_string(text: &str) -> String {
    let escaped = printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;");
    format!("\"{escaped}\"")
}

fn dot_colour(in_cycle: bool) -> &'static str {
    if in_cycle { ", color=red" } else { "" }
}

pub(crate) fn write_mermaid(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    writeln!(out, "flowchart LR")?;
    for (at, node) in graph.nodes.iter().enumerate() {
        let class = if node.in_cycle { ":::cycle" } else { "" };
        writeln!(out, "  n{at}[{}]{class}", mermaid_string(&node.name))?;
    }

    for edge in &graph.edges {
        let arrow = if edge.in_cycle { "==>" } else { "-->" };
        let label = mermaid_string(&label(edge));
        writeln!(out, "  n{} {arrow}|{label}| n{}", edge.from, edge.to)?;
    }

    if graph.nodes.iter().any(|node| node.in_cycle) {
        writeln!(out, "  classDef cycle stroke:red,stroke-width:2px")?;
    }
    Ok(())
}

/// Mermaid reads labels as HTML and Markdown, so all but plain characters become its entities.
fn mermaid_string(text: &str) -> String {
    let mut escaped = String::new();
    for letter in printable(text).chars() {
        if letter.is_alphanumeric() || " ./_-,".contains(letter) {
            escaped.push(letter);
        } else {
            escaped += &format!("#{};", u32::from(letter));
        }
    }
    format!("\"{escaped}\"")
}
