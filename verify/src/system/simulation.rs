//! A run of a [`Simulator`]. A slip is followed beside it through the terms that it changes, and no others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sheen_language::{Op, Span, Type, Value};
use sheen_semantics::Sample;

use super::Simulator;
use super::run::{computed, is_huge};
use super::term::Term;

/// Whether a tick can be in a regression case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fitness {
    /// It can.
    Fit,
    /// An assumption is false, a fault reaches an output, or an exact number has grown huge.
    Unfit,
    /// A property is false.
    Falsifies,
    /// An undefined value reaches a clock, which ends the run.
    Stuck,
}

/// The states in which the run with a slip differs from the run without.
#[derive(Clone, Debug, Default)]
pub struct Divergence(Vec<(u32, Value)>);

/// A run. A tick is first attempted, and can be attempted again until it is committed.
pub struct Simulation<'s> {
    simulator: &'s Simulator,
    values: Vec<Value>,
    /// The state before this tick. It may be put back to an earlier one.
    pub state: Vec<Value>,
    /// How many terms it has computed.
    pub work: u64,
    pending: BinaryHeap<Reverse<Term>>,
    /// The terms that a slip has changed, with their own values.
    changed: Vec<(Term, Value)>,
}

impl Simulator {
    /// A run, before its first tick.
    pub fn start(&self) -> Simulation<'_> {
        let (state, values) = (self.initial_state(), self.values.clone());
        Simulation { simulator: self, values, state, work: 0, pending: BinaryHeap::new(), changed: Vec::new() }
    }

    /// The state before the first tick.
    pub fn initial_state(&self) -> Vec<Value> {
        self.literal.system.states.iter().map(|state| state.initial.clone()).collect()
    }
}

impl Simulation<'_> {
    /// Computes a tick on these scalar inputs.
    pub fn attempt(&mut self, inputs: &[Value]) -> Fitness {
        let Simulator { literal, order, observed, .. } = self.simulator;
        let (system, values) = (&literal.system, &mut self.values);
        let given =
            self.simulator.inputs.iter().zip(inputs).chain(system.states.iter().map(|it| &it.term).zip(&self.state));
        given.for_each(|(term, value)| values[term.index()] = value.clone());
        for &term in order {
            if let Some(value) = computed(&system.terms[term], |arg| &values[arg.index()]) {
                values[term.index()] = value;
            }
        }
        self.work += self.simulator.size() as u64;
        let is = |term: &Term, value: Value| values[term.index()] == value;
        if literal.stuck.iter().any(|term| is(term, Value::TRUE)) {
            Fitness::Stuck
        } else if system.rely.iter().any(|term| is(term, Value::FALSE))
            || observed.iter().any(|term| values[term.index()].fault().is_some())
            || system.states.iter().any(|state| is_huge(&values[state.next.index()]))
        {
            Fitness::Unfit
        } else if system.claims.iter().any(|claim| claim.place.is_owed() && is(&claim.holds, Value::FALSE)) {
            Fitness::Falsifies
        } else {
            Fitness::Fit
        }
    }

    /// Takes the tick that was attempted last.
    pub fn commit(&mut self) {
        let nexts = self.simulator.literal.system.states.iter().map(|state| &self.values[state.next.index()]);
        self.state.iter_mut().zip(nexts).for_each(|(state, next)| *state = next.clone());
    }

    /// The inputs of the main node at this tick, absent where their clocks are false.
    pub fn inputs(&self) -> Vec<Sample> {
        let system = &self.simulator.literal.system;
        system.vars[..system.inputs.len()].iter().map(|var| var.sample(&self.values)).collect()
    }

    /// Each boolean that the system computes, unless it is undefined.
    pub fn booleans(&self) -> impl Iterator<Item = Option<bool>> {
        self.simulator.booleans.iter().map(|term| self.values[term.index()].as_bool())
    }

    /// The second operand of the comparison at this position, less its first.
    pub fn gap(&self, comparison: usize) -> (Value, &Type) {
        let [a, b] = self.simulator.comparisons[comparison].0;
        let ty = &self.simulator.literal.system.terms[a].ty;
        (Op::Sub.apply_binary(ty, &self.values[b.index()], &self.values[a.index()], Span::default()), ty)
    }

    /// A term of a goal, which is computed only now.
    fn late(&mut self, term: Term) -> Value {
        if !self.simulator.is_kept[term.index()] {
            self.simulator.literal.system.terms[term]
                .args
                .iter()
                .for_each(|&arg| self.values[arg.index()] = self.late(arg));
            return self.compute(term);
        }
        self.values[term.index()].clone()
    }

    fn compute(&mut self, term: Term) -> Value {
        self.work += 1;
        let value = computed(&self.simulator.literal.system.terms[term], |arg| &self.values[arg.index()]);
        value.unwrap_or_else(|| self.values[term.index()].clone())
    }

    /// Whether this tick reaches the goal at this position; for a slip, whether that gives another value.
    pub fn reaches(&mut self, goal: usize) -> bool {
        self.simulator.sightings[goal].iter().any(|sighting| self.late(sighting.when) == Value::TRUE)
    }

    /// Whether this tick meets the goal at this position. For a slip it is asked once at each tick, with the same
    /// `divergence`.
    pub fn meets(&mut self, goal: usize, divergence: &mut Divergence) -> bool {
        let Simulator { literal, sightings, users, observed, .. } = self.simulator;
        let swaps = &sightings[goal];
        if swaps.first().is_none_or(|it| it.swap.is_none()) {
            return self.reaches(goal);
        }
        divergence
            .0
            .drain(..)
            .for_each(|(state, value)| self.change(literal.system.states[state as usize].term, value));
        self.pending.extend(swaps.iter().filter_map(|it| it.swap).map(|(own, _)| Reverse(own)));
        let (mut last, mut swaps) = (None, swaps.iter().filter_map(|it| it.swap).peekable());
        while let Some(Reverse(term)) = self.pending.pop() {
            if last.replace(term) != Some(term) {
                while swaps.next_if(|(own, _)| *own < term).is_some() {}
                let value = match swaps.peek() {
                    Some(&(own, other)) if own == term => self.late(other),
                    _ => self.compute(term),
                };
                self.change(term, value);
            }
        }
        let mut is_seen = false;
        for (term, own) in self.changed.drain(..) {
            let other = std::mem::replace(&mut self.values[term.index()], own);
            is_seen |= observed.binary_search(&term).is_ok();
            let stores = users[term.index()].1.iter().filter(|_| !is_huge(&other));
            divergence.0.extend(stores.map(|&state| (state, other.clone())));
        }
        is_seen
    }

    fn change(&mut self, term: Term, value: Value) {
        let own = &mut self.values[term.index()];
        self.work += 2;
        if *own != value {
            self.changed.push((term, std::mem::replace(own, value)));
            self.pending.extend(self.simulator.users[term.index()].0.iter().copied().map(Reverse));
        }
    }
}
