//! A system, executed.

use std::sync::Arc;

use sheen_language::{Span, Type, Value, View};
use sheen_semantics::Sample;

use super::System;
use super::symbolic::Symbolic;
use super::term::{Head, Shape, Term};
use crate::Place;

/// A run of a [`System`]. A tick is first tried, and can be tried again until it is committed.
pub struct Run {
    system: Arc<System>,
    state: Vec<Value>,
    /// Each term, at the latest tick that was tried.
    values: Vec<Value>,
    started: bool,
}

/// The value of a term from those of its operands, unless it is a state or is chosen.
#[inline]
pub(super) fn computed<'v>(shape: &Shape, value: impl Fn(Term) -> &'v Value) -> Option<Value> {
    let arg = |position: usize| value(shape.args[position]);
    Some(match &shape.head {
        Head::Op(op) if shape.args.len() == 2 => op.apply_binary(&shape.ty, arg(0), arg(1), Span::default()),
        Head::Op(op) => op.apply_unary(&shape.ty, arg(0), Span::default()),
        Head::External(function, position) => {
            let mut scalars = shape.args.iter().map(|&arg| value(arg).clone());
            let args = Vec::from_iter(function.signature().inputs.iter().map(|ty| assembled(ty, &mut scalars)));
            scalar_at(&function.apply(&args, Span::default()), function.result(), *position)
        }
        Head::Ite => arg(arg(0).as_bool().map_or(0, |bit| 2 - usize::from(bit))).clone(),
        Head::Const(constant) => constant.clone(),
        Head::Same => Value::from(arg(0) == arg(1)),
        Head::Defined => Value::from(arg(0).is_defined()),
        Head::Known if !arg(0).is_defined() => Value::default_of(&shape.ty),
        Head::Known | Head::Probe(_) => arg(0).clone(),
        _ => return None,
    })
}

/// The value of type `ty` that has the next of these scalars.
fn assembled(ty: &Type, scalars: &mut impl Iterator<Item = Value>) -> Value {
    match ty.is_aggregate() {
        true => ty.parts().map(|part| assembled(part, scalars)).collect(),
        false => scalars.next().expect("a term has an operand for each scalar"),
    }
}

/// The scalar at `position` in a value of type `ty`.
fn scalar_at(value: &Value, ty: &Type, mut position: usize) -> Value {
    let is_there = |(_, ty): &(&Value, &Type)| position.checked_sub(ty.leaves()).map(|rest| position = rest).is_none();
    let part = value.parts().iter().zip(ty.parts()).find(is_there);
    part.map_or_else(|| value.clone(), |(part, ty)| scalar_at(part, ty, position))
}

/// Whether it is an exact number that has grown beyond any use.
pub(crate) fn is_huge(value: &Value) -> bool {
    match value.view() {
        View::Rational(x) => i128::try_from(x.numerator()).is_err() || u128::try_from(x.denominator()).is_err(),
        view => matches!(view, View::BigInteger(_)),
    }
}

impl Run {
    /// Before the first tick.
    pub fn new(system: impl Into<Arc<System>>) -> Run {
        let system = system.into();
        let state = system.states.iter().map(|state| state.initial.clone()).collect();
        Run { values: vec![Value::FALSE; system.terms.count()], state, system, started: false }
    }

    /// Tries a tick, at which `chosen` gives the value of each term that is not computed.
    pub(crate) fn try_choices(&mut self, chosen: &mut dyn FnMut(Term, &Type) -> Value) {
        let (terms, started) = (&self.system.terms, self.started);
        for term in terms.all().filter(|&term| !(terms.is_open(term) || (started && terms.is_rigid(term)))) {
            self.values[term.index()] = match terms[term].head {
                Head::State(position) => self.state[position as usize].clone(),
                // Here a `nil` is any value.
                Head::External(..) => computed(&terms[term], |arg| &self.values[arg.index()])
                    .filter(Value::is_defined)
                    .unwrap_or_else(|| chosen(term, &terms[term].ty)),
                _ => computed(&terms[term], |arg| &self.values[arg.index()])
                    .unwrap_or_else(|| chosen(term, &terms[term].ty)),
            };
        }
    }

    /// Tries a tick on these inputs, one of which is present at least. The other free variables are `arbitrary`.
    pub fn try_inputs(&mut self, inputs: &[Sample], arbitrary: &mut dyn FnMut(&Type) -> Value) {
        fn give(given: &mut rustc_hash::FxHashMap<Term, Value>, input: &Symbolic, value: &Value) {
            match input {
                Symbolic::Scalar(term) => drop(given.insert(*term, value.clone())),
                Symbolic::Parts(parts) => parts.iter().zip(value.parts()).for_each(|(a, b)| give(given, a, b)),
            }
        }
        let mut given = Default::default();
        for (input, sample) in self.system.inputs.iter().zip(inputs) {
            sample.value().into_iter().for_each(|value| give(&mut given, input, value));
        }
        self.try_choices(&mut |term, ty| given.remove(&term).unwrap_or_else(|| arbitrary(ty)));
    }

    /// Takes the tick that was tried last.
    pub fn commit(&mut self) {
        self.started = true;
        self.state = self.system.states.iter().map(|state| self.value(state.next).clone()).collect();
    }

    pub(crate) fn value(&self, term: Term) -> &Value {
        &self.values[term.index()]
    }

    fn is_false(&self, term: Term) -> bool {
        *self.value(term) == Value::FALSE
    }

    /// The variables of the main node.
    pub fn row(&self) -> Vec<Sample> {
        self.system.vars.iter().map(|var| var.sample(&self.values)).collect()
    }

    /// The constants that are declared without a value.
    pub(crate) fn constants(&self) -> Vec<Value> {
        self.system.constants.iter().map(|constant| constant.among(&self.values)).collect()
    }

    /// Whether something that is taken on trust is false.
    pub fn breaks_rely(&self) -> bool {
        self.system.rely.iter().any(|&term| self.is_false(term))
    }

    /// The claims that are false.
    pub fn broken_claims(&self) -> impl Iterator<Item = &Place> {
        self.system.claims.iter().filter(|claim| self.is_false(claim.holds)).map(|claim| &claim.place)
    }
}
