//! The stage `source`: the history that every later stage is held to, and the theorems that test the oracle itself.

use std::borrow::Cow;

use sheen_case::{Case, panics};
use sheen_language::lustre::Program;
use sheen_language::{Span, lustre};
use sheen_normalize::blocks::remove;
use sheen_trace::History;

use crate::coverage::Turn;
use crate::theorems::Holds;
use crate::{Coverage, Failure, Harness, Report, Theorem, theorems};

/// How many ticks a theorem about the reference gets, where it is checked out of its turn.
const SHORT_RUN: usize = 5;

impl Harness {
    /// The program of `case`, with a place for each call, and its history.
    pub(super) fn source<'c>(&self, case: &'c Case, report: &mut Report) -> Holds<(Cow<'c, Program>, History)> {
        if !self.generated {
            let history = meaning(&case.program, case)?;
            if self.explores {
                report.coverage = Coverage::of(case, &history);
            }
            return Ok((Cow::Borrowed(&case.program), history));
        }
        let is_due = |turn: Turn| self.is_due(turn, case);
        let (text, program) = match is_due(Turn::FrontEnd) {
            true => theorems::reads_back(&case.program, case.style()).map(|(text, read)| (Some(text), read))?,
            false => (None, with_places(case.program.clone())),
        };
        let history = meaning(&program, case)?;
        let (start, trace, seed) = (case.inputs.prefix(SHORT_RUN), &history.trace, case.seed);
        let inputs = |turn: Turn| is_due(turn).then(|| if turn.has_whole_run(case) { &case.inputs } else { &start });
        inputs(Turn::Determinism).map_or(Ok(()), |it| theorems::is_deterministic(&program, it, trace))?;
        inputs(Turn::Order).map_or(Ok(()), |it| theorems::order_is_immaterial(&program, it, trace, seed))?;
        inputs(Turn::Prefix).map_or(Ok(()), |it| theorems::prefix_suffices(&program, it, trace, seed))?;
        inputs(Turn::Idleness).map_or(Ok(()), |it| theorems::idle_ticks_change_nothing(&program, it, trace, seed))?;
        inputs(Turn::InPlace).map_or(Ok(()), |it| theorems::restarts_in_place_agree(&program, it, trace))?;
        let refused = text.map(|text| theorems::checker_is_sound(&text, seed)).transpose()?;
        report.coverage = Coverage::in_turns(case, &history, refused, is_due);
        let system = inputs(Turn::System);
        if let Some(plain) = (system.is_some() || self.prover.is_some()).then(|| without_blocks(&program)).flatten() {
            system.map_or(Ok(()), |it| theorems::system_refines_reference(&plain, it, seed))?;
            if let Some(prover) = &self.prover {
                report.proofs = theorems::proofs_are_sound(&program, &history, seed, prover)?;
            }
        }
        Ok((Cow::Owned(program), history))
    }

    /// A case of a campaign gets a sample of the self-checks. One that is shrunk or replayed gets all.
    fn is_due(&self, turn: Turn, case: &Case) -> bool {
        match turn {
            _ if !self.explores => true,
            Turn::Rewording => Turn::rewords(case, self.pipeline.end()),
            _ => turn.falls_on(case),
        }
    }

    /// The reworded text of a case that is right so far, and its case, if that is due.
    pub(super) fn reworded(&self, case: &Case) -> Holds<Option<(String, Case)>> {
        let is_sought = self.sought.is_none_or(|it| it == Theorem::RewordingChangesNothing);
        if !(self.rewords && is_sought && self.is_due(Turn::Rewording, case)) {
            return Ok(None);
        }
        let case = case.with_program(with_places(case.program.clone()));
        let history = History::record(&case.program, &case.inputs);
        theorems::rewording_changes_nothing(&case, &history, self.prover.as_ref()).map(Some)
    }
}

fn meaning(program: &Program, case: &Case) -> Holds<History> {
    lustre::check(program).map_err(|error| Failure::ill_formed(Theorem::IsWellFormed, error))?;
    let history = theorems::has_meaning(program, &case.inputs)?;
    // The clocks within a branch are checked where they are explicit, at the stage `reset`.
    if !program.has_blocks() {
        theorems::clocks_are_aligned(program, &history)?;
    }
    Ok(history)
}

/// Instances are told apart by the places of their calls, and a program that was never read has none.
fn with_places(mut program: Program) -> Program {
    let mut count = 0;
    program.walk_mut(&mut |expr| {
        count += 1;
        expr.span = Span { start: count, end: count };
    });
    program
}

/// `None` if a pass for blocks panics or is wrong, which its own stage will say.
fn without_blocks(program: &Program) -> Option<Cow<'_, Program>> {
    let plain =
        || Some(remove(program)).filter(|plain| matches!(plain, Cow::Borrowed(_)) || lustre::check(plain).is_ok());
    panics::catch(plain).ok().flatten()
}
