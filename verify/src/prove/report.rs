//! What the prover found, as data, as text and as JSON.

use serde_json::{Value as Json, json};
use sheen_frontend::lustre::PropertyKind;
use sheen_frontend::{Name, Role, Sources, counted, join, put};
use sheen_semantics::trace::{chronogram, columns};

use super::Counterexample;
use crate::Place;
use crate::place::{noun, title};

/// The version of the JSON.
const VERSION: u64 = 1;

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
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The node.
    pub node: Name,
    /// One for each property of each instance, but for those that are taken on trust or were proved before.
    pub outcomes: Vec<Outcome>,
    /// If the assumptions are contradictory: for how many ticks they can hold.
    pub longest_run: Option<usize>,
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
    #[error("the solver's counterexample has an irrational number")]
    Irrational,
    #[error("in the solver's counterexample, an undefined value reaches a clock")]
    UndefinedClock,
    #[error("the solver's counterexample does not replay on the reference")]
    NoReplay,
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
    fn name(self) -> &'static str {
        ["valid", "unknown", "falsified"][self as usize]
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

    fn text(&self, sources: &Sources) -> String {
        let (place, is_reachability) = (&self.place, self.place.kind == PropertyKind::Reachable);
        let mut text =
            format!("{:9}  {}: {}\n", self.status().name(), sources.locate(place.span), place.describe(sources));
        let mut details = place.call().map(|_| format!("in {}\n", place.instance(sources))).unwrap_or_default();
        match &self.verdict {
            Verdict::Holds { engine, depth } => {
                put!(details, "{}by {engine}, at depth {depth}\n", if is_reachability { "never reached, " } else { "" })
            }
            Verdict::Unknown { searched, doubt } => {
                put!(details, "no counterexample of {} or fewer; {doubt}\n", counted(searched, "tick"))
            }
            Verdict::Fails { engine, counterexample } => {
                let Counterexample { vars, trace, constants, undefined } = &**counterexample;
                put!(
                    details,
                    "{}at tick {}, by {engine}\n",
                    if is_reachability { "reached " } else { "" },
                    trace.ticks() - 1
                );
                undefined.iter().for_each(|why| {
                    put!(
                        details,
                        "for some value of what is undefined at {} ({})\n",
                        sources.locate(why.span),
                        why.cause
                    )
                });
                constants.iter().for_each(|(name, value)| put!(details, "with {name} = {value}\n"));
                let shown = vars.iter().filter(|(_, var)| var.role != Role::Ghost).map(|(x, _)| x);
                put!(details, "\n{}\n", chronogram(&columns(vars, shown), trace.rows(), 0));
            }
        }
        details.lines().for_each(|line| put!(text, "{}\n", format!("{:11}{line}", "").trim_end()));
        text
    }

    fn json(&self, sources: &Sources) -> Json {
        let (place, at) = (&self.place, sources.locate(self.place.span));
        let (engine, depth, doubt) = match &self.verdict {
            Verdict::Holds { engine, depth } => (Some(engine), *depth, None),
            Verdict::Fails { engine, counterexample } => (Some(engine), counterexample.trace.ticks(), None),
            Verdict::Unknown { searched, doubt } => (None, *searched, Some(doubt.to_string())),
        };
        let counterexample = self.counterexample().map(|found| {
            let constants: serde_json::Map<_, _> =
                found.constants.iter().map(|(name, value)| (name.to_string(), json!(value))).collect();
            let undefined = found.undefined.map(|why| sources.locate(why.span).to_string());
            json!({ "inputs": found.inputs_csv(), "constants": constants, "undefined": undefined })
        });
        json!({
            "name": title(place.name.as_ref(), place.span, sources), "kind": noun(place.kind), "instance": place.instance(sources),
            "file": at.path.to_string_lossy(), "line": at.line, "column": at.column,
            "status": self.status().name(), "engine": engine.map(Engine::to_string), "depth": depth, "doubt": doubt,
            "counterexample": counterexample,
        })
    }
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
        let is_spurious =
            |outcome: &Outcome| matches!(outcome.verdict, Verdict::Unknown { doubt: Doubt::NoReplay, .. });
        !self.contracts.is_empty() && self.outcomes.iter().any(is_spurious)
    }

    fn premises(&self) -> [(&'static str, &'static str, &[Name]); 3] {
        [
            ("imported", "the contracts of the imported", &self.imported),
            ("contracts", "the proved contracts of", &self.contracts),
            ("lemmas", "the proved properties of", &self.lemmas),
        ]
    }
}

impl Report {
    /// Every outcome.
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.analyses.iter().flat_map(|analysis| &analysis.outcomes)
    }

    /// The worst status of all.
    pub fn status(&self) -> Status {
        let vacuous = self.analyses.iter().any(|analysis| analysis.longest_run == Some(0)).then_some(Status::Unknown);
        self.outcomes().map(Outcome::status).chain(vacuous).max().unwrap_or(Status::Valid)
    }

    /// For people. `sources` are those of the program.
    pub fn text(&self, sources: &Sources) -> String {
        let mut text = String::new();
        for analysis in &self.analyses {
            put!(text, "node {}\n", analysis.node);
            for (_, what, nodes) in analysis.premises().into_iter().filter(|(.., nodes)| !nodes.is_empty()) {
                put!(text, "resting on {what} {}\n", join(nodes.iter().map(|node| format!("`{node}`")), ", "));
            }
            if let Some(ticks) = analysis.longest_run {
                put!(
                    text,
                    "the assumptions are contradictory: no run keeps them at tick {ticks}, so nothing is shown from there on\n"
                );
            }
            analysis.outcomes.iter().for_each(|outcome| text += &outcome.text(sources));
            text += if text.ends_with("\n\n") { "" } else { "\n" };
        }
        let count = |status: Status| {
            format!("{} {}", self.outcomes().filter(|it| it.status() == status).count(), status.name())
        };
        text + &join([Status::Valid, Status::Falsified, Status::Unknown].map(count), ", ") + "\n"
    }

    /// For programs: one JSON object.
    pub fn json(&self, sources: &Sources) -> String {
        let analysis = |analysis: &Analysis| {
            let premises = analysis
                .premises()
                .map(|(key, _, nodes)| (key.to_owned(), nodes.iter().map(Name::as_str).collect::<Json>()));
            let properties: Json = analysis.outcomes.iter().map(|outcome| outcome.json(sources)).collect();
            json!({ "node": analysis.node.as_str(), "rests_on": serde_json::Map::from_iter(premises), "longest_run": analysis.longest_run, "properties": properties })
        };
        let nodes: Json = self.analyses.iter().map(analysis).collect();
        format!(
            "{:#}\n",
            json!({ "version": VERSION, "status": self.status().name(), "seconds": self.seconds, "nodes": nodes })
        )
    }
}
