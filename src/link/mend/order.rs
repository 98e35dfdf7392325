//! The moves and groups that put each library after those that need it.

use itertools::Itertools;

use super::change::{Change, Destination};
use super::line::{Line, is_object_or_source};
use crate::link::command::Mode;
use crate::link::dependencies::order;

/// One group around all the libraries is a smaller change than more moves than this.
const MOST_CHANGES: usize = 4;

/// An input of the line.
pub(super) struct Node {
    pub word: String,
    pub mode: Mode,
}

/// `needs` has pairs of positions in `nodes`: a user, and a library that it needs. `last_object` is one too.
/// None where moves do not serve, and all must go in one group.
pub(super) fn rearrange(
    line: &Line,
    nodes: &[Node],
    needs: &[(usize, usize)],
    last_object: Option<usize>,
) -> Option<Vec<Change>> {
    let mut line = line.clone();
    let mut moves = Vec::new();
    let mut groups = Vec::new();

    // Users come first, so each library's users have their final places when its turn comes.
    let cycles = order(nodes.len(), needs.iter().copied());
    for (turn, cycle) in cycles.iter().enumerate() {
        let uses_cycle = |user: &usize| cycle.iter().any(|&library| needs.contains(&(*user, library)));
        let users = cycles[..turn].iter().filter(|earlier| earlier.iter().any(uses_cycle));
        let last_user = users
            .flatten()
            .copied()
            .max_by_key(|&user| line.position(&nodes[user].word));

        if let Some(user) = last_user {
            let (anchor, place) = match last_object {
                Some(object) if is_object_or_source(&nodes[user].word) => (&nodes[object], Destination::AfterObjects),
                _ => (&nodes[user], Destination::After(nodes[user].word.clone())),
            };
            for library in cycle.iter().map(|&library| &nodes[library]) {
                let (at, user_at) = (line.position(&library.word)?, line.position(&nodes[user].word)?);
                if at > user_at || line.are_in_one_group(at, user_at) {
                    continue;
                }
                // Out of `-Bstatic` or `--whole-archive`, the same word would mean something else.
                if library.mode != anchor.mode {
                    return None;
                }
                let change = Change::Move {
                    input: library.word.clone(),
                    place: place.clone(),
                };
                line.apply(&change)?;
                moves.push(change);
            }
        }

        let places: Vec<usize> = cycle.iter().filter_map(|&at| line.position(&nodes[at].word)).collect();
        if !places
            .iter()
            .tuple_windows()
            .all(|(&a, &b)| line.are_in_one_group(a, b))
        {
            groups.push(Change::Group(cycle.iter().map(|&at| nodes[at].word.clone()).collect()));
        }
    }

    moves.extend(groups);
    (1..=MOST_CHANGES).contains(&moves.len()).then_some(moves)
}
