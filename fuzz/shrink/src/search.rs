//! The order in which reductions are tried, and the vetting of what they propose.

use std::hash::{BuildHasher, BuildHasherDefault};

use Reduction::*;
use rustc_hash::{FxHashSet, FxHasher};
use sheen_case::{Case, panics};

use crate::site::{Plain, Proposals};
use crate::{blocks, expressions, inputs, names, structure, types};

/// How many candidates are put to the predicate at most.
const MOST_ATTEMPTS: usize = 20_000;

/// A reduction, by the cases that it is for.
#[derive(Clone, Copy)]
enum Reduction {
    Any(fn(&Case, usize) -> Proposals<Case>),
    WithBlocks(fn(&Case, usize) -> Proposals<Case>),
    WithoutBlocks(fn(&Plain, usize) -> Proposals),
}

/// The boldest first. Each makes a case smaller, or undoes nesting in a way that no other redoes.
const REDUCTIONS: &[Reduction] = {
    &[
        Any(inputs::fewer_ticks),
        Any(blocks::fewer_outputs),
        Any(blocks::drop_unused_inputs),
        WithBlocks(blocks::callee_as_main),
        WithBlocks(blocks::sweep),
        WithBlocks(blocks::simplify_block),
        WithBlocks(blocks::simplify_equation),
        Any(blocks::drop_unused_inputs),
        WithBlocks(blocks::simplify_expression),
        WithBlocks(blocks::drop_input),
        WithBlocks(blocks::drop_output),
        WithBlocks(blocks::without_blocks),
        WithoutBlocks(structure::callee_as_main),
        WithoutBlocks(structure::sweep),
        WithoutBlocks(structure::drop_node),
        WithoutBlocks(structure::one_output),
        WithoutBlocks(structure::drop_output),
        WithoutBlocks(structure::drop_equation),
        WithoutBlocks(expressions::constant_equation),
        WithoutBlocks(structure::variable_as_input),
        WithoutBlocks(structure::drop_clock),
        WithoutBlocks(expressions::split_list),
        WithoutBlocks(expressions::simplify),
        Any(blocks::drop_unused_inputs),
        WithoutBlocks(structure::drop_input),
        WithoutBlocks(expressions::inline_variable),
        Any(types::plainer_type),
        Any(types::operand_of_another_type),
        Any(inputs::drop_tick),
        Any(inputs::plain_value),
    ]
};

impl Reduction {
    fn propose(self, case: &Case, site: usize) -> Proposals<Case> {
        match (self, case.program.as_lustre()) {
            (Reduction::Any(reduce), _) | (Reduction::WithBlocks(reduce), None) => reduce(case, site),
            (Reduction::WithoutBlocks(reduce), Some(program)) => {
                let proposals =
                    reduce(&Plain { program: program.clone(), inputs: case.inputs.clone(), seed: case.seed }, site)?;
                Some(
                    proposals
                        .into_iter()
                        .map(|Plain { program, inputs, seed }| Case { program: program.into(), inputs, seed })
                        .collect(),
                )
            }
            _ => None,
        }
    }
}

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
pub struct Shrinker {
    /// The smallest that was accepted so far.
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
    /// Starts from a case.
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
        let reduction = REDUCTIONS.get(self.reduction).copied().unwrap_or(Reduction::Any(names::rename));
        // The case may fail because the reference or the checker panics on it, and reductions use those.
        self.proposals = panics::catch(|| reduction.propose(&self.best, self.site)).ok().flatten().map(Vec::into_iter);
        if self.proposals.is_none() {
            (self.reduction, self.site) = (self.reduction + 1, 0);
            if self.reduction == REDUCTIONS.len() && std::mem::take(&mut self.progressed) {
                self.reduction = 0;
            }
        }
    }

    /// The proposal as the front end reads it, if it is valid and new.
    fn vetted(&mut self, proposal: &Case) -> Option<Case> {
        let text = panics::catch(|| {
            sheen_language::blocks::check(&proposal.program).ok().map(|()| proposal.program.to_string())
        })
        .ok()??;
        let hash = BuildHasherDefault::<FxHasher>::default().hash_one((&text, proposal.inputs_csv()));
        let program = self.seen.insert(hash).then(|| sheen_frontend::parse_blocks(&text).ok())??;
        Some(Case { program, inputs: proposal.inputs.clone(), seed: proposal.seed }).filter(|case| *case != self.best)
    }
}
