//! What the reference says of a case, which every stage is held to.

use sheen_backend::{Code, Stage};
use sheen_inputs::Aimed;
use sheen_inputs::numbers::is_tame;
use sheen_language::lustre::{Node, Program};
use sheen_language::{Role, Value};
use sheen_semantics::{Reference, Sample, Stuck};
use sheen_shapes::Place;
use sheen_trace::{History, Temper, Trace};
use sheen_verify::{Prover, Status};

use crate::theorems::Holds;
use crate::{Report, Theorem, Writes, theorems};

/// What the reference says of a case, how an outsider is to be held to that, and what comes of it.
pub struct Oracle<'a> {
    /// The program.
    pub source: &'a Program,
    /// What each stage must give.
    pub expected: Expected,
    /// How an outsider is tried.
    pub options: Options,
    /// What an outsider has found beside a failure.
    pub outcome: Outcome,
}

/// A run of the reference.
pub struct Expected {
    /// The name of the main node, and those of its variables that are compared.
    pub main: Node,
    /// The inputs, as far as the reference ran.
    pub inputs: Trace,
    /// What it gave.
    pub trace: Trace,
}

/// How an outsider is tried.
#[derive(Clone, Default)]
pub struct Options {
    /// The seed of the case.
    pub seed: u64,
    /// Whether the case is one of a campaign.
    pub explores: bool,
    /// Whether the code that the outsider makes is wanted.
    pub records: bool,
    /// The one variant of a tool's commands to run, if not each.
    pub variant: Option<Box<str>>,
    /// The theorem whose failure is being looked for, if what a tool says tells that failure and no other matters.
    pub sought: Option<Theorem>,
    /// Whether the quick commands of a tool are used.
    pub quick: crate::Quick,
    /// What proves that a program which an outside pass has changed refines the source, if that is asked for.
    pub prover: Option<Prover>,
}

/// What an outsider has found beside a failure.
#[derive(Default)]
pub struct Outcome {
    /// What it adds to the shares of the coverage.
    pub shares: Vec<(&'static str, bool)>,
    /// What came of each proof.
    pub proofs: Vec<Status>,
    /// Whether a pass has changed the program.
    pub is_changed: bool,
    /// Where, if the case is one of a campaign.
    pub places: Vec<Place>,
    /// The code that it has made, if that is wanted.
    pub made: Option<String>,
    /// What its argument initialization cost.
    pub writes: Option<Writes>,
    /// Whether the expected run is on further inputs, and not on those of the case.
    pub(crate) has_other_inputs: bool,
}

impl Expected {
    /// `actual` refines it, and went on as long.
    pub fn is_refined_by(&self, actual: &Trace, stuck: Option<&Stuck>) -> Holds {
        theorems::refines_reference(&self.main, &self.trace, actual, stuck)
    }

    /// Well-formed `code` refines it, under the semantics of `stage`.
    pub fn is_met_by(&self, stage: Stage, code: &Code) -> Holds {
        let Some(mut machine) = code.machine(stage) else { return Ok(()) };
        machine.narrow(self.main.vars.count());
        let (actual, stuck) = Trace::record(machine.as_mut(), &self.inputs);
        self.is_refined_by(&actual, stuck.as_ref())
    }

    /// The same, where only the inputs and the outputs are compared.
    pub fn interface(&self) -> Expected {
        let main = self.main.with_body(self.main.vars.interface().iter().cloned().collect(), Vec::new());
        Expected { main, inputs: self.inputs.clone(), trace: self.trace.clone() }
    }
}

/// The ticks of the further traces. Short ones have more first ticks, and a long one runs a counter past a byte.
const FURTHER_TICKS: [usize; 13] = [3, 3, 3, 4, 4, 4, 6, 6, 12, 12, 24, 60, 300];

/// How many operators times ticks one of those may come to, on average. A counter is as plain to see in a small program, so a
/// larger one gets its long traces only by chance.
const FURTHER_WORK: u64 = 20_000;

fn is_unknown(value: &Value) -> bool {
    !value.is_defined() && value.parts().iter().all(is_unknown)
}

impl<'a> Oracle<'a> {
    /// The oracle whose `history` that is. `report` learns how much there is to compare.
    pub fn new(source: &'a Program, inputs: &Trace, history: &History, report: &mut Report) -> Oracle<'a> {
        let (Node { name, vars, .. }, expected) = (source.main(), history.trace.clone());
        let values = || vars.output_ids().flat_map(|y| expected.stream(y)).filter_map(|sample| sample.value());
        report.undefined = values().filter(|value| !value.is_defined()).count();
        if report.undefined > 0 {
            report.undefined_outputs = sheen_trace::undefined_outputs(vars, expected.rows());
        }
        let is_idle = inputs.rows().take(expected.ticks()).all(|row| !Sample::activates(row));
        report.is_vacuous = is_idle || (report.undefined > 0 && values().all(is_unknown));
        (report.ticks, report.stuck) = (expected.ticks(), history.stuck.clone());
        report.passed.push(Stage::Source);
        let vars =
            source.main().observable().0.all().iter().take_while(|var| var.role != Role::Ghost).cloned().collect();
        let main = Node { name: name.clone(), vars, ..Node::default() };
        let expected = Expected { main, inputs: inputs.prefix(expected.ticks()), trace: expected };
        Oracle { source, expected, options: Options::default(), outcome: Outcome::default() }
    }

    /// From here on, the local variables of the main node need not be those of the source.
    pub fn observe_interface_only(&mut self) {
        self.expected.main.vars.truncate(self.expected.main.vars.interface().len());
    }

    /// In a campaign, where a pass has changed the program, `check` holds on further traces, which are cheaper than another
    /// program.
    pub fn on_further_traces(&mut self, check: impl Fn(&Oracle) -> Holds) -> Holds {
        if !(self.options.explores && self.outcome.is_changed) {
            return Ok(());
        }
        let aimed = Aimed::new(self.source, if self.is_tame() { Temper::Mild } else { Temper::Wild });
        let (size, mut rng) =
            (self.source.operators()[self.source.main.index()], fastrand::Rng::with_seed(self.options.seed));
        for (ticks, number) in
            FURTHER_TICKS.into_iter().zip(1..).filter(|(ticks, _)| rng.u64(..=size * *ticks as u64) <= FURTHER_WORK)
        {
            self.switch_to(&aimed.trace(self.options.seed.wrapping_add(number), ticks));
            check(self)?;
        }
        Ok(())
    }

    /// From here on, the case has these inputs.
    pub fn switch_to(&mut self, inputs: &Trace) {
        self.expected.trace = Trace::record(&mut Reference::in_place(self.source, self.source.main), inputs).0;
        (self.expected.inputs, self.outcome.has_other_inputs) = (inputs.prefix(self.expected.trace.ticks()), true);
    }

    /// Whether the inputs keep away from the edges of their types, as they do without the feature `boundaries`.
    fn is_tame(&self) -> bool {
        fn holds(value: &Value) -> bool {
            if value.parts().is_empty() {
                value.tag().is_some() || is_tame(value)
            } else {
                value.parts().iter().all(holds)
            }
        }
        self.expected.inputs.rows().flatten().filter_map(Sample::value).all(holds)
    }

    /// Well-formed `code` refines the reference, and is as the passes after `stage` need it.
    pub fn holds_of(&self, stage: Stage, code: &Code) -> Holds {
        theorems::has_its_form(stage, code)?;
        // A wrong value says more than a path that may never be taken, so the code is run before it is analysed.
        self.expected.is_met_by(stage, code)?;
        match code {
            Code::Obc(program) if stage == Stage::Arginit => theorems::arguments_are_assigned(program),
            Code::Obc(program) => theorems::reads_are_assigned(program),
            _ => Ok(()),
        }
    }
}
