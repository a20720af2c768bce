//! Z3's engine for Horn clauses looks for an inductive invariant. What it finds is checked again by a plain solver.

use std::time::Duration;

use sheen_language::{Type, join};

use super::Engine;
use super::board::Board;
use crate::Solver;
use crate::smt::{Answer, Formula, Halt, Sexp, sort};
use crate::system::term::{Head, Term};

/// The rewritings that these turn off can leave quantifiers in the invariant.
const OPTIONS: &str = "(set-logic HORN) (set-option :fp.engine spacer) (set-option :fp.xform.slice false) \
                       (set-option :fp.xform.inline_linear false) (set-option :fp.xform.inline_eager false)";

pub(super) fn run(board: &Board) -> Result<(), Halt> {
    let (encoding, terms) = (board.encoding, &board.system.terms);
    let has_floats = encoding.cone.iter().any(|&term| matches!(terms[term].ty, Type::Float(_)));
    let has_functions = !encoding.is_computable() || encoding.has_externals();
    if board.crew.solver != Solver::Z3 || has_floats || has_functions || encoding.states.is_empty() {
        return Ok(());
    }
    board.pause(Duration::from_millis(300))?;
    // Each claim gets a turn, and the turns get longer, so that a hard claim does not starve the others.
    let (mut turn, mut hopeless) = (Duration::from_secs(3), Vec::new());
    loop {
        let open: Vec<usize> = board.open(0).into_iter().filter(|claim| !hopeless.contains(claim)).collect();
        if open.is_empty() {
            return Ok(());
        }
        for claim in open.into_iter().filter(|claim| board.open(0).contains(claim)) {
            let (lemmas, start) = (Formula::all(&board.lemmas(0)), std::time::Instant::now());
            let invariant = match search(board, claim, &lemmas, turn) {
                // It gives up on what is not linear in several ways, some of them abrupt. The other engines go on.
                Err(Halt::Failed(mishap)) => {
                    if !mishap.is_refusal() {
                        board.mention(mishap);
                    }
                    None
                }
                found => found?,
            };
            match invariant {
                Some(invariant) if is_inductive(board, claim, &lemmas, &invariant)? => {
                    board.prove(&[claim], Vec::new(), Engine::Horn, 1)
                }
                None if start.elapsed() >= turn => {}
                _ => hopeless.push(claim),
            }
        }
        turn *= 3;
    }
}

/// What the invariant speaks of: the state, before the tick or after it, and the values that never change.
fn subjects<'b>(board: &'b Board, after: bool) -> impl Iterator<Item = Term> + 'b {
    let states = board.encoding.states.iter().map(move |state| if after { state.next } else { state.term });
    states.chain(board.encoding.chosen.iter().copied().filter(|&term| board.system.terms.is_rigid(term)))
}

fn invariant(board: &Board, after: bool) -> Formula {
    Formula(format!("(invariant {})", join(subjects(board, after).map(|term| board.system.name(term).0), " ")))
}

/// The definition of an invariant that implies `claim`.
fn search(board: &Board, claim: usize, lemmas: &Formula, limit: Duration) -> Result<Option<String>, Halt> {
    let (system, encoding, mut session) = (board.system, board.encoding, board.crew.hire()?);
    let sorts = join(subjects(board, false).map(|term| sort(&system.terms[term].ty)), " ");
    session.say(format_args!(
        "(set-option :timeout {}) {OPTIONS} (declare-fun invariant ({sorts}) Bool)",
        limit.as_millis()
    ))?;
    let variables =
        system.parameters(encoding.states.iter().map(|state| state.term).chain(encoding.chosen.iter().copied()));
    let computed =
        || encoding.cone.iter().copied().filter(|&term| matches!(system.terms[term].head, Head::Op(_) | Head::Ite));
    let [before, after] = [false, true].map(|after| invariant(board, after).0);
    let reached = format!("{before} {} {}", encoding.rely.0, lemmas.0);
    for rule in [
        format!("(=> {} {before})", encoding.initial.0),
        format!("(=> (and {reached}) {after})"),
        format!("(=> (and {reached} (not {})) false)", encoding.claim(claim).0),
    ] {
        session.say(
            Formula(format!("(assert (forall ({variables}) {}))", system.under_lets(computed(), &rule, None))).at(0),
        )?;
    }
    if session.check()? != Answer::Sat {
        return Ok(None);
    }
    let is_ours = |item: &&Sexp| item.items().get(1).and_then(Sexp::atom) == Some("invariant");
    Ok(session.model()?.items().iter().find(is_ours).map(Sexp::to_string))
}

/// Whether the invariant holds at first, is kept by each tick, and implies the claim.
fn is_inductive(board: &Board, claim: usize, lemmas: &Formula, definition: &str) -> Result<bool, Halt> {
    let (mut tick, encoding) = (board.unrolling(false)?, board.encoding);
    let [before, after] = [false, true].map(|after| invariant(board, after).0);
    tick.session.say(definition)?;
    let (initial, claim) = (&encoding.initial.0, encoding.claim(claim).0);
    let holds = format!("(and (=> {initial} {before}) (=> (and {before} {}) (and {after} {claim})))", lemmas.0);
    tick.assert(&Formula(format!("(not {holds})")), 0)?;
    Ok(tick.session.check()? == Answer::Unsat)
}
