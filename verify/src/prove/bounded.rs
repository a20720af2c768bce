//! Bounded model checking: the shortest run that breaks a claim.

use std::sync::Arc;

use sheen_semantics::Sample;

use super::board::Board;
use super::{Doubt, Engine, Verdict, guess, replay};
use crate::smt::{Answer, Encoding, Formula, Halt, Session};
use crate::{Run, System};

pub(super) fn run(board: &Board) -> Result<(), Halt> {
    let ended = search(board);
    if !matches!(ended, Err(Halt::Dismissed)) {
        // The induction need not wait for more.
        board.searched(usize::MAX, &[]);
    }
    ended
}

fn search(board: &Board) -> Result<(), Halt> {
    let mut run = board.unrolling(true)?;
    loop {
        let (tick, mut clear) = (run.ticks - 1, Vec::new());
        let mut groups = vec![board.open(tick)];
        while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
            let claims: Vec<Formula> = group.iter().map(|&claim| board.encoding.claim(claim)).collect();
            let broken = format!("(not {})", Formula::all(&claims).at(tick));
            match run.session.suppose(&broken, |session| refute(board, session, &group, tick))? {
                (_, Some(rest)) => groups.extend(rest.into_iter().filter(|group| !group.is_empty())),
                (Answer::Unsat, _) => {
                    run.assert(&Formula::all(&claims), tick)?;
                    clear.extend(group);
                }
                // What the solver cannot tell of one claim should not hold up the others.
                _ if group.len() > 1 => groups.extend(group.into_iter().map(|claim| vec![claim])),
                _ => {}
            }
        }
        if clear.is_empty() {
            return Ok(());
        }
        board.searched(run.ticks, &clear);
        run.extend()?;
    }
}

/// Settles the claims of `group` that the model breaks at `tick`, and gives the others, in groups to ask about again.
fn refute(board: &Board, session: &mut Session, group: &[usize], tick: usize) -> Result<Vec<Vec<usize>>, Halt> {
    let truths = session.truths(group.iter().map(|&claim| board.encoding.claim(claim).at(tick)))?;
    let (run, rows, is_exact) = modelled(board.system, board.encoding, session, tick)?;
    let (mut holding, mut broken) = (Vec::new(), Vec::new());
    group.iter().zip(truths).for_each(|(&claim, truth)| if truth { &mut holding } else { &mut broken }.push(claim));
    if broken.is_empty() {
        // The model does not satisfy what was asked.
        broken = std::mem::take(&mut holding);
    }
    let mut again = vec![holding];
    for claim in broken {
        match replay::confirm(board, claim, &run, &rows) {
            Ok(counterexample) => board.settle(claim, Verdict::Fails { engine: Engine::Bounded, counterexample }),
            // It may be for the sake of another claim that the model is as it is.
            Err(_) if group.len() > 1 => again.push(vec![claim]),
            // The solver has made up the values of the functions. Random runs have the true ones.
            Err(Doubt::NoReplay) if is_exact && board.encoding.has_externals() => {
                let unknown = Verdict::Unknown { searched: tick, doubt: Doubt::External };
                board.settle(claim, guess::broken(board, claim).unwrap_or(unknown));
            }
            Err(doubt) => {
                let doubt = if is_exact { doubt } else { Doubt::Irrational };
                board.settle(claim, Verdict::Unknown { searched: tick, doubt });
            }
        }
    }
    Ok(again)
}

/// The run of the solver's model up to the tick `last`, its rows, and whether each of its numbers could be read.
pub(super) fn modelled(
    system: &Arc<System>,
    encoding: &Encoding,
    session: &mut Session,
    last: usize,
) -> Result<(Run, Vec<Vec<Sample>>, bool), Halt> {
    let (chosen, mut run, mut rows, mut is_exact) = (&encoding.chosen, Run::new(system.clone()), Vec::new(), true);
    for tick in 0..=last {
        let values = session.values(chosen.iter().map(|&term| system.name(term).at(tick)))?;
        run.try_choices(&mut |term, ty| {
            let value = chosen.binary_search(&term).ok().map(|position| values[position].value(ty));
            is_exact &= value != Some(None);
            value.flatten().unwrap_or_else(|| sheen_language::Value::default_of(ty))
        });
        rows.push(run.row());
        run.commit();
    }
    Ok((run, rows, is_exact))
}
