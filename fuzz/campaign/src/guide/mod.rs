//! Guidance: a case that reaches something new in the pass or the tool is kept, and later cases are made from it.
//!
//! It is the loop of AFL, with mutations that keep a program valid, as in GrayC (Even-Mendoza and others, 2023).

mod corpus;
mod signal;
mod tactic;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use sheen_case::Case;
use sheen_generate::{Config, Feature, Features, Size, Source};
use sheen_harness::{Error, Outsider, Report};
use sheen_inputs::Aimed;
use sheen_mutate::Mutant;
use sheen_outside::needs;
use sheen_trace::Temper;

pub use corpus::Corpus;
pub use signal::Signal;
use tactic::{Tactic, Tactics};

/// Among how many kept cases the one with the rarest discovery is chosen.
const TOURNAMENT: usize = 4;

/// How many equations a case may have and still be mutated. A larger one is slow, and a mutation changes little in it.
const LARGEST_PARENT: usize = 150;

/// What guidance has come to, in a report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Guidance {
    /// What was counted.
    pub signal: Signal,
    /// The seconds at which the count grew, each with the count.
    pub curve: Vec<(f64, u64)>,
    /// For each way to make a case: how many of its cases were kept.
    pub kept: BTreeMap<String, u64>,
    /// How many cases were removed from the corpus, since smaller ones reach all that they do.
    pub removed: u64,
}

impl Guidance {
    /// How many edges or shapes were reached.
    pub fn reached(&self) -> u64 {
        self.curve.last().map_or(0, |(_, count)| *count)
    }
}

/// Where a case is from.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// The corpus, at this position.
    Stored(usize),
    Made(Tactic),
}

impl Origin {
    /// Whether the case keeps the triggers of the known findings.
    pub fn is_unsteered(self) -> bool {
        matches!(self, Origin::Stored(_) | Origin::Made(Tactic::Unsteered))
    }
}

/// What the next case is to be.
pub(crate) enum Plan {
    Ready(Case),
    Generate(Config),
}

struct Kept {
    case: Case,
    /// What it was the first to reach.
    discoveries: Vec<u32>,
}

#[derive(Default)]
struct State {
    signal: Option<Signal>,
    /// How many cases have reached each edge or shape.
    hits: FxHashMap<u32, u32>,
    kept: Vec<Arc<Kept>>,
    tactics: Tactics,
    /// How many cases of the corpus have been given out, and what each has reached.
    given: usize,
    replayed: BTreeMap<usize, Vec<u32>>,
    curve: Vec<(f64, u64)>,
    tally: BTreeMap<String, u64>,
}

pub(crate) struct Guide<'c> {
    /// The pass or the tool.
    subject: &'c dyn Outsider,
    corpus: Option<&'c Corpus>,
    state: Mutex<State>,
}

impl State {
    /// A kept case. What few others reach is near to what none has.
    fn parent(&self, rng: &mut Rng) -> Option<Arc<Kept>> {
        let rarest = |it: &&Arc<Kept>| it.discoveries.iter().map(|edge| self.hits[edge]).min();
        (0..TOURNAMENT).filter_map(|_| rng.choice(&self.kept)).min_by_key(rarest).cloned()
    }
}

impl<'c> Guide<'c> {
    pub fn new(subject: &'c dyn Outsider, corpus: Option<&'c Corpus>) -> Guide<'c> {
        Guide { subject, corpus, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next case of the corpus; or once all have been run, one that is made within `config`.
    pub fn plan(&self, config: &Config, mut rng: Rng) -> (Origin, Plan) {
        let (mut state, mut own) = (self.state(), config.clone());
        while let Some((_, case)) = self.corpus.and_then(|it| it.cases.get(state.given)) {
            state.given += 1;
            if is_within(case, config) {
                return (Origin::Stored(state.given - 1), Plan::Ready(case.clone()));
            }
        }
        let (tactic, parents) = (state.tactics.choose(&mut rng), [state.parent(&mut rng), state.parent(&mut rng)]);
        drop(state);
        let some =
            |rng: &mut Rng, one_in: u8| Features::from_iter(config.features.iter().filter(|_| rng.u8(..one_in) == 0));
        let narrowed = |features: Features| {
            // The edges of the types are no construct.
            let features = Features::meant_by(features.iter().chain([Feature::Boundaries])).with_prerequisites();
            Features::from_iter(config.features.iter().filter(|&it| features.has(it)))
        };
        own.source = match tactic {
            Tactic::Usual => config.source,
            Tactic::Idioms => config.source.or(Some(Source::Idioms)),
            Tactic::Enumerated => config.source.or(Some(Source::Small)),
            _ => config.source.or(Some(Source::Random)),
        };
        match (tactic, parents) {
            (Tactic::Small, _) => own.size = config.size.or(Some(Size::Small)),
            (Tactic::Large, _) => own.size = config.size.or(Some(Size::Large)),
            (Tactic::FewFeatures, _) => own.features = narrowed(some(&mut rng, 3)),
            (Tactic::Alike, [Some(parent), _]) => {
                own.features = narrowed(needs(&parent.case.program).with(some(&mut rng, 12)))
            }
            (Tactic::Mutated | Tactic::Enclosed | Tactic::Crossed, [Some(parent), Some(donor)]) => {
                if let Some(case) = mutated(tactic, [&parent.case, &donor.case], config, rng) {
                    return (Origin::Made(tactic), Plan::Ready(case));
                }
            }
            _ => {}
        }
        (Origin::Made(tactic), Plan::Generate(own))
    }

    /// Takes what came of a `case`: its `report`, and the `edges` that it reached. It took `time`, and the campaign has so far
    /// taken `elapsed`.
    pub fn observe(
        &self,
        (origin, case): (Origin, &Case),
        (report, edges): (&Report, Vec<u32>),
        [time, elapsed]: [Duration; 2],
    ) -> Result<(), Error> {
        let signal = *self.state().signal.get_or_insert(if edges.is_empty() { Signal::Shapes } else { Signal::Edges });
        let reached = if signal == Signal::Edges { edges } else { signal::shapes(case, report) };
        let mut state = self.state();
        let discoveries = Vec::from_iter(reached.iter().copied().filter(|it| !state.hits.contains_key(it)));
        reached.iter().for_each(|&edge| *state.hits.entry(edge).or_default() += 1);
        let name = match origin {
            Origin::Stored(position) => {
                state.replayed.insert(position, reached);
                "corpus".to_owned()
            }
            Origin::Made(tactic) => {
                state.tactics.record(tactic, discoveries.len(), time);
                tactic.to_string()
            }
        };
        if discoveries.is_empty() {
            return Ok(());
        }
        let point = ((elapsed.as_secs_f64() * 10.0).round() / 10.0, state.hits.len() as u64);
        state.curve.pop_if(|last| last.0 >= point.0);
        state.curve.push(point);
        *state.tally.entry(name).or_default() += 1;
        // The mutants of a failure would only fail again.
        let is_parent = report.failures.is_empty() && case.equations() <= LARGEST_PARENT;
        state.kept.extend(is_parent.then(|| Arc::new(Kept { case: case.clone(), discoveries })));
        drop(state);
        match (self.corpus, origin) {
            (Some(corpus), Origin::Stored(position)) => corpus.add(&corpus.cases[position].1, self.subject),
            (Some(corpus), _) => corpus.add(case, self.subject),
            (None, _) => Ok(()),
        }
    }

    /// Minimizes the corpus, and says what guidance has come to; unless no case was run.
    pub fn finish(&self) -> Result<Option<Guidance>, Error> {
        let State { signal, replayed, curve, tally: kept, .. } = std::mem::take(&mut *self.state());
        let (Some(signal), mut seen) = (signal, FxHashSet::default()) else { return Ok(None) };
        // A case gives way only to smaller ones, so shards that share the folder never remove what each other relies on.
        let adds_nothing =
            |(_, reached): &(usize, Vec<u32>)| reached.iter().filter(|&&it| seen.insert(it)).count() == 0;
        let redundant = Vec::from_iter(replayed.into_iter().filter(adds_nothing).map(|(position, _)| position));
        let removed = self.corpus.map(|it| it.prune(self.subject, signal, &redundant)).transpose()?.unwrap_or(0) as u64;
        Ok(Some(Guidance { signal, curve, kept, removed }))
    }
}

/// Whether `case` has only what `config` allows.
fn is_within(case: &Case, config: &Config) -> bool {
    let (dialect, allowed) = (case.program.dialect, config.features);
    // A `merge` is allowed with the clocks, and whether `nil` reaches an output is for a run to tell.
    let is_implied = |it: Feature| it == Feature::Undefined || (it == Feature::Merges && allowed.has(Feature::Clocks));
    config.dialects().contains(&dialect) && needs(&case.program).iter().all(|it| allowed.has(it) || is_implied(it))
}

/// `parent` after a few mutations, with new inputs.
fn mutated(tactic: Tactic, [parent, donor]: [&Case; 2], config: &Config, mut rng: Rng) -> Option<Case> {
    let temper = if config.features.has(Feature::Boundaries) { Temper::Wild } else { Temper::Mild };
    let (mut mutant, donors) =
        (Mutant::new(parent.program.clone(), rng.u64(..), temper), std::slice::from_ref(&donor.program));
    let has_blocks = config.allowed_in(parent.program.dialect).has(Feature::Blocks);
    let is_changed = match tactic {
        Tactic::Enclosed if has_blocks => mutant.enclose(),
        Tactic::Crossed => mutant.cross(&donor.program),
        _ => {
            (0..rng.usize(1..=5))
                .filter(|_| if rng.u8(..4) == 0 { mutant.keep(&parent.inputs) } else { mutant.change(donors) })
                .count()
                > 0
        }
    };
    let seed = rng.u64(..);
    let inputs = Aimed::new(&mutant.program, temper).trace(seed, parent.inputs.ticks().clamp(20, 60));
    Some(Case { program: mutant.program, inputs, seed }).filter(|case| is_changed && is_within(case, config))
}
