//! A function's steps, and where its paths part and meet.

use std::sync::OnceLock;

use foldhash::HashSet;
use petgraph::algo::dominators::{self, Dominators};
use petgraph::graph::{DiGraph, NodeIndex};

use super::step::Step;

#[derive(Debug)]
pub(in crate::code) struct Function<'a> {
    /// Every path ends in a `Return` or a `Stop`.
    pub steps: Vec<Step<'a>>,
    /// The bytes of arguments that it takes off the stack, if it has a return instruction to show that.
    pub pops: Option<u16>,
    post_dominators: OnceLock<Dominators<NodeIndex>>,
}

impl<'a> Function<'a> {
    pub(super) fn new(steps: Vec<Step<'a>>, pops: Option<u16>) -> Self {
        Self {
            steps,
            pops,
            post_dominators: OnceLock::new(),
        }
    }

    /// The first step that runs whichever way a branch goes, given that the function returns.
    pub fn join_of(&self, branch: usize) -> Option<usize> {
        self.post_dominator(branch).filter(|&join| join < self.steps.len())
    }

    /// The steps that may run after a branch and before its join.
    pub fn between(&self, branch: usize, join: Option<usize>) -> Vec<usize> {
        let mut seen: HashSet<usize> = join.into_iter().collect();
        let mut pending = vec![branch];
        let mut steps = Vec::new();
        while let Some(at) = pending.pop() {
            if at < self.steps.len() && seen.insert(at) {
                steps.push(at);
                pending.extend(self.successors(at));
            }
        }
        steps
    }

    pub fn can_return_from(&self, at: usize) -> bool {
        self.post_dominator(at).is_some()
    }

    fn post_dominator(&self, at: usize) -> Option<usize> {
        let all = self.post_dominators.get_or_init(|| self.find_post_dominators());
        all.immediate_dominator(NodeIndex::new(at)).map(NodeIndex::index)
    }

    /// The number after the last step stands for the caller.
    fn successors(&self, at: usize) -> impl Iterator<Item = usize> {
        let successors = match self.steps[at] {
            Step::Branch { to, .. } => [Some(to), Some(at + 1)],
            Step::Jump { to } => [Some(to), None],
            Step::Return => [Some(self.steps.len()), None],
            Step::Stop => [None, None],
            _ => [Some(at + 1), None],
        };
        successors.into_iter().flatten()
    }

    fn find_post_dominators(&self) -> Dominators<NodeIndex> {
        let mut backwards: DiGraph<(), ()> = DiGraph::new();
        for _ in &self.steps {
            backwards.add_node(());
        }
        let caller = backwards.add_node(());

        for at in 0..self.steps.len() {
            for next in self.successors(at) {
                backwards.add_edge(NodeIndex::new(next), NodeIndex::new(at), ());
            }
        }
        dominators::simple_fast(&backwards, caller)
    }
}
