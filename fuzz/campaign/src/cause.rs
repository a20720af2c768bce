//! Putting a failure down to the causes that are known.
//!
//! What a tool says as it fails is the signature of its cause. A wrong value has none, nor has a hang: it is put down to a
//! cause only if the program has the trigger of that cause, and no longer fails so once the trigger is taken out.

use std::sync::Arc;

use sheen_case::Case;
use sheen_cause::Trigger;
use sheen_harness::{Failure, Harness, Report};
use sheen_outside::USUAL;
use sheen_semantics::Reference;
use sheen_shrink::with_fewer_outputs;
use sheen_trace::{RandomInputs, Temper, Trace};

/// How many times triggers are taken out of one case, in search of what is behind them.
const MOST_ROUNDS: usize = 4;

/// How many parts of a case are tried, where the tool fails on the whole before it gives a value.
const MOST_PARTS: usize = 6;

/// Where a finding is in the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    /// Among those that were found before this campaign.
    Known(usize),
    New(usize),
}

/// A form of a fault. A fault has one for each of its triggers.
#[derive(Clone, Debug)]
pub(crate) struct Cause {
    /// Its finding.
    pub place: Place,
    /// How its shrunk case fails.
    pub failure: Failure,
    pub trigger: Trigger,
    /// The [hazards](Trigger::hazards) of the case of its finding.
    pub hazards: Trigger,
    /// Whether this form was found before this campaign.
    pub is_stored: bool,
    /// Whether a wider trigger has taken the place of this one.
    pub is_superseded: bool,
    /// The variant of the tool whose own wrong values are all put down to it, if a person has said so.
    pub variant: Option<String>,
}

impl Cause {
    /// The first form of the finding at `place`, whose shrunk case is `case`.
    pub fn new(place: Place, case: &Case, failure: Failure, trigger: Trigger) -> Cause {
        let (hazards, is_stored) = (trigger.hazards(case), matches!(place, Place::Known(_)));
        Cause { place, failure, trigger, hazards, is_stored, is_superseded: false, variant: None }
    }

    pub fn is_known(&self) -> bool {
        matches!(self.place, Place::Known(_))
    }

    /// Whether a run of the tool as `variant` may show it. What the usual commands get wrong, any variant may.
    pub fn is_shown_by(&self, variant: Option<&str>) -> bool {
        self.failure.variant.as_deref().zip(variant).is_none_or(|(its, other)| its == USUAL || its == other)
    }

    /// Whether it fails as `other` does, and in each variant that `other` does.
    pub fn covers(&self, other: &Cause) -> bool {
        self.failure.is_akin(&other.failure) && self.is_shown_by(other.failure.variant.as_deref().map(String::as_str))
    }

    /// Whether the shrunk case of `other` shows a form of this fault.
    pub fn has_form(&self, other: &Cause) -> bool {
        let (failure, family) = (&other.failure, other.trigger.family());
        // What the usual commands get right is no form of what they get wrong.
        let is_as_wide =
            failure.variant.as_deref().is_none_or(|it| it == USUAL) || failure.variant == self.failure.variant;
        match () {
            _ if failure.has_signature => self.failure.is_like(failure),
            // Memory that is overwritten gives a crash in one case, and a wrong value in the next.
            _ if !self.trigger.is_empty() && self.trigger == other.trigger && is_as_wide => true,
            _ if self.hazards.is_part_of(&other.hazards) && is_as_wide && self.failure.is_akin(failure) => true,
            // Experiments have shown that this fault needs what the other does without.
            _ if other.trigger.asks_less_than(&self.trigger) => false,
            _ if family.is_some() => self.failure.is_akin(failure) && self.trigger.family() == family && is_as_wide,
            _ => self.failure.is_like(failure) && self.trigger == other.trigger,
        }
    }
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
    /// Whether values were compared in what was left behind those causes.
    pub has_compared: bool,
    /// A case with the signature of the cause at this position, and with no trigger to take out.
    pub new_form: Option<(usize, Case, Failure)>,
}

/// The trigger of a shrunk `case` that gives `failure`. Once `stop` says so, no more experiments are made.
pub(crate) fn trigger(harness: &Harness, case: &Case, failure: &Failure, stop: impl Fn() -> bool) -> Trigger {
    let (harness, was_admitted) = (harness.hasty(failure), harness.admits(case));
    Trigger::learn(case, &mut |other| {
        !stop() && (!was_admitted || harness.admits(other)) && harness.fails_like(other, failure).is_some()
    })
}

/// The positions of the causes that are `wanted` and whose triggers `case` has.
pub(crate) fn present(causes: &[Arc<Cause>], case: &Case, wanted: impl Fn(&Cause) -> bool) -> Vec<usize> {
    let positions = Vec::from_iter((0..causes.len()).filter(|&n| !causes[n].is_superseded && wanted(&causes[n])));
    Trigger::among(positions.iter().map(|&n| &causes[n].trigger), case).into_iter().map(|n| positions[n]).collect()
}

/// `case` without the triggers of the causes that are `wanted`, if it has any.
pub(crate) fn without(causes: &[Arc<Cause>], case: &Case, wanted: impl Fn(&Cause) -> bool) -> Option<Case> {
    let chosen = causes.iter().filter(|it| !it.is_superseded && wanted(it));
    let triggers = Vec::from_iter(chosen.map(|it| &it.trigger));
    (!triggers.is_empty()).then(|| Trigger::all_taken_out_of(&triggers, case))?
}

/// Puts the `failure` of `case` down to `causes`, and then whatever is behind those.
pub(crate) fn explain(harness: &Harness, causes: &[Arc<Cause>], mut case: Case, mut failure: Failure) -> Explanation {
    let mut all = Explanation::default();
    for round in 0..=MOST_ROUNDS {
        if let Some((cause, usual)) = in_the_usual_way(harness, causes, &case, &failure) {
            all.has_compared |= usual.has_compared();
            let next = usual.failures.into_iter().next();
            all.causes.extend(next.is_none().then_some(cause));
            let Some(next) = next else { return all };
            failure = next;
        }
        let signed = causes.iter().position(|it| failure.has_signature && it.failure.is_like(&failure));
        all.causes.extend(signed);
        if signed.is_some() && (round == MOST_ROUNDS || failure.outsider.is_none()) {
            return all;
        }
        // A crash of one variant leaves the usual commands to compare values.
        if let Some(cause) = signed.filter(|_| failure.variant.as_deref().is_some_and(|it| it != USUAL))
            && let Ok(usual) = harness.until(&failure).with_variant(Some(USUAL)).check(&case)
            && !fails_like(&usual, &failure)
        {
            all.has_compared |= usual.has_compared();
            if present(causes, &case, |it| it.failure.is_like(&failure)).is_empty() {
                all.new_form.get_or_insert((cause, case.clone(), failure));
            }
            let Some(next) = usual.failures.into_iter().next() else { return all };
            failure = next;
            continue;
        }
        let suspects = present(causes, &case, |it| !failure.has_signature && it.failure.is_akin(&failure));
        if signed.is_none() && (suspects.is_empty() || round == MOST_ROUNDS) {
            break;
        }
        // The other triggers go too, or each would take a run of its own.
        let is_gone = |it: &Cause| it.is_known() || it.failure.has_signature || it.failure.is_akin(&failure);
        let pinned = harness.until(&failure);
        let mut behind = again(&pinned, without(causes, &case, is_gone), &failure);
        if let Some(cause) = signed.filter(|_| behind.as_ref().is_none_or(|(_, report)| fails_like(report, &failure))) {
            // The tool has looked at no value. It may take a part of the program.
            let whole = behind.map_or(case.clone(), |(rest, _)| rest);
            let parts =
                with_fewer_outputs(&whole).take(MOST_PARTS).filter_map(|part| again(&pinned, Some(part), &failure));
            behind = parts.into_iter().find(|(_, report)| !fails_like(report, &failure));
            all.new_form.get_or_insert((cause, whole.clone(), failure.clone()));
        }
        let Some((rest, report)) = behind else {
            all.rest = signed.is_none().then_some((case, failure));
            return all;
        };
        all.has_compared |= report.has_compared();
        let next = report.failures.into_iter().next();
        let is_cured = next.as_ref().is_none_or(|next| !next.is_akin(&failure));
        all.causes.extend(is_cured.then(|| culprit(&pinned, causes, &suspects, &case, &failure)).flatten());
        let Some(next) = next else { return all };
        (case, failure) = (rest, next);
    }
    Explanation { rest: Some((case, failure)), ..all }
}

/// If `failure` is a wrong value in the variant of one of `causes`: which, and what comes of `case` without that variant.
fn in_the_usual_way(
    harness: &Harness,
    causes: &[Arc<Cause>],
    case: &Case,
    failure: &Failure,
) -> Option<(usize, Report)> {
    let variant = failure.variant.as_deref().filter(|it| failure.is_wrong_trace() && **it != USUAL)?;
    let cause = causes.iter().position(|it| it.variant.as_ref() == Some(variant))?;
    Some((cause, harness.until(failure).with_variant(Some(USUAL)).check(case).ok()?))
}

fn fails_like(report: &Report, failure: &Failure) -> bool {
    report.failures.iter().any(|it| it.is_like(failure))
}

/// Runs what is left of a case, unless that is too short to show `failure`.
fn again(harness: &Harness, rest: Option<Case>, failure: &Failure) -> Option<(Case, Report)> {
    let rest = harness.trimmed(rest?).filter(|it| failure.tick.is_none_or(|tick| tick < it.inputs.ticks()))?;
    let report = harness.check(&rest).ok().filter(|it| failure.tick.is_none_or(|tick| tick < it.ticks))?;
    Some((rest, report))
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
        let rest = without(&causes[n..=n], case, |_| true);
        again(harness, rest, failure).is_some_and(|(_, it)| {
            it.failures.first().is_none_or(|next| !next.is_akin(failure) || next.tick > failure.tick)
        })
    };
    Some(others.iter().take(MOST_ROUNDS).find(is_first_to_show).copied().unwrap_or(last))
}

/// Whether two programs with one interface give the same outputs on some random inputs.
pub(crate) fn means_the_same(a: &Case, b: &Case) -> bool {
    let sides =
        |case: &Case| Vec::from_iter(case.vars().interface().iter().map(|var| (var.role, var.ty.clone(), var.clock)));
    let outputs = |case: &Case, inputs: &Trace| {
        let (trace, _) = Trace::record(&mut Reference::new(&case.program, case.program.main), inputs);
        trace.to_csv(a.vars(), a.vars().output_ids())
    };
    let random = |seed| Trace::from_iter(RandomInputs::new(a.vars(), seed, Temper::Mild).take(12));
    sides(a) == sides(b) && (0..4).map(random).all(|inputs| outputs(a, &inputs) == outputs(b, &inputs))
}
