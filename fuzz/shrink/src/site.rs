//! The numbered places at which a reduction applies.

use sheen_case::Case;
use sheen_language::lustre;

/// The proposals at one site, best first; `None` beyond the last site.
pub(crate) type Proposals = Option<Vec<Case>>;

/// The item at `site` among those of all the nodes, from the last node to the first: its node, and its position there.
pub(crate) fn locate(
    case: &Case,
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
    case: &Case,
    id: lustre::NodeId,
    change: impl FnOnce(&mut lustre::Node) -> Option<()>,
) -> Option<Case> {
    let mut copy = case.clone();
    change(&mut copy.program.nodes[id.index()]).map(|()| copy)
}
