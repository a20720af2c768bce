//! The numbered places at which a reduction applies.

use sheen_language::{Vars, lustre};
use sheen_trace::Trace;

/// A case without control blocks, as most reductions take it.
#[derive(Clone)]
pub(crate) struct Plain {
    pub program: lustre::Program,
    pub inputs: Trace,
    pub seed: u64,
}

impl Plain {
    pub fn vars(&self) -> &Vars {
        &self.program[self.program.main].vars
    }

    pub fn equations(&self) -> usize {
        self.program.nodes.iter().map(|node| node.equations.len()).sum()
    }
}

/// The proposals at one site, best first; `None` beyond the last site.
pub(crate) type Proposals<C = Plain> = Option<Vec<C>>;

/// The item at `site` among those of all the nodes, from the last node to the first: its node, and its position there.
pub(crate) fn locate(
    case: &Plain,
    mut site: usize,
    count: impl Fn(&lustre::Node) -> usize,
) -> Option<(lustre::NodeId, usize)> {
    case.program.node_ids().rev().find_map(|id| match site.checked_sub(count(&case.program[id])) {
        Some(rest) => {
            site = rest;
            None
        }
        None => Some((id, site)),
    })
}

/// A copy of `case` with one node changed, unless `change` says that it does not apply.
pub(crate) fn changed(
    case: &Plain,
    id: lustre::NodeId,
    change: impl FnOnce(&mut lustre::Node) -> Option<()>,
) -> Option<Plain> {
    let mut copy = case.clone();
    change(&mut copy.program.nodes[id.index()]).map(|()| copy)
}
