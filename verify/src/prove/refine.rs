//! Whether one program refines another, on all inputs and for ever.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use sheen_language::lustre::Program;
use sheen_language::{Value, VarId, counted};
use sheen_semantics::{Reference, Sample};
use sheen_trace::{RandomInputs, Temper, Trace, columns};

use super::analysis::longest_run;
use super::board::Board;
use super::{Doubt, Engine, Prover, Status, Verdict, team};
use crate::smt::{Crew, Encoding};
use crate::system::is_huge;
use crate::system::term::Term;
use crate::{Error, Mishap, Run, System, random_inputs};

/// How many runs have their inputs held, for how many ticks at most, and how many terms they compute in all at most.
const HELD_RUNS: u64 = 16;
const LONGEST_HELD: usize = 1100;
const HELD_TERMS: usize = 2_000_000;

/// How many random ticks are tried before a solver is asked whether an output ever has a value.
const TRIED_TICKS: usize = 100;

/// Whether the reference tells two programs apart on these inputs.
pub(super) type Replay<'a> = &'a (dyn Fn(&Trace) -> bool + Sync);

/// Whether a program refines another.
#[derive(Clone, Debug)]
pub enum Refinement {
    /// It does. No engine was needed if their outputs are the same terms, once the states that are always equal are one.
    Holds(Option<Engine>),
    /// It does not, on these inputs.
    Differs(Trace),
    /// Neither was shown.
    Unknown {
        /// For how many ticks from the start they agree.
        searched: usize,
        /// Why no more is known.
        doubt: Doubt,
        /// The failures of the solver.
        mishaps: Vec<Mishap>,
    },
    /// No run keeps the assumptions of the first at this tick, and they agree until then.
    Vacuous(usize),
}

impl Refinement {
    /// It in a word.
    pub fn status(&self) -> Status {
        match self {
            Refinement::Holds(_) => Status::Valid,
            Refinement::Differs(_) => Status::Falsified,
            _ => Status::Unknown,
        }
    }
}

impl fmt::Display for Refinement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Refinement::Holds(None) => write!(f, "proved for all inputs: both compute the same terms"),
            Refinement::Holds(Some(engine)) => write!(f, "proved for all inputs, by {engine}"),
            Refinement::Differs(inputs) => write!(f, "differs within {}", counted(inputs.ticks(), "tick")),
            Refinement::Unknown { searched, doubt, mishaps } => {
                write!(f, "UNKNOWN: no difference within the first {}; {doubt}", counted(searched, "tick"))?;
                mishaps.iter().try_for_each(|mishap| write!(f, "\n{mishap}"))
            }
            Refinement::Vacuous(tick) => write!(f, "UNKNOWN: no run keeps the assumptions, or goes on, at tick {tick}"),
        }
    }
}

impl Prover {
    /// Whether `second` has the presence of the outputs of `first`, and their values where those are defined, on each run that
    /// keeps the assertions and the assumptions of `first`. `order` has its variable for each input and output of `first`.
    /// Those of `second` must then hold too. Inputs on which the solver says that they differ are believed once `differs` says so too.
    pub fn refines(
        &self,
        first: &Program,
        second: &Program,
        order: &[VarId],
        differs: Replay,
    ) -> Result<Refinement, Error> {
        let (start, timeout) = (Instant::now(), self.timeout.min(Duration::from_secs(1 << 31)));
        let system = System::product(first, second, order, start + timeout / 2)?;
        Ok(self.settle(first, system, differs, start, timeout))
    }

    /// The scalars of the outputs of `program` that no run which keeps its assumptions was found to give a value. Anything
    /// refines those.
    pub fn undefined_outputs(&self, program: &Program) -> Result<Vec<String>, Error> {
        let (start, vars) = (Instant::now(), &program[program.main].vars);
        let outputs = columns(vars, vars.output_ids());
        let left = |open: &[usize], inputs: &Trace| {
            let (trace, _) = Trace::record(&mut Reference::new(program, program.main), inputs);
            let has_none = |position: &usize| {
                !trace.rows().any(|row| outputs[*position].value(row).is_some_and(Value::is_defined))
            };
            Vec::from_iter(open.iter().copied().filter(has_none))
        };
        let random = random_inputs(program, 0, Temper::Mild)
            .take(TRIED_TICKS)
            .map_while(|(row, is_broken)| (!is_broken).then_some(row));
        let mut open = left(&Vec::from_iter(0..outputs.len()), &random.collect());
        while !open.is_empty() {
            let system = System::without_values(program, &open, start + self.timeout / 2)?;
            let gives_one = |inputs: &Trace| left(&open, inputs).len() < open.len();
            let Refinement::Differs(inputs) = self.settle(program, system, &gives_one, start, self.timeout) else {
                break;
            };
            open = left(&open, &inputs);
        }
        Ok(open.into_iter().map(|position| outputs[position].name.clone()).collect())
    }

    /// Whether the one claim of `system`, which has the inputs of `first`, always holds.
    fn settle(
        &self,
        first: &Program,
        mut system: System,
        differs: Replay,
        start: Instant,
        timeout: Duration,
    ) -> Refinement {
        if system.claims[0].holds == Term::TRUE {
            return Refinement::Holds(None);
        }
        // What has not changed is equal if its operands are, whatever it computes.
        system.is_opaque =
            system.cone([system.claims[0].holds].into_iter()).into_iter().any(|term| system.terms.is_costly(term));
        let (mut system, mut searched) = (Arc::new(system), 0);
        if let Some(inputs) = held_runs(first, &system).find(|inputs| differs(inputs)) {
            return Refinement::Differs(inputs);
        }
        loop {
            let crew = Crew::new(self.solver, start + if system.is_opaque { timeout / 2 } else { timeout });
            let encoding = Encoding::new(&system, Some(self.solver));
            let mut board = Board::new(first, &system, &encoding, &crew);
            board.replay = Some(differs);
            team::run(&board, None);
            match board.outcomes().remove(0).verdict {
                Verdict::Holds { engine, .. } => {
                    let longest =
                        system.has_assumptions().then(|| longest_run(&system, self.solver, start + timeout).ok()?);
                    return longest.flatten().map_or(Refinement::Holds(Some(engine)), Refinement::Vacuous);
                }
                Verdict::Fails { counterexample, .. } => return Refinement::Differs(counterexample.trace),
                Verdict::Unknown { searched: ticks, .. } if system.is_opaque => searched = ticks,
                Verdict::Unknown { searched: ticks, doubt } => {
                    return Refinement::Unknown { searched: searched.max(ticks), doubt, mishaps: board.mishaps() };
                }
            }
            Arc::make_mut(&mut system).is_opaque = false;
        }
    }
}

/// The runs that break the claim, among some whose inputs hardly change. Those run timers out, which a solver is slow to do.
fn held_runs<'a>(first: &'a Program, system: &'a Arc<System>) -> impl Iterator<Item = Trace> + 'a {
    let longest = (HELD_TERMS / HELD_RUNS as usize / system.terms.count()).min(LONGEST_HELD);
    (0..HELD_RUNS).filter_map(move |seed| {
        let (mut run, mut inputs) = (Run::new(system.clone()), Trace::default());
        let rows = RandomInputs::new(&first[first.main].vars, seed, Temper::Mild).filter(|row| Sample::activates(row));
        for row in
            rows.take(2).zip([seed as usize % 2, longest]).flat_map(|(row, ticks)| std::iter::repeat_n(row, ticks))
        {
            run.try_inputs(&row, &mut Value::default_of);
            (!run.breaks_rely() && !system.states.iter().any(|state| is_huge(run.value(state.next)))).then_some(())?;
            inputs.push(row);
            if run.broken_claims().next().is_some() {
                return Some(inputs);
            }
            run.commit();
        }
        None
    })
}
