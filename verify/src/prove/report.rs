//! What the prover found.

use sheen_language::lustre::PropertyKind;
use sheen_language::{Name, Undefined, Vars};
use sheen_trace::Trace;

use super::Circular;
use crate::{Mishap, Place};

/// What came of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each main node that has a property.
    pub analyses: Vec<Analysis>,
    /// How long it took.
    pub seconds: f64,
}

/// What came of one main node.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analysis {
    /// The node.
    pub node: Name,
    /// Whether the time ran out before its transition system was made, so that it has no outcomes.
    pub is_unfinished: bool,
    /// One for each property of each instance, but for those that are taken on trust or were proved before.
    pub outcomes: Vec<Outcome>,
    /// Whether it takes an assertion or an assumption on trust.
    pub is_assuming: bool,
    /// Those that read its outputs.
    pub circular: Vec<Circular>,
    /// If the assumptions are contradictory: for how many ticks they can hold.
    pub longest_run: Option<usize>,
    /// The failures of the solver. Each costs at most the verdicts that it had not given.
    pub mishaps: Vec<Mishap>,
    /// The nodes without a body, whose contracts are trusted.
    pub imported: Vec<Name>,
    /// The nodes that are replaced by their proved contracts.
    pub contracts: Vec<Name>,
    /// The other nodes whose proved properties are assumed.
    pub lemmas: Vec<Name>,
}

/// What came of one property of one instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The property.
    pub place: Place,
    /// Whether it always holds; for a reachability check, whether its negation does.
    pub verdict: Verdict,
}

/// Whether a formula holds at every tick of every run.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It does.
    Holds {
        /// What proved it.
        engine: Engine,
        /// How many ticks the step of the induction assumes.
        depth: usize,
    },
    /// It does not.
    Fails {
        /// What found out.
        engine: Engine,
        /// The run that shows it.
        counterexample: Box<Counterexample>,
    },
    /// Neither was shown.
    Unknown {
        /// For how many ticks from the start it holds.
        searched: usize,
        /// Why no more is known.
        doubt: Doubt,
    },
}

/// A way to settle a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the text of each says it")]
pub enum Engine {
    #[error("bounded model checking")]
    Bounded,
    #[error("simulation")]
    Simulation,
    #[error("k-induction")]
    Induction,
    #[error("guessed invariants")]
    Invariants,
    #[error("Horn clauses")]
    Horn,
}

/// Why a property is not settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the text of each says it")]
pub enum Doubt {
    #[error("the time ran out")]
    Time,
    #[error("the solver cannot tell")]
    Solver,
    #[error("the solver failed")]
    Mishap,
    #[error("the solver's counterexample has an irrational number")]
    Irrational,
    #[error("in the solver's counterexample, an undefined value reaches a clock")]
    UndefinedClock,
    #[error("the solver's counterexample does not replay on the reference")]
    NoReplay,
    #[error("the solver's counterexample has made up the value of an external function, and does not replay")]
    External,
    #[error("the solver's counterexample rests on an external function that has no code; `--link` gives it some")]
    Unlinked,
    #[error("it holds only while the assumptions can, and they are contradictory")]
    Contradiction,
    #[error("it holds only under an assumption on an output")]
    AssumedOutput,
    #[error("no counterexample at the sizes that were tried")]
    StandIn,
}

/// A verdict in a word, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The property holds.
    Valid,
    /// It is not known to hold, or holds only because no run keeps the assumptions.
    Unknown,
    /// It does not hold.
    Falsified,
}

impl Status {
    pub(super) fn name(self) -> &'static str {
        ["valid", "unknown", "falsified"][self as usize]
    }
}

impl Verdict {
    /// Whether the solver had a counterexample that the reference does not have.
    pub(super) fn is_spurious(&self) -> bool {
        matches!(self, Verdict::Unknown { doubt: Doubt::NoReplay | Doubt::UndefinedClock | Doubt::External, .. })
    }
}

impl Outcome {
    /// Its verdict in a word.
    pub fn status(&self) -> Status {
        match (&self.verdict, self.place.kind == PropertyKind::Reachable) {
            (Verdict::Unknown { .. }, _) => Status::Unknown,
            (Verdict::Holds { .. }, false) | (Verdict::Fails { .. }, true) => Status::Valid,
            _ => Status::Falsified,
        }
    }

    /// The run that falsifies it, or that a reachability check asks for.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        match &self.verdict {
            Verdict::Fails { counterexample, .. } => Some(counterexample),
            _ => None,
        }
    }
}

/// A run of the reference, at the last tick of which a property does not hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The variables of the main node.
    pub vars: Vars,
    /// What the reference gives them.
    pub trace: Trace,
    /// Each constant that is declared without a value, with the text of the one that it has here.
    pub constants: Vec<(Name, String)>,
    /// If the reference has the property undefined rather than false: the undefined value, which the solver has chosen.
    pub undefined: Option<Undefined>,
}

impl Counterexample {
    /// Its inputs, as a trace that `sheen run` reads.
    pub fn inputs_csv(&self) -> String {
        self.trace.to_csv(&self.vars, self.vars.input_ids())
    }
}

impl Analysis {
    /// Whether a counterexample may be due to a contract that says less than its body does.
    pub(super) fn is_too_abstract(&self) -> bool {
        !self.contracts.is_empty() && self.outcomes.iter().any(|outcome| outcome.verdict.is_spurious())
    }

    /// This analysis, with the verdicts of an `earlier` one of the same node where it has none.
    pub(super) fn or(mut self, earlier: Analysis) -> Analysis {
        if self.is_unfinished {
            return earlier;
        }
        let mishaps: Vec<Mishap> = earlier.mishaps.into_iter().filter(|it| !self.mishaps.contains(it)).collect();
        self.mishaps.extend(mishaps);
        for known in earlier.outcomes.into_iter().filter(|it| it.status() != Status::Unknown) {
            let open = self.outcomes.iter_mut().find(|it| it.place == known.place && it.status() == Status::Unknown);
            open.into_iter().for_each(|open| open.verdict = known.verdict.clone());
        }
        self
    }
}

impl Report {
    /// Every counterexample.
    pub fn counterexamples_mut(&mut self) -> impl Iterator<Item = &mut Counterexample> {
        self.analyses.iter_mut().flat_map(|analysis| &mut analysis.outcomes).filter_map(|outcome| {
            match &mut outcome.verdict {
                Verdict::Fails { counterexample, .. } => Some(&mut **counterexample),
                _ => None,
            }
        })
    }

    /// Every outcome.
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.analyses.iter().flat_map(|analysis| &analysis.outcomes)
    }
}
