//! The order in which reductions are tried, and the vetting of what they propose.

use std::hash::{BuildHasher, BuildHasherDefault};

use rustc_hash::{FxHashSet, FxHasher};
use sheen_case::{Case, panics};
use sheen_language::VarId;

use crate::edit::Proposals;
use crate::{blocks, expressions, inputs, isolate, names, structure, types};

/// How many candidates are put to the predicate at most.
const MOST_ATTEMPTS: usize = 20_000;

/// The boldest first. Each makes a case smaller, or undoes nesting in a way that no other redoes.
const REDUCTIONS: &[fn(&Case, usize) -> Proposals] = &[
    inputs::fewer_ticks,
    structure::fewer_outputs,
    structure::drop_unused_inputs,
    structure::callee_as_main,
    structure::sweep,
    names::rename_long,
    structure::drop_node,
    structure::one_output,
    structure::drop_output,
    blocks::simplify,
    expressions::constant_equation,
    structure::variable_as_input,
    structure::drop_clock,
    expressions::split_list,
    expressions::simplify,
    structure::drop_unused_inputs,
    structure::drop_input,
    expressions::inline_variable,
    isolate::part_as_output,
    isolate::part_as_input,
    blocks::compiled_away,
    types::plainer_type,
    types::operand_of_another_type,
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
pub struct Shrinker {
    /// The smallest that was accepted so far.
    pub best: Case,
    /// The position in [`REDUCTIONS`]. The renaming comes after them.
    reduction: usize,
    /// The largest number stands for the proposals that come before all reductions.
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

    /// First tries only the ticks up to `tick`, and only what `output` needs.
    pub fn aim_at(&mut self, output: VarId, tick: usize) {
        let short = Case { inputs: self.best.inputs.prefix(tick + 1), ..self.best.clone() };
        let alone = panics::catch(|| structure::with_outputs(&short, &[output])).unwrap_or_default();
        self.proposals = Some(Vec::from_iter(alone.into_iter().chain([short])).into_iter());
        self.site = usize::MAX;
    }

    /// The next case to try, until there is none.
    pub fn candidate(&mut self) -> Option<Case> {
        while self.reduction <= REDUCTIONS.len() && self.seen.len() < MOST_ATTEMPTS {
            match self.proposals.as_mut().map(Iterator::next) {
                Some(Some(proposal)) if let Some(candidate) = self.vetted(&proposal) => return Some(candidate),
                Some(Some(_)) => {}
                Some(None) => (self.site, self.proposals) = (self.site.wrapping_add(1), None),
                None => self.propose(),
            }
        }
        None
    }

    /// Goes on from the latest candidate. The same number is now that of the next site.
    pub fn accept(&mut self, candidate: Case) {
        (self.best, self.proposals, self.progressed) = (candidate, None, true);
        self.site = if self.site == usize::MAX { 0 } else { self.site };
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
        let text = panics::catch(|| {
            sheen_language::lustre::check(&proposal.program).ok().map(|()| proposal.program.to_string())
        })
        .ok()??;
        let hash = BuildHasherDefault::<FxHasher>::default().hash_one((&text, &proposal.inputs));
        let program = self.seen.insert(hash).then(|| sheen_frontend::parse(&text).ok())??;
        let types = |case: &Case| Vec::from_iter(case.vars().inputs().iter().map(|var| var.ty.clone()));
        Some(proposal.with_program(program)).filter(|case| *case != self.best && types(case) == types(proposal))
    }
}
