//! The search for inputs: random runs that go on from what was new, then a solver for what those have not reached, and runs again
//! from what that has found. Its budget is a count of terms and not a time, so it gives the same on every run.

use sheen_normalize::blocks::remove;
use sheen_trace::{Temper, Trace};
use sheen_verify::{Solver, random_inputs};

use crate::compact::Compactor;
use crate::explore::Explorer;
use crate::{Model, Target};

/// How many ticks' worth of terms are computed, and the most terms.
const BUDGET: (u64, u64) = (250_000, 700_000_000);

/// How many terms may be computed without meeting a target before the search is given up.
const IDLE_WORK: u64 = 60_000_000;

/// How many terms take as long as a call of an external function.
const EXTERNAL_CALL: u64 = 200;

/// How many plain random ticks a suite has, whatever its targets need.
const RANDOM_TICKS: usize = 20;

/// What a search came to.
#[derive(Debug, Default)]
pub struct Found {
    /// The inputs of the new cases. They keep the clocks and the assumptions, make no property false, and give no output a fault.
    pub traces: Vec<Trace>,
    /// The positions of the targets that the solver shows no run to meet.
    pub unreachable: Vec<usize>,
    /// Whether inputs were left out because they make a property false.
    pub has_falsified: bool,
}

impl Model<'_> {
    /// Inputs for the `wanted` targets that the `existing` ones miss, and for the values of inputs that those do not have.
    pub fn search(&self, existing: &[Trace], solver: Option<Solver>, wanted: impl Fn(&Target) -> bool) -> Found {
        let covered = self.covered(existing);
        let open = (0..covered.len()).filter(|&goal| !covered[goal] && self.simulator.has(goal));
        let open = open.filter(|&goal| wanted(&self.targets[goal]));
        let mut explorer = Explorer::new(self, open.collect());
        let random =
            random_inputs(&remove(self.program), 0, Temper::Mild).map(|(row, _)| row).take(RANDOM_TICKS).collect();
        existing.iter().chain([&random]).for_each(|trace| explorer.replay(self.rows(trace)));

        let (size, calls) = (self.simulator.size() as u64, self.simulator.external_calls() as u64);
        let scaled = |terms: u64| terms / (1 + calls * EXTERNAL_CALL / size);
        let (budget, mut unreachable) = (scaled(size.saturating_mul(BUDGET.0).min(BUDGET.1)), Vec::new());
        explorer.idle_work = scaled(IDLE_WORK);
        explorer.explore(budget / 2);
        let unreached = Vec::from_iter(explorer.open.iter().copied().filter(|&goal| !explorer.is_reached[goal]));
        if let Some(reach) =
            solver.filter(|_| !unreached.is_empty()).map(|solver| self.simulator.reach(&unreached, solver))
        {
            explorer.open.retain(|goal| !reach.unreachable.contains(goal));
            reach.traces.iter().for_each(|trace| explorer.replay(self.rows(trace)));
            unreachable = reach.unreachable;
        }
        explorer.explore(budget);

        let mut compactor = Compactor::new(self, explorer.met.iter().map(|(goal, _)| *goal), budget / 2);
        if existing.is_empty() {
            compactor.open(&Vec::from_iter(self.rows(&random)));
        }
        for together in explorer.met.chunk_by(|a, b| a.1 == b.1).rev() {
            let goals = Vec::from_iter(together.iter().map(|(goal, _)| *goal).filter(|&goal| compactor.wants(goal)));
            if !goals.is_empty() {
                compactor.add(explorer.rows(together[0].1), &goals);
            }
        }
        let mut traces = compactor.traces();
        traces.extend(self.varied(existing.iter().chain(&traces)));
        Found { traces, unreachable, has_falsified: explorer.walker.has_falsified }
    }

    /// The positions of those of the targets that are not `covered` that `solver` shows no run to meet.
    pub fn unreachable(&self, covered: &[bool], solver: Solver) -> Vec<usize> {
        let open = Vec::from_iter((0..covered.len()).filter(|&goal| !covered[goal] && self.simulator.has(goal)));
        if open.is_empty() { open } else { self.simulator.reach(&open, solver).unreachable }
    }
}
