//! The semantics of Stc, before scheduling and after.

use sheen_flat::{Routine, Run, Slot};
use sheen_language::Span;
use sheen_normalize::nlustre::Lowering;

use super::{Constraint, Program, System};

/// How the constraints of a system are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// As a relation: in any causal order, each reading the state from before the tick.
    Simultaneous,
    /// As commands: from first to last, with the state updated in place.
    Sequential,
}

impl Program {
    /// The main system of a well-formed program, before its first tick.
    pub fn machine(&self, reading: Reading) -> Run<'_> {
        let routines =
            self.systems.iter().enumerate().map(|(n, system)| routine(system, reading, n == self.main.index()));
        Run::new(routines.collect(), self.main)
    }
}

/// The variables of the state are given their streams only if the system `is_observed`.
fn routine(system: &System, reading: Reading, is_observed: bool) -> Routine<'_> {
    let (mut lowering, mut code) = Lowering::new(&system.name, &system.vars);
    // For each variable of the state: where it is kept, and where its value from before the tick is.
    let (mut kept, mut before) = (lowering.places.clone(), lowering.places.clone());
    for (x, initial) in &system.states {
        let (state, initial) = (code.memory(Some(*x)), code.constant(initial.clone()));
        code.on_reset(|code| code.copy(state, initial));
        kept[x.index()] = state;
        if reading == Reading::Simultaneous || is_observed {
            before[x.index()] = code.memory(Some(*x));
            code.copy(before[x.index()], state);
        }
    }
    for instance in &system.instances {
        let instance = code.instance(instance.of, Span::default());
        code.on_reset(|code| code.reset(instance));
    }
    let (order, places) = match reading {
        Reading::Simultaneous => (system.causal_order().expect("the program is causal"), &before),
        Reading::Sequential => (Vec::from_iter(0..system.constraints.len()), &kept),
    };
    lowering.places.clone_from(places);
    for constraint in order.into_iter().map(|position| &system.constraints[position]) {
        lowering.on(&mut code, constraint.clock(&system.vars));
        match constraint {
            Constraint::Def { var, rhs } => lowering.control(&mut code, Slot::from(*var), rhs),
            Constraint::Next { var, rhs } => lowering.value(&mut code, kept[var.index()], rhs),
            Constraint::Reset { instance, .. } => code.reset(*instance),
            Constraint::Step { outputs, instance, clock, args } => {
                lowering.step(&mut code, outputs, *instance, *clock, args)
            }
        }
    }
    // As a stream, a variable of the state is what it was before the tick, where its clock ticks.
    code.under([]);
    lowering.places = before;
    for (x, _) in system.states.iter().filter(|_| is_observed) {
        lowering.on(&mut code, system.vars[*x].clock);
        code.copy(Slot::from(*x), lowering.places[x.index()]);
    }
    code.finish()
}
