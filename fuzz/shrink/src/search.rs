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
    structure::drop_node,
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
pub fn shrink(case: Case, mut is_interesting: impl FnMut(&Case) -> bool) -> Case {
    let mut shrinker = Shrinker::new(case);
    while let Some(candidate) = shrinker.candidate() {
        if is_interesting(&candidate) {
            shrinker.accept(candidate);
        }
    }
    shrinker.best
}

/// The search for a smaller case, one candidate at a time.
#[derive(Clone)]
pub(crate) struct Shrinker {
    pub best: Case,
    /// The position in [`REDUCTIONS`]. The renaming comes after them.
    reduction: usize,
    site: usize,
    /// The proposals at that site that are left, once they are made.
    proposals: Option<std::vec::IntoIter<Case>>,
    /// Whether this round of the reductions has had a success.
    progressed: bool,
    /// The hashes of the candidates so far, so that none is tried twice and no two reductions undo each other for ever.
    seen: FxHashSet<u64>,
}

impl Shrinker {
    pub fn new(best: Case) -> Shrinker {
        Shrinker { best, reduction: 0, site: 0, proposals: None, progressed: false, seen: FxHashSet::default() }
    }

    /// The next case to try, until there is none.
    pub fn candidate(&mut self) -> Option<Case> {
        while self.reduction <= REDUCTIONS.len() && self.seen.len() < MOST_ATTEMPTS {
            match self.proposals.as_mut().map(Iterator::next) {
                Some(Some(proposal)) if let Some(candidate) = self.vetted(&proposal) => return Some(candidate),
                Some(Some(_)) => {}
                Some(None) => (self.site, self.proposals) = (self.site + 1, None),
                None => self.propose(),
            }
        }
        None
    }

    /// Goes on from the latest candidate. The same number is now that of the next site.
    pub fn accept(&mut self, candidate: Case) {
        (self.best, self.proposals, self.progressed) = (candidate, None, true);
    }

    /// Makes the proposals at this site, or moves on to the next reduction.
    fn propose(&mut self) {
        let reduction = REDUCTIONS.get(self.reduction).copied().unwrap_or(names::rename);
        // The case may fail because the reference or the checker panics on it, and reductions use those.
        self.proposals = panics::catch(|| reduction(&self.best, self.site)).ok().flatten().map(Vec::into_iter);
        if self.proposals.is_none() {
            (self.reduction, self.site) = (self.reduction + 1, 0);
            if self.reduction == REDUCTIONS.len() && std::mem::take(&mut self.progressed) {
                self.reduction = 0;
            }
        }
    }

    /// The proposal as the front end reads it, if it is valid and new.
    fn vetted(&mut self, proposal: &Case) -> Option<Case> {
        let text =
            panics::catch(|| lustre::check(&proposal.program).ok().map(|()| proposal.program.to_string())).ok()??;
        let hash = BuildHasherDefault::<FxHasher>::default().hash_one((&text, proposal.inputs_csv()));
        let program = self.seen.insert(hash).then(|| text.parse().ok())??;
        Some(Case { program, inputs: proposal.inputs.clone(), seed: proposal.seed }).filter(|case| *case != self.best)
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
