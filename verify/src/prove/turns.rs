//! Keeps a hard claim from holding up the easy ones.
//!
//! The first team asks about all the claims at once, which is quickest when it works. But a solver may hang or crash on
//! one of them, or on the mere presence of its terms. So those that stay open also get turns with a fresh team, whose
//! solvers hear only of what they depend on: first the easy ones together, since they may need each other, and then each
//! alone. The turns get longer.

use std::time::{Duration, Instant};

use super::board::{Board, Progress};
use super::team;
use crate::smt::{Crew, Encoding, Halt};
use crate::system::term::Term;

/// How long the first team is left alone, and how long the first turns are.
const FIRST_TURN: Duration = Duration::from_secs(1);

/// In less, a team hardly gets started.
const SHORTEST_TURN: Duration = Duration::from_millis(400);

/// How many times longer than a round of turns the pause after it is.
const REST: u32 = 4;

/// A claim is hard if a turn of its own does not get this deep.
const BRISK_DEPTH: usize = 3;

pub(super) fn run(board: &Board) -> Result<(), Halt> {
    let (count, half) = (board.encoding.claims.len(), board.time_left() / 2);
    board.stand_by(if count == 1 { Duration::MAX } else { FIRST_TURN.min(board.time_left() / 8) })?;
    if count == 1 && !board.progress().is_final {
        return Ok(());
    }
    let (costly, mut is_hopeless, mut length) = (costly_claims(board.encoding), vec![false; count], FIRST_TURN);
    let mut is_hard = costly.clone();
    loop {
        let (start, mut open) = (Instant::now(), board.open(0));
        open.retain(|&claim| !is_hopeless[claim]);
        open.sort_by_key(|&claim| is_hard[claim]);
        if open.is_empty() {
            return Ok(());
        }
        let easy: Vec<usize> = open.iter().copied().filter(|&claim| !is_hard[claim]).collect();
        if (2..count).contains(&easy.len()) {
            turn(board, easy, &costly, length.min(board.time_left() / 2))?;
        }
        for (position, &claim) in open.iter().enumerate().filter(|(_, claim)| board.open(0).contains(claim)) {
            let share = board.time_left() / (open.len() - position) as u32;
            let progress = turn(board, vec![claim], &costly, length.min(share))?;
            is_hopeless[claim] = progress.is_final;
            if board.open(0).contains(&claim) {
                is_hard[claim] = progress.searched.min(progress.stepped) < BRISK_DEPTH;
            }
        }
        // The first team has the processors mostly to itself for half of the time. After that it is taken to be stuck,
        // unless it has one claim left and no hard one in its way.
        let open = board.open(0);
        let is_in_the_way = open.len() > 1 || (0..count).any(|claim| is_hard[claim] && !open.contains(&claim));
        let patience = if is_in_the_way { board.time_left().saturating_sub(half) } else { Duration::MAX };
        board.stand_by(patience.min(start.elapsed() * REST))?;
        length = if is_in_the_way && board.time_left() <= half { half } else { length.saturating_mul(3) };
    }
}

/// Gives `claims` to a fresh team. The proved claims are its lemmas, but for the `costly` ones.
fn turn(board: &Board, claims: Vec<usize>, costly: &[bool], length: Duration) -> Result<Progress, Halt> {
    board.pause(Duration::ZERO)?;
    let (system, solver) = (board.system, board.crew.solver);
    let proved = (0..costly.len()).filter(|&claim| !costly[claim] && board.is_proved(claim));
    let lemmas: Vec<Term> = proved.map(|claim| system.claims[claim].holds).collect();
    let encoding = Encoding::of(system, Some(solver), claims, &lemmas);
    let crew = Crew::new(solver, board.crew.deadline.min(Instant::now() + length.max(SHORTEST_TURN)));
    let part = board.part(&encoding, &crew, lemmas.iter().map(|&lemma| system.name(lemma)).collect());
    team::run(&part, None);
    Ok(part.progress())
}

/// For each claim, whether it depends on a costly term, at this tick or through the state.
fn costly_claims(encoding: &Encoding) -> Vec<bool> {
    let (system, terms) = (encoding.system, &encoding.system.terms);
    let mut uses: Vec<(Term, Term)> = encoding.states.iter().map(|state| (state.next, state.term)).collect();
    uses.extend(encoding.cone.iter().flat_map(|&user| terms[user].args.iter().map(move |&arg| (arg, user))));
    uses.sort_unstable();
    let mut pending: Vec<Term> = encoding.cone.iter().copied().filter(|&term| terms.is_costly(term)).collect();
    let mut reached = vec![false; terms.count()];
    while let Some(term) = pending.pop() {
        if !std::mem::replace(&mut reached[term.index()], true) {
            let from = &uses[uses.partition_point(|(used, _)| *used < term)..];
            pending.extend(from.iter().take_while(|(used, _)| *used == term).map(|(_, user)| *user));
        }
    }
    system.claims.iter().map(|claim| reached[claim.holds.index()]).collect()
}
