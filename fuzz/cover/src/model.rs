//! A program with its targets, ready to run.

use sheen_language::Value;
use sheen_language::lustre::Program;
use sheen_normalize::blocks::remove;
use sheen_trace::Trace;
use sheen_verify::{Divergence, Error, Fitness, Simulation, Simulator};

use crate::targets::marked_program;
use crate::{Extent, Target};

/// The scalar inputs of one tick.
pub(crate) type Row = Vec<Value>;

/// The main node of a program, and what there is to cover in it. A target is met if it is in any instance.
pub struct Model<'p> {
    pub(crate) program: &'p Program,
    pub(crate) simulator: Simulator,
    /// Its targets. Goals have the same positions.
    pub targets: Vec<Target>,
}

/// A goal that a run has not yet met.
pub(crate) type Pursuit = (usize, Divergence);

impl<'p> Model<'p> {
    /// For the main node of `program`, which has no nodes that it does not call.
    pub fn new(program: &'p Program, extent: Extent) -> Result<Model<'p>, Error> {
        let (targets, goals, marked) = marked_program(program, extent);
        Ok(Model { program, simulator: Simulator::new(&remove(&marked), &goals)?, targets })
    }

    /// For each target, whether one of these traces of inputs meets it.
    pub fn covered(&self, traces: &[Trace]) -> Vec<bool> {
        let (mut run, mut covered) = (self.simulator.start(), vec![false; self.targets.len()]);
        for trace in traces {
            let mut pursuits = pursuits((0..covered.len()).filter(|&goal| !covered[goal]));
            run.state = self.simulator.initial_state();
            for row in self.rows(trace) {
                if pursuits.is_empty() || run.attempt(&row) == Fitness::Stuck {
                    break;
                }
                advance(&mut run, &mut pursuits, |goal| covered[goal] = true);
            }
        }
        covered
    }

    /// The ticks of `trace` at which the node is active.
    pub(crate) fn rows<'a>(&'a self, trace: &'a Trace) -> impl Iterator<Item = Row> + 'a {
        let active = trace.rows().filter(|row| sheen_semantics::Sample::activates(row));
        active.scan(None::<Row>, |before, row| {
            Some(before.insert(self.simulator.scalars(row, before.as_deref())).clone())
        })
    }
}

pub(crate) fn pursuits(goals: impl IntoIterator<Item = usize>) -> Vec<Pursuit> {
    goals.into_iter().map(|goal| (goal, Divergence::default())).collect()
}

/// Takes the tick that `run` has attempted. The goals that it meets are no longer pursued.
pub(crate) fn advance(run: &mut Simulation, pursuits: &mut Vec<Pursuit>, mut met: impl FnMut(usize)) {
    pursuits.extract_if(.., |(goal, divergence)| run.meets(*goal, divergence)).for_each(|(goal, _)| met(goal));
    run.commit();
}
