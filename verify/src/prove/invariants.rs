//! Proves what can be proved of the guessed invariants, and of the claims with them.
//!
//! A candidate that a model of the base case or of the step breaks is dropped, until those that are left are inductive
//! together (the Houdini algorithm).

use std::time::Duration;

use super::board::Board;
use super::{Engine, guess};
use crate::smt::{Answer, Formula, Halt, Unrolling};

/// The deepest induction that the candidates are tried with.
const DEEPEST: usize = 2;

/// A guess, or the claim at some position.
#[derive(Clone)]
struct Candidate {
    formula: Formula,
    claim: Option<usize>,
    number: usize,
}

pub(super) fn run(board: &Board) -> Result<(), Halt> {
    board.pause(Duration::from_millis(100))?;
    let guess::Guesses { candidates, broken } = guess::guess(board);
    let claims = board.open(0).into_iter().map(|claim| (board.encoding.claim(claim), Some(claim)));
    let all = claims.chain(candidates.into_iter().map(|formula| (formula, None))).enumerate();
    let mut candidates: Vec<Candidate> =
        all.map(|(number, (formula, claim))| Candidate { formula, claim, number }).collect();
    if !broken.is_empty() {
        // The bounded search may have a shorter counterexample.
        board.pause(board.time_left().min(Duration::from_secs(4)) / 4)?;
        broken.into_iter().for_each(|(claim, verdict)| board.settle(claim, verdict));
    }
    let (mut base, mut step) = (board.unrolling(true)?, board.unrolling(false)?);
    for k in 1..=DEEPEST {
        candidates = winnow(&mut base, candidates, 0)?;
        base.extend()?;
        step.extend()?;
        let lemmas = Formula::all(&board.lemmas(0));
        (0..=k).try_for_each(|tick| step.assert(&lemmas, tick))?;
        let proved = winnow(&mut step, candidates.clone(), k)?;
        candidates.retain(|candidate| proved.binary_search_by_key(&candidate.number, |it| it.number).is_err());
        let claims: Vec<usize> = proved.iter().filter_map(|candidate| candidate.claim).collect();
        board.prove(&claims, proved.into_iter().map(|candidate| candidate.formula).collect(), Engine::Invariants, k);
    }
    Ok(())
}

/// The most candidates that hold at the last tick of `path`, given that they all do at the `assumed` ticks before it.
fn winnow(path: &mut Unrolling, mut candidates: Vec<Candidate>, assumed: usize) -> Result<Vec<Candidate>, Halt> {
    let last = path.ticks - 1;
    loop {
        let all = Formula::all(candidates.iter().map(|candidate| &candidate.formula));
        let question = all.fails_after(last - assumed..last);
        match path
            .session
            .suppose(&question, |session| session.truths(candidates.iter().map(|it| it.formula.at(last))))?
        {
            (Answer::Unsat, _) => return Ok(candidates),
            (_, Some(truths)) if truths.contains(&false) => {
                let mut truths = truths.iter();
                candidates.retain(|_| truths.next() == Some(&true));
            }
            _ => return Ok(Vec::new()),
        }
    }
}
