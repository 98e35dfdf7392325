//! The libraries' dependencies as SVG: each library above those that it needs.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::link::dependencies::order;
use crate::model::words::{base_name, count, text};
use crate::report::escape::printable;

const MOST_LIBRARIES: usize = 400;
const WIDTH: usize = 1000;
const ROW: usize = 64;
const BOX_HEIGHT: usize = 26;
const GAP: usize = 14;
const LETTER: usize = 8;
const LONGEST_LABEL: usize = 40;

#[derive(Clone, Copy, Default)]
struct Frame {
    x: usize,
    y: usize,
    width: usize,
}

/// One file's need of another. Files go by their position in the picture.
struct Edge {
    from: usize,
    to: usize,
    names: usize,
}

/// Empty where no file needs another.
pub(super) fn draw(graph: &[(String, String, usize)]) -> String {
    let paths: Vec<&String> = graph.iter().flat_map(|(from, to, _)| [from, to]).unique().collect();
    if paths.is_empty() {
        return String::new();
    }
    if paths.len() > MOST_LIBRARIES {
        let files = count(paths.len(), "file");
        return format!("<p>{files} are too many to draw; use <code>ldlint graph</code>.</p>");
    }

    let positions: HashMap<&String, usize> = paths.iter().copied().zip(0..).collect();
    let edges: Vec<Edge> = graph
        .iter()
        .map(|(from, to, names)| Edge {
            from: positions[from],
            to: positions[to],
            names: *names,
        })
        .unique_by(|edge| (edge.from, edge.to))
        .collect();

    // A group is one file, or all the files of a cycle.
    let groups = order(paths.len(), edges.iter().map(|edge| (edge.from, edge.to)));
    let mut group_of = vec![0; paths.len()];
    for (number, group) in groups.iter().enumerate() {
        for &at in group {
            group_of[at] = number;
        }
    }
    let between: Vec<(usize, usize)> = edges
        .iter()
        .map(|edge| (group_of[edge.from], group_of[edge.to]))
        .filter(|(from, to)| from != to)
        .sorted()
        .dedup()
        .collect();

    let labels: Vec<String> = paths.iter().map(|path| label(path)).collect();
    let frames = arrange(&groups, &between, &labels);
    let implied = implied(groups.len(), &between);

    let mut svg = opening(&frames);
    for &Edge { from, to, names } in &edges {
        if !implied.contains(&(group_of[from], group_of[to])) {
            let title = format!("{} needs {} from {}", paths[from], count(names, "name"), paths[to]);
            svg += &arrow(frames[from], frames[to], &title, group_of[from] == group_of[to]);
        }
    }
    for (at, &frame) in frames.iter().enumerate() {
        let in_cycle = groups[group_of[at]].len() > 1;
        svg += &node(frame, paths[at], &labels[at], in_cycle);
    }
    svg + "</svg>"
}

fn label(path: &str) -> String {
    text(base_name(path.as_bytes())).chars().take(LONGEST_LABEL).collect()
}

fn opening(frames: &[Frame]) -> String {
    let height = frames
        .iter()
        .map(|frame| frame.y + BOX_HEIGHT + 2 * GAP)
        .max()
        .unwrap_or(0);
    format!(
        "<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"Dependencies between libraries\">\
         <marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"7\" refY=\"4\" markerWidth=\"6\" markerHeight=\"6\" \
         orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker>"
    )
}

fn arrow(from: Frame, to: Frame, title: &str, in_cycle: bool) -> String {
    let class = if in_cycle { "edge cycle" } else { "edge" };
    format!(
        "<path class=\"{class}\" d=\"{}\" marker-end=\"url(#tip)\"><title>{}</title></path>",
        curve(from, to),
        escape(title)
    )
}

fn node(Frame { x, y, width }: Frame, path: &str, label: &str, in_cycle: bool) -> String {
    let class = if in_cycle { "node cycle" } else { "node" };
    format!(
        "<g class=\"{class}\"><title>{}</title>\
         <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"5\"/>\
         <text x=\"{}\" y=\"{}\">{}</text></g>",
        escape(path),
        x + width / 2,
        y + 17,
        escape(label)
    )
}

fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Puts each group one level below its lowest user, and wraps a level that is too wide.
fn arrange(groups: &[Vec<usize>], between: &[(usize, usize)], labels: &[String]) -> Vec<Frame> {
    let mut levels = vec![0; groups.len()];
    for &(from, to) in between {
        levels[to] = levels[to].max(levels[from] + 1);
    }
    let mut by_level: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (group, level) in groups.iter().zip(levels) {
        by_level.entry(level).or_default().extend(group);
    }

    let widths: Vec<usize> = labels
        .iter()
        .map(|label| label.chars().count() * LETTER + GAP)
        .collect();
    let mut rows = Vec::new();
    for files in by_level.into_values() {
        let mut row = Vec::new();
        let mut taken = 0;
        for at in files {
            if !row.is_empty() && taken + widths[at] + GAP >= WIDTH {
                rows.push(std::mem::take(&mut row));
                taken = 0;
            }
            row.push(at);
            taken += widths[at] + GAP;
        }
        rows.push(row);
    }

    let mut frames = vec![Frame::default(); labels.len()];
    for (number, row) in rows.iter().enumerate() {
        let room = WIDTH.saturating_sub(row.iter().map(|&at| widths[at]).sum());
        let gap = (room / (row.len() + 1)).min(5 * GAP);
        let mut x = (room - gap * (row.len() - 1)) / 2;
        let y = 2 * GAP + number * ROW;
        for &at in row {
            frames[at] = Frame {
                x,
                y,
                width: widths[at],
            };
            x += widths[at] + gap;
        }
    }
    frames
}

/// The edges that a longer path makes redundant. `between` is sorted, and leads only to higher numbers.
fn implied(groups: usize, between: &[(usize, usize)]) -> HashSet<(usize, usize)> {
    let mut below: Vec<HashSet<usize>> = vec![HashSet::default(); groups];
    let mut implied = HashSet::default();
    for edges in between.chunk_by(|a, b| a.0 == b.0).rev() {
        let indirect: HashSet<usize> = edges.iter().flat_map(|&(_, to)| &below[to]).copied().collect();
        implied.extend(edges.iter().filter(|(_, to)| indirect.contains(to)));
        below[edges[0].0] = indirect.into_iter().chain(edges.iter().map(|&(_, to)| to)).collect();
    }
    implied
}

/// Within a row, an edge arches over it one way and under it the other.
fn curve(from: Frame, to: Frame) -> String {
    let [x1, x2] = [from, to].map(|frame| frame.x + frame.width / 2);
    let (y1, y2, pull1, pull2) = match from.y.cmp(&to.y) {
        std::cmp::Ordering::Less => (from.y + BOX_HEIGHT, to.y, from.y + BOX_HEIGHT + 20, to.y - 20),
        std::cmp::Ordering::Greater => (from.y, to.y + BOX_HEIGHT, from.y - 20, to.y + BOX_HEIGHT + 20),
        std::cmp::Ordering::Equal if x1 < x2 => (from.y, to.y, from.y - 20, to.y - 20),
        std::cmp::Ordering::Equal => (
            from.y + BOX_HEIGHT,
            to.y + BOX_HEIGHT,
            from.y + BOX_HEIGHT + 20,
            to.y + BOX_HEIGHT + 20,
        ),
    };
    format!("M{x1} {y1}C{x1} {pull1} {x2} {pull2} {x2} {y2}")
}
