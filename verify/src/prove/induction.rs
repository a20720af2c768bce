//! k-induction with path compression, under the lemmas so far.
//!
//! Claims that hold for the first `k` ticks, and after any `k` ticks at which they all hold, always hold. A shortest
//! counterexample never repeats a state, so paths that do are ruled out, each when it first comes up.

use sheen_language::join;

use super::Engine;
use super::board::Board;
use crate::smt::{Answer, Formula, Halt, Session};

pub(super) fn run(board: &Board) -> Result<(), Halt> {
    let (mut path, mut lemmas) = (board.unrolling(false)?, Vec::new());
    loop {
        let k = path.ticks - 1;
        board.wait_for_search(k)?;
        let news = board.lemmas(lemmas.len());
        (0..k).try_for_each(|tick| path.assert(&Formula::all(&news), tick))?;
        lemmas.extend(news);
        path.assert(&Formula::all(&lemmas), k)?;
        let mut claims = board.open(k);
        if claims.is_empty() {
            return Ok(());
        }
        while !claims.is_empty() {
            let formulas: Vec<Formula> = claims.iter().map(|&claim| board.encoding.claim(claim)).collect();
            let step = Formula::all(&formulas).fails_after(0..k);
            let look = |session: &mut Session| {
                Ok((repetitions(board, session, k)?, session.truths(formulas.iter().map(|claim| claim.at(k)))?))
            };
            match path.session.suppose(&step, look)? {
                (Answer::Unsat, _) => board.prove(&std::mem::take(&mut claims), Vec::new(), Engine::Induction, k),
                (_, Some((repeated, _))) if !repeated.is_empty() => path.session.say(repeated)?,
                (_, Some((_, truths))) if truths.contains(&false) => {
                    let mut truths = truths.iter();
                    claims.retain(|_| truths.next() == Some(&true));
                }
                _ => drop(claims.pop()),
            }
        }
        path.extend()?;
    }
}

/// Assertions that rule out the repeated states of the model, among those before ticks 0 to `last`.
fn repetitions(board: &Board, session: &mut Session, last: usize) -> Result<String, Halt> {
    let names: Vec<Formula> = board.encoding.states.iter().map(|state| board.system.name(state.term)).collect();
    let states =
        (0..=last).map(|tick| session.values(names.iter().map(|name| name.at(tick)))).collect::<Result<Vec<_>, _>>()?;
    let pairs = (0..=last)
        .filter_map(|later| Some((states[..later].iter().rposition(|state| *state == states[later])?, later)));
    let differ = |(a, b)| {
        format!(
            "(assert (or false {}))",
            join(names.iter().map(|name| format!("(distinct {} {})", name.at(a), name.at(b))), " ")
        )
    };
    Ok(pairs.map(differ).collect())
}
