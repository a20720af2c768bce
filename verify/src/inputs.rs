//! Random inputs that keep to what a program asserts and assumes, as far as trying again allows.

use std::sync::Arc;

use fastrand::Rng;
use sheen_language::lustre::Program;
use sheen_language::{Op, Role, Span, Type, Value, Vars};
use sheen_semantics::Sample;
use sheen_trace::{RandomInputs, Temper};

use crate::specification::is_assumed;
use crate::system::term::Term;
use crate::{Run, System};

/// How many terms may be computed in trying rows for one tick. It comes to between 8 rows and 1000.
const EFFORT: usize = 1_000_000;

/// An endless sequence of rows of inputs. Each is tried on the transition system first, where a tick can be taken back.
pub(crate) struct RespectfulInputs {
    run: Run,
    vars: Vars,
    rows: RandomInputs,
    temper: Temper,
    rng: Rng,
    previous: Vec<Sample>,
    /// How many rows may be tried for the next tick.
    attempts: usize,
    /// How many at most.
    most_attempts: usize,
    broken: bool,
    /// What is kept true, besides the assumptions.
    pub wanted: Term,
}

impl RespectfulInputs {
    /// For the main node of `program`, whose system is `system`.
    pub fn new(program: &Program, system: impl Into<Arc<System>>, seed: u64, temper: Temper) -> Self {
        let vars = program[program.main].vars.clone();
        let rows = RandomInputs::new(&vars, seed, temper);
        let system = system.into();
        let attempts = (EFFORT / system.terms.count()).clamp(8, 1000);
        let (run, rng) = (Run::new(system), Rng::with_seed(seed));
        RespectfulInputs {
            run,
            vars,
            rows,
            temper,
            rng,
            previous: Vec::new(),
            attempts,
            most_attempts: attempts,
            broken: false,
            wanted: Term::TRUE,
        }
    }

    /// Whether the latest row breaks an assertion or an assumption, because no row that was tried keeps them all.
    pub fn is_broken(&self) -> bool {
        self.broken
    }

    pub(crate) fn run(&self) -> &Run {
        &self.run
    }

    /// A random row. On later attempts its numbers tend to follow the row before, as those of a real sensor do.
    fn draw(&mut self, attempt: usize) -> Option<Vec<Sample>> {
        if attempt > 0 && self.previous.is_empty() {
            // The `const` inputs are still open.
            self.rows = RandomInputs::new(&self.vars, self.rng.u64(..), self.temper);
        }
        let mut row = self.rows.next()?;
        for ((sample, before), var) in row.iter_mut().zip(&self.previous).zip(self.vars.inputs()) {
            if let (Sample::Present(value), Sample::Present(before)) = (sample, before)
                && attempt > 0
                && var.role != Role::Parameter
                && var.ty.is_numeric()
                && self.rng.bool()
            {
                let step = Value::nth(&var.ty, self.rng.i64(-1..=1));
                *value = Op::Add.apply_binary(&var.ty, before, &step, Span::default());
            }
        }
        Some(row)
    }

    /// The next row, with `arbitrary` values where the reference has undefined ones.
    pub(crate) fn next_with(&mut self, arbitrary: &mut dyn FnMut(&Type) -> Value) -> Option<Vec<Sample>> {
        for attempt in 0.. {
            let row = self.draw(attempt)?;
            self.run.try_inputs(&row, arbitrary);
            self.broken = self.run.breaks_rely() || *self.run.value(self.wanted) == Value::FALSE;
            if !self.broken || attempt + 1 >= self.attempts {
                self.previous = row;
                break;
            }
        }
        // Once the assumptions are broken, they often stay so.
        self.attempts = if self.broken { (self.attempts / 2).max(8) } else { self.most_attempts };
        self.run.commit();
        Some(self.previous.clone())
    }
}

/// Endless random inputs for the main node of `program`. Each row comes with whether it breaks an assertion or an
/// assumption, because no row that was tried keeps them all. Where nothing is assumed, they are [`RandomInputs`].
pub fn random_inputs(program: &Program, seed: u64, temper: Temper) -> Box<dyn Iterator<Item = (Vec<Sample>, bool)>> {
    let assumes = program.nodes.iter().flat_map(|node| node.properties()).any(|property| is_assumed(property.kind));
    match assumes.then(|| System::new(program).ok()).flatten().filter(System::has_assumptions) {
        Some(system) => {
            let mut inputs = RespectfulInputs::new(program, system, seed, temper);
            Box::new(std::iter::from_fn(move || {
                Some((inputs.next_with(&mut |ty| Value::nil(ty, Span::default()))?, inputs.broken))
            }))
        }
        None => Box::new(RandomInputs::new(&program[program.main].vars, seed, temper).map(|row| (row, false))),
    }
}
