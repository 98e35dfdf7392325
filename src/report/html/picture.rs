//! The libraries' dependencies as SVG: each library above those that it needs.

use std::fmt::Write;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::escape;
use crate::link::dependencies::order;
use crate::model::words::{base_name, count, text};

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

/// Empty where no file needs another.
pub(super) fn draw(graph: &[(String, String, usize)]) -> String {
    let paths: Vec<&String> = graph.iter().flat_map(|(from, to, _)| [from, to]).unique().collect();
    if paths.is_empty() || paths.len() > MOST_LIBRARIES {
        return if paths.is_empty() {
            String::new()
        } else {
            format!(
                "<p>{} are too many to draw; use <code>ldlint graph</code>.</p>",
                count(paths.len(), "file")
            )
        };
    }
    let positions: HashMap<&String, usize> = paths.iter().copied().zip(0..).collect();
    let edges: Vec<(usize, usize, usize)> = graph
        .iter()
        .map(|(from, to, names)| (positions[from], positions[to], *names))
        .unique_by(|&(from, to, _)| (from, to))
        .collect();
    let groups = order(paths.len(), edges.iter().map(|&(from, to, _)| (from, to)));
    let group_of: HashMap<usize, usize> = groups
        .iter()
        .enumerate()
        .flat_map(|(number, group)| group.iter().map(move |&at| (at, number)))
        .collect();
    let between: Vec<(usize, usize)> = edges
        .iter()
        .map(|(from, to, _)| (group_of[from], group_of[to]))
        .filter(|(from, to)| from != to)
        .sorted()
        .dedup()
        .collect();
    let labels: Vec<String> = paths
        .iter()
        .map(|path| text(base_name(path.as_bytes())).chars().take(LONGEST_LABEL).collect())
        .collect();
    let frames = arrange(&groups, &between, &labels);
    let implied = implied(groups.len(), &between);

    let height = frames
        .iter()
        .map(|frame| frame.y + BOX_HEIGHT + 2 * GAP)
        .max()
        .unwrap_or(0);
    let mut svg =
        format!("<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"Dependencies between libraries\">");
    svg += "<marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"7\" refY=\"4\" markerWidth=\"6\" markerHeight=\"6\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker>";
    for &(from, to, names) in edges
        .iter()
        .filter(|(from, to, _)| !implied.contains(&(group_of[from], group_of[to])))
    {
        let class = if group_of[&from] == group_of[&to] {
            "edge cycle"
        } else {
            "edge"
        };
        let title = escape(&format!(
            "{} needs {} from {}",
            paths[from],
            count(names, "name"),
            paths[to]
        ));
        _ = write!(
            svg,
            "<path class=\"{class}\" d=\"{}\" marker-end=\"url(#tip)\"><title>{title}</title></path>",
            curve(frames[from], frames[to])
        );
    }
    for (at, &Frame { x, y, width }) in frames.iter().enumerate() {
        let class = if groups[group_of[&at]].len() > 1 {
            "node cycle"
        } else {
            "node"
        };
        _ = write!(
            svg,
            "<g class=\"{class}\"><title>{}</title><rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"5\"/>",
            escape(paths[at])
        );
        _ = write!(
            svg,
            "<text x=\"{}\" y=\"{}\">{}</text></g>",
            x + width / 2,
            y + 17,
            escape(&labels[at])
        );
    }
    svg + "</svg>"
}

/// Puts each group one level below its lowest user, and wraps a level that is too wide.
fn arrange(groups: &[Vec<usize>], between: &[(usize, usize)], labels: &[String]) -> Vec<Frame> {
    let mut levels = vec![0; groups.len()];
    between
        .iter()
        .for_each(|&(from, to)| levels[to] = levels[to].max(levels[from] + 1));
    let width = |at: usize| labels[at].chars().count() * LETTER + GAP;
    let mut rows: Vec<(usize, Vec<usize>)> = Vec::new();
    for (level, at) in groups
        .iter()
        .zip(&levels)
        .flat_map(|(group, &level)| group.iter().map(move |&at| (level, at)))
        .sorted_by_key(|&(level, _)| level)
    {
        match rows.last_mut() {
            Some((known, row))
                if *known == level && row.iter().chain([&at]).map(|&at| width(at) + GAP).sum::<usize>() < WIDTH =>
            {
                row.push(at)
            }
            _ => rows.push((level, vec![at])),
        }
    }
    let mut frames = vec![Frame::default(); labels.len()];
    for (number, (_, row)) in rows.iter().enumerate() {
        let room = WIDTH.saturating_sub(row.iter().map(|&at| width(at)).sum());
        let gap = (room / (row.len() + 1)).min(5 * GAP);
        let mut x = (room - gap * (row.len() - 1)) / 2;
        for &at in row {
            frames[at] = Frame {
                x,
                y: 2 * GAP + number * ROW,
                width: width(at),
            };
            x += width(at) + gap;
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
