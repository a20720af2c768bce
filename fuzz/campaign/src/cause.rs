//! Putting a failure down to the causes that are known.
//!
//! What a tool says as it fails is the signature of its cause. A wrong value has none, nor has a hang: it is put down to a
//! cause only if the program has the trigger of that cause, and no longer fails so once the trigger is taken out.

use std::sync::Arc;

use sheen_case::Case;
use sheen_cause::Trigger;
use sheen_harness::{Failure, Harness};

/// How many times triggers are taken out of one case, in search of what is behind them.
const MOST_ROUNDS: usize = 4;

/// A distinct fault.
#[derive(Debug)]
pub(crate) struct Cause {
    /// How its shrunk case fails.
    pub failure: Failure,
    pub trigger: Trigger,
    /// Whether it was found before this campaign.
    pub is_known: bool,
}

/// The causes so far.
pub(crate) type Causes = Arc<Vec<Arc<Cause>>>;

/// What a failure comes to.
#[derive(Default)]
pub(crate) struct Explanation {
    /// The positions of the causes that it is put down to.
    pub causes: Vec<usize>,
    /// What is left, which has none of them.
    pub rest: Option<(Case, Failure)>,
}

/// The trigger of a shrunk `case` that gives `failure`. Once `stop` says so, no more experiments are made.
pub(crate) fn trigger(harness: &Harness, case: &Case, failure: &Failure, stop: impl Fn() -> bool) -> Trigger {
    let (harness, was_admitted) = (harness.until(failure), harness.admits(case));
    Trigger::learn(case, &mut |other| {
        !stop() && (!was_admitted || harness.admits(other)) && harness.fails_like(other, failure).is_some()
    })
}

/// The positions of the causes that are `wanted` and whose triggers `case` has.
pub(crate) fn present(causes: &[Arc<Cause>], case: &Case, wanted: impl Fn(&Cause) -> bool) -> Vec<usize> {
    let positions = Vec::from_iter((0..causes.len()).filter(|&n| wanted(&causes[n])));
    Trigger::among(positions.iter().map(|&n| &causes[n].trigger), case).into_iter().map(|n| positions[n]).collect()
}

/// `case` without the triggers of the causes at these `positions`, if it can be given to what is under test.
pub(crate) fn without(harness: &Harness, causes: &[Arc<Cause>], positions: &[usize], case: &Case) -> Option<Case> {
    let mut rest = case.clone();
    // To take one out may put another in.
    for _ in 0..MOST_ROUNDS {
        let left = Trigger::among(positions.iter().map(|&n| &causes[n].trigger), &rest);
        for trigger in left.iter().map(|&n| &causes[positions[n]].trigger) {
            rest = trigger.taken_out_of(&rest).unwrap_or(rest);
        }
        if left.is_empty() {
            break;
        }
    }
    (rest.program != case.program).then(|| harness.trimmed(rest))?
}

/// Puts the `failure` of `case` down to `causes`, and then whatever is behind those that are known.
pub(crate) fn explain(harness: &Harness, causes: &[Arc<Cause>], mut case: Case, mut failure: Failure) -> Explanation {
    let mut found = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let signed = causes.iter().position(|it| failure.is_signed && it.failure.is_like(&failure));
        found.extend(signed);
        if signed.is_some_and(|n| !causes[n].is_known) {
            return Explanation { causes: found, rest: None };
        }
        let suspects = present(causes, &case, |it| !failure.is_signed && it.failure.is_like(&failure));
        if signed.is_none() && suspects.is_empty() {
            break;
        }
        // The other known triggers go too, or each would take a run of its own.
        let gone = [present(causes, &case, |it| it.is_known), suspects.clone()].concat();
        let pinned = harness.until(&failure);
        match (again(&pinned, without(harness, causes, &gone, &case), &failure), signed) {
            (Some((_, Some(next))), Some(_)) if next.is_like(&failure) => {
                return Explanation { causes: found, rest: None };
            }
            (None, Some(_)) => return Explanation { causes: found, rest: None },
            (None, None) => break,
            (Some((rest, next)), _) => {
                let is_cured = next.as_ref().is_none_or(|next| !next.is_like(&failure));
                found.extend(is_cured.then(|| culprit(&pinned, causes, &suspects, &case, &failure)).flatten());
                let Some(next) = next else { return Explanation { causes: found, rest: None } };
                (case, failure) = (rest, next);
            }
        }
    }
    let signed = causes.iter().position(|it| failure.is_signed && it.failure.is_like(&failure));
    found.extend(signed);
    Explanation { causes: found, rest: signed.is_none().then_some((case, failure)) }
}

/// Runs what is left of a case, unless that is too short to show `failure`.
fn again(harness: &Harness, rest: Option<Case>, failure: &Failure) -> Option<(Case, Option<Failure>)> {
    let rest = rest.filter(|it| failure.tick.is_none_or(|tick| tick < it.inputs.ticks()))?;
    let report = harness.check(&rest).ok().filter(|it| failure.tick.is_none_or(|tick| tick < it.ticks))?;
    Some((rest, report.failures.into_iter().next()))
}

/// Which of the `suspects` is to blame, given that `case` does not fail so without them all.
fn culprit(
    harness: &Harness,
    causes: &[Arc<Cause>],
    suspects: &[usize],
    case: &Case,
    failure: &Failure,
) -> Option<usize> {
    let (&last, others) = suspects.split_last()?;
    let is_first_to_show = |&&n: &&usize| {
        let rest = without(harness, causes, &[n], case);
        again(harness, rest, failure)
            .is_some_and(|(_, next)| next.is_none_or(|next| !next.is_like(failure) || next.tick > failure.tick))
    };
    Some(others.iter().take(MOST_ROUNDS).find(is_first_to_show).copied().unwrap_or(last))
}
