//! A structural reducer: every candidate that it offers is a well-typed, well-clocked and causal program, with inputs
//! that respect their clocks.
//!
//! Each *reduction* proposes small changes at numbered sites. A proposal need not be valid: it is checked, printed and
//! read back, and dropped unless the front end accepts it. The reductions run in turn until none of them succeeds.

mod expressions;
mod inputs;
mod names;
mod structure;

use std::hash::{BuildHasher, BuildHasherDefault};

use rustc_hash::{FxHashSet, FxHasher};
use sheen_frontend::lustre;

use crate::{Case, panics};

/// How many candidates are put to the predicate at most.
const MOST_ATTEMPTS: usize = 20_000;

/// The proposals at one site, best first; `None` beyond the last site.
type Proposals = Option<Vec<Case>>;

/// The boldest first. Each makes a case smaller, or undoes nesting in a way that no other redoes.
const REDUCTIONS: &[fn(&Case, usize) -> Proposals] = &[
    inputs::fewer_ticks,
    structure::callee_as_main,
    structure::sweep,
    structure::one_output,
    structure::drop_output,
    structure::drop_equation,
    expressions::constant_equation,
    structure::variable_as_input,
    structure::drop_clock,
    expressions::split_list,
    expressions::simplify,
    structure::drop_input,
    expressions::inline_variable,
    inputs::drop_tick,
    inputs::plain_value,
];

/// The smallest case that can be reached from `case` while `is_interesting` holds. It should hold of `case`.
pub fn shrink(case: Case, is_interesting: impl FnMut(&Case) -> bool) -> Case {
    let mut shrinker = Shrinker { best: case, is_interesting, seen: FxHashSet::default() };
    while REDUCTIONS.iter().fold(false, |any, reduction| shrinker.exhaust(*reduction) | any) {}
    shrinker.exhaust(names::rename);
    shrinker.best
}

struct Shrinker<F> {
    best: Case,
    is_interesting: F,
    /// The hashes of the candidates so far, so that none is tried twice and no two reductions undo each other for ever.
    seen: FxHashSet<u64>,
}

impl<F: FnMut(&Case) -> bool> Shrinker<F> {
    /// Tries a reduction at each site, and says whether it ever succeeded.
    fn exhaust(&mut self, reduction: fn(&Case, usize) -> Proposals) -> bool {
        let (mut site, mut succeeded) = (0, false);
        // The case may fail because the reference or the checker panics on it, and reductions use those.
        while self.seen.len() < MOST_ATTEMPTS
            && let Ok(Some(proposals)) = panics::catch(|| reduction(&self.best, site))
        {
            // After a success, the same number is that of the next site.
            if proposals.into_iter().any(|proposal| self.offer(proposal)) { succeeded = true } else { site += 1 }
        }
        succeeded
    }

    fn offer(&mut self, proposal: Case) -> bool {
        let Ok(Some(text)) =
            panics::catch(|| lustre::check(&proposal.program).ok().map(|()| proposal.program.to_string()))
        else {
            return false;
        };
        let hash = BuildHasherDefault::<FxHasher>::default().hash_one((&text, proposal.inputs_csv()));
        let Some(program) = self.seen.insert(hash).then(|| text.parse().ok()).flatten() else { return false };
        let candidate = Case { program, ..proposal };
        let taken = candidate != self.best && (self.is_interesting)(&candidate);
        if taken {
            self.best = candidate;
        }
        taken
    }
}

/// The item at `site` among those of all the nodes, from the last node to the first: its node, and its position there.
fn locate(case: &Case, mut site: usize, count: impl Fn(&lustre::Node) -> usize) -> Option<(lustre::NodeId, usize)> {
    case.program.node_ids().rev().find_map(|id| match site.checked_sub(count(&case.program[id])) {
        Some(rest) => {
            site = rest;
            None
        }
        None => Some((id, site)),
    })
}

/// A copy of `case` with one node changed, unless `change` says that it does not apply.
fn changed(case: &Case, id: lustre::NodeId, change: impl FnOnce(&mut lustre::Node) -> Option<()>) -> Option<Case> {
    let mut copy = case.clone();
    change(&mut copy.program.nodes[id.index()]).map(|()| copy)
}
