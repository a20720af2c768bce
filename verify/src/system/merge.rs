//! States that are always equal become one, and those that never change become constants (after van Eijk, *Sequential
//! Equivalence Checking Based on Structural Similarities*, 2000).
//!
//! All that could be so are supposed to be. Two stay in one class only while that makes their next values the same term, so
//! what is left at the end holds by induction, and no solver is asked.

use std::time::Instant;

use rustc_hash::FxHashMap;
use sheen_language::Value;

use super::State;
use super::lifted::Draft;
use super::term::{Head, Shape, Term};

/// What a state is supposed to be: its initial value for ever, or else equal to the state at this position.
type Class = Option<usize>;

impl Draft {
    /// The same with fewer states, and what each term has become. Past `deadline`, none is merged.
    pub fn merged(&self, deadline: Instant) -> (Draft, Vec<Term>) {
        let mut classes: Vec<Class> = vec![None; self.states.len()];
        loop {
            if Instant::now() >= deadline {
                return self.supposing(&Vec::from_iter((0..classes.len()).map(Some)));
            }
            let (mut draft, copies) = self.supposing(&classes);
            let mut firsts = FxHashMap::default();
            let split = |(position, (state, class)): (usize, (&State, &Class))| {
                let initial = draft.terms.constant(state.initial.clone(), &self.terms[state.term].ty);
                let next = copies[state.next.index()];
                (class.is_some() || next != initial).then(|| *firsts.entry((*class, initial, next)).or_insert(position))
            };
            let finer = Vec::from_iter(self.states.iter().zip(&classes).enumerate().map(split));
            if std::mem::replace(&mut classes, finer) == classes {
                return (draft, copies);
            }
        }
    }

    fn supposing(&self, classes: &[Class]) -> (Draft, Vec<Term>) {
        let (mut draft, mut copies) = (Draft::new(), Vec::<Term>::with_capacity(self.terms.count()));
        let mut stand_ins = Vec::<Term>::with_capacity(classes.len());
        for (position, (state, class)) in self.states.iter().zip(classes).enumerate() {
            let (ty, initial): (_, Value) = (&self.terms[state.term].ty, state.initial.clone());
            stand_ins.push(match *class {
                None => draft.terms.constant(initial, ty),
                Some(first) if first < position => stand_ins[first],
                Some(_) => {
                    let term = draft.terms.make(Head::State(draft.states.len() as u32), Vec::new(), ty);
                    draft.states.push(State { term, initial, next: state.next });
                    term
                }
            });
        }
        for term in self.terms.all() {
            copies.push(match &self.terms[term] {
                Shape { head: Head::State(position), .. } => stand_ins[*position as usize],
                Shape { head, args, ty } => {
                    draft.terms.normal(head.clone(), args.iter().map(|arg| copies[arg.index()]).collect(), ty)
                }
            });
        }
        draft.states.iter_mut().for_each(|state| state.next = copies[state.next.index()]);
        (draft, copies)
    }
}
