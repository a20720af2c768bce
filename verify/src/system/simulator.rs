//! A program with goals, made ready for many short runs.

use std::time::Instant;

use sheen_language::lustre::Program;
use sheen_language::{Cause, Span, Type, Undefined, Value};
use sheen_semantics::Sample;

use super::probe::Sighting;
use super::term::{Head, Shape, Term};
use super::{Goal, Literal, System};
use crate::{Error, Place};

/// How many terms are looked through for the inputs that a comparison depends on.
const MOST_LOOKED_AT: usize = 200;

/// The transition system of a program, with the [`Goal`]s that are [`marked`](crate::marked) in it. Its inputs are a flat
/// list of scalars, each of which has a value even where it is absent.
pub struct Simulator {
    pub(super) literal: Literal,
    place: Place,
    pub(super) inputs: Vec<Term>,
    /// The terms that are computed at each tick, in order.
    pub(super) order: Vec<Term>,
    /// For each term, whether it has its value at each tick. The others are computed when a goal asks.
    pub(super) is_kept: Vec<bool>,
    /// For each term: those that have it as an operand and can reach an output; and the states that it is the next value of.
    pub(super) users: Vec<(Vec<Term>, Vec<u32>)>,
    /// What a trace has of the outputs, and whether the run ends.
    pub(super) observed: Vec<Term>,
    /// Each term before the first tick.
    pub(super) values: Vec<Value>,
    pub(super) sightings: Vec<Vec<Sighting>>,
    pub(super) booleans: Vec<Term>,
    /// The operands of each comparison of numbers, and the positions of the inputs that they are computed from.
    pub(super) comparisons: Vec<([Term; 2], Vec<usize>)>,
}

impl Simulator {
    /// For the main node of `program`.
    pub fn new(program: &Program, goals: &[Goal]) -> Result<Simulator, Error> {
        let mut literal = Literal::new(program, goals)?;
        let (main, mut observed) = (&program[program.main], literal.stuck.clone());
        let System { terms, vars, inputs, .. } = &mut literal.system;
        for output in &vars[inputs.len()..main.vars.interface().len()] {
            observed.push(output.present);
            for y in output.value.scalars() {
                let ty = terms[y].ty.clone();
                let filler = terms.constant(Value::default_of(&ty), &ty);
                observed.push(terms.ite(output.present, y, filler));
            }
        }
        observed.sort_unstable();
        observed.dedup();

        let (system, terms) = (&literal.system, &literal.system.terms);
        let inputs = Vec::from_iter(system.inputs.iter().flat_map(|input| input.scalars()));
        let shown =
            system.vars[..system.inputs.len()].iter().flat_map(|var| [var.value.scalars(), vec![var.present]].concat());
        let judged = system.claims.iter().map(|claim| claim.holds).chain(system.states.iter().map(|state| state.term));
        let grounds = literal.sightings.iter().flat_map(|it| it.grounds.iter().copied());
        let kept = system.cone(observed.iter().copied().chain(shown).chain(judged).chain(grounds));

        let fault = Undefined { cause: Cause::DivisionByZero, span: Span::default() };
        let first = |term: Term| terms.value(term).cloned().unwrap_or_else(|| Value::from(fault));
        let (mut values, mut is_kept) = (Vec::from_iter(terms.all().map(first)), vec![false; terms.count()]);
        let unknown = terms.all().filter(|&term| terms.is_open(term) || terms[term].head == Head::Forall);
        unknown
            .chain(literal.nils.iter().copied())
            .for_each(|term| values[term.index()] = Value::nil(&terms[term].ty, Span::default()));
        let is_applied = |shape: &Shape| !shape.args.is_empty() || matches!(shape.head, Head::External(..));
        let is_computed = |term: &Term| !terms.is_open(*term) && is_applied(&terms[*term]) && !system.is_chosen(*term);
        kept.iter()
            .copied()
            .chain(terms.all().filter(|term| !is_computed(term)))
            .for_each(|term| is_kept[term.index()] = true);
        let order = Vec::from_iter(kept.into_iter().filter(is_computed));

        let mut users = vec![(Vec::new(), Vec::new()); terms.count()];
        for term in system.cone(observed.iter().copied()) {
            terms[term].args.iter().filter(|_| is_computed(&term)).for_each(|arg| users[arg.index()].0.push(term));
            if let Head::State(position) = terms[term].head {
                users[system.states[position as usize].next.index()].1.push(position);
            }
        }
        let mut sightings = vec![Vec::new(); goals.len()];
        literal.sightings.iter().for_each(|it| sightings[it.goal].push(it.clone()));
        sightings.iter_mut().for_each(|all| all.sort_by_key(|it| it.swap));
        let is_decision = |term: &&Term| {
            terms[**term].ty == Type::Bool && !matches!(terms[**term].head, Head::Probe(_) | Head::Known)
        };
        let booleans = order.iter().filter(is_decision).copied().collect();
        let comparisons = order.iter().filter_map(|&term| comparison(system, &inputs, term)).collect();
        Ok(Simulator {
            literal,
            place: Place::of(main),
            inputs,
            order,
            is_kept,
            users,
            observed,
            values,
            sightings,
            booleans,
            comparisons,
        })
    }

    /// How many terms a tick computes.
    pub fn size(&self) -> usize {
        self.order.len() + self.literal.system.states.len() + self.inputs.len() + 1
    }

    /// How many of those are outputs of external functions, which another process may have to compute.
    pub fn external_calls(&self) -> usize {
        self.order.iter().filter(|&&term| matches!(self.literal.system.terms[term].head, Head::External(..))).count()
    }

    /// Whether the goal at this position is in the system at all.
    pub fn has(&self, goal: usize) -> bool {
        !self.sightings[goal].is_empty()
    }

    /// The type of each scalar input, and whether it must keep its first value.
    pub fn inputs(&self) -> impl Iterator<Item = (&Type, bool)> {
        let terms = &self.literal.system.terms;
        self.inputs.iter().map(|&input| (&terms[input].ty, terms.is_rigid(input)))
    }

    /// The scalars of a row of inputs. Those that are absent are taken from `before`, or else are defaults.
    pub fn scalars(&self, row: &[Sample], before: Option<&[Value]>) -> Vec<Value> {
        fn flatten(value: &Value, all: &mut Vec<Option<Value>>) {
            match value.view() {
                sheen_language::View::Aggregate(parts) => parts.iter().for_each(|part| flatten(part, all)),
                _ => all.push(Some(value.clone())),
            }
        }
        let mut all = Vec::with_capacity(self.inputs.len());
        for (input, sample) in self.literal.system.inputs.iter().zip(row) {
            match sample.value() {
                Some(value) => flatten(value, &mut all),
                None => all.extend(input.scalars().iter().map(|_| None)),
            }
        }
        let filled = |(position, (value, (ty, _))): (usize, (Option<Value>, (&Type, bool)))| {
            value.unwrap_or_else(|| before.map_or_else(|| Value::default_of(ty), |before| before[position].clone()))
        };
        all.into_iter().zip(self.inputs()).enumerate().map(filled).collect()
    }

    /// For how many comparisons a run has a [gap](crate::Simulation::gap).
    pub fn comparisons(&self) -> usize {
        self.comparisons.len()
    }

    /// The positions of the inputs that the comparison at this position is computed from, within a tick.
    pub fn levers(&self, comparison: usize) -> &[usize] {
        &self.comparisons[comparison].1
    }

    /// The system whose claims are that these `goals`, which are in order, are never reached.
    pub(crate) fn avoiding(&self, goals: &[usize], deadline: Instant) -> System {
        self.literal.avoiding(goals, &self.place, deadline)
    }
}

fn comparison(system: &System, inputs: &[Term], term: Term) -> Option<([Term; 2], Vec<usize>)> {
    let (terms, operands) = (&system.terms, <[Term; 2]>::try_from(&system.terms[term].args[..]).ok()?);
    if !matches!(terms[term].head, Head::Op(op) if op.is_comparison()) || !terms[operands[0]].ty.is_numeric() {
        return None;
    }
    let (mut seen, mut next) = (operands.to_vec(), 0);
    while let Some(&term) = seen.get(next).filter(|_| seen.len() < MOST_LOOKED_AT) {
        let news =
            Vec::from_iter(terms[term].args.iter().filter(|arg| terms[**arg].ty.is_numeric() && !seen.contains(arg)));
        seen.extend(news);
        next += 1;
    }
    let free = seen.into_iter().filter(|&term| system.is_chosen(term));
    Some((operands, free.filter_map(|term| inputs.iter().position(|&input| input == term)).collect()))
}
