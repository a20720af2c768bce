//! A system as formulas: one tick, written once and copied for each tick that is unrolled.

use std::collections::BTreeSet;
use std::fmt;

use sheen_language::{Op, Type, join, put};

use super::conversion::conversion;
use super::{Solver, application, literal, sort};
use crate::System;
use crate::system::State;
use crate::system::term::{Head, Term};

/// The most operators that a `define-fun` expands to. Z3 takes exponential time on deep ones, so a larger term is a
/// constant with an equation. So is a conversion, which may be spelled out, and a quantifier, to which a model gives
/// no value otherwise.
const LARGEST_MACRO: usize = 16;

/// SMT-LIB about one tick, with `@` where its number goes.
#[derive(Clone, Debug)]
pub(crate) struct Formula(pub String);

impl Formula {
    pub fn at(&self, tick: impl fmt::Display) -> String {
        self.0.replace('@', &format!("_{tick}"))
    }

    /// That it holds at each of `ticks`, and not at the tick after them.
    pub fn fails_after(&self, ticks: std::ops::Range<usize>) -> String {
        format!("(and true {} (not {}))", join(ticks.clone().map(|tick| self.at(tick)), " "), self.at(ticks.end))
    }

    pub fn all<'f>(formulas: impl IntoIterator<Item = &'f Formula>) -> Formula {
        Formula(format!("(and true {})", join(formulas.into_iter().map(|formula| &formula.0), " ")))
    }
}

/// The part of a system that its assumptions and some of its claims depend on.
pub(crate) struct Encoding<'s> {
    pub system: &'s System,
    /// The positions of those claims.
    pub claims: Vec<usize>,
    pub cone: Vec<Term>,
    pub states: Vec<&'s State>,
    /// The terms whose values make up a run, with the initial state.
    pub chosen: Vec<Term>,
    /// The functions, and the terms that are the same at every tick.
    pub preamble: String,
    /// The other terms.
    pub tick: Formula,
    pub rely: Formula,
    pub initial: Formula,
}

impl<'s> Encoding<'s> {
    /// With all the claims, for `solver`, or else in the terms of the standard.
    pub fn new(system: &'s System, solver: Option<Solver>) -> Self {
        Encoding::of(system, solver, (0..system.claims.len()).collect(), &[])
    }

    /// With just these claims, and some `further` terms.
    pub fn of(system: &'s System, solver: Option<Solver>, claims: Vec<usize>, further: &[Term]) -> Self {
        let roots = claims.iter().map(|&claim| system.claims[claim].holds).chain(further.iter().copied());
        let (cone, terms) = (system.cone(roots), &system.terms);
        let states: Vec<&State> = cone.iter().filter_map(|&term| system.state(term)).collect();
        let chosen = cone.iter().copied().filter(|&term| system.is_chosen(term)).collect();
        let (mut functions, mut texts, mut sizes) =
            (BTreeSet::new(), [String::new(), String::new()], vec![0; terms.count()]);
        for &term in &cone {
            let (shape, name, sort) = (&terms[term], system.name(term).0, sort(&terms[term].ty));
            if let Some(function) = system.function(term) {
                let operands = join(shape.args.iter().map(|&arg| super::sort(&terms[arg].ty)), " ");
                functions.insert(format!("(declare-fun |{function}| ({operands}) {sort})\n"));
            }
            let text = &mut texts[usize::from(terms.is_rigid(term))];
            let size = 1 + shape.args.iter().map(|arg| sizes[arg.index()]).sum::<usize>();
            match shape.head {
                _ if terms.is_open(term) => {}
                Head::Const(_) => {}
                Head::Free(_) | Head::Rigid(_) | Head::State(_) => put!(*text, "(declare-const {name} {sort})\n"),
                Head::Op(_) | Head::Ite | Head::Same if size <= LARGEST_MACRO && !terms.changes_theory(term) => {
                    sizes[term.index()] = size;
                    put!(*text, "(define-fun {name} () {sort} {})\n", system.definition(term, solver));
                }
                _ => put!(
                    *text,
                    "(declare-const {name} {sort}) (assert (= {name} {}))\n",
                    system.definition(term, solver)
                ),
            }
        }
        for &term in cone.iter().filter(|&&term| matches!(terms[term].head, Head::Op(Op::Add | Op::Mul))) {
            // That its operands commute is all that is said of an operator that is hidden.
            if let Some(function) = system.function(term) {
                let [own, a, b] = [term, terms[term].args[0], terms[term].args[1]].map(|it| system.name(it).0);
                put!(texts[usize::from(terms.is_rigid(term))], "(assert (= {own} (|{function}| {b} {a})))\n");
            }
        }
        let rely: Vec<Formula> = system
            .rely
            .iter()
            .map(|&term| system.name(term))
            .chain(cone.iter().filter(|&&term| !terms.is_open(term)).filter_map(|&term| system.domain(term)))
            .collect();
        let initial: Vec<Formula> = states
            .iter()
            .map(|state| {
                Formula(format!(
                    "(= {} {})",
                    system.name(state.term).0,
                    literal(&state.initial, &system.terms[state.term].ty)
                ))
            })
            .collect();
        let [tick, rigid] = texts;
        let (preamble, tick) = (functions.into_iter().chain([rigid]).collect(), Formula(tick));
        Encoding {
            system,
            claims,
            cone,
            states,
            chosen,
            preamble,
            tick,
            rely: Formula::all(&rely),
            initial: Formula::all(&initial),
        }
    }

    /// Whether a run is determined by its free variables: there is no unknown function and no quantifier.
    pub fn is_computable(&self) -> bool {
        !self.system.is_opaque
            && self.chosen.iter().all(|&term| matches!(self.system.terms[term].head, Head::Free(_) | Head::Rigid(_)))
    }

    /// Whether it has an external function that a run computes, and of which the solver knows nothing.
    pub fn has_externals(&self) -> bool {
        self.cone.iter().any(|&term| matches!(self.system.terms[term].head, Head::External(..)))
    }

    /// The claim at this position.
    pub fn claim(&self, position: usize) -> Formula {
        self.system.name(self.system.claims[position].holds)
    }
}

impl System {
    /// How `term` is referred to.
    pub(crate) fn name(&self, term: Term) -> Formula {
        Formula(match &self.terms[term].head {
            Head::Const(constant) => literal(constant, &self.terms[term].ty),
            _ if self.terms.is_rigid(term) => format!("k{}", term.0),
            Head::State(_) => format!("s{}@", term.0),
            Head::Free(_) => format!("x{}@", term.0),
            _ => format!("t{}@", term.0),
        })
    }

    /// The name of the function that `term` applies, if the solver knows nothing of that.
    fn function(&self, term: Term) -> Option<String> {
        let shape = &self.terms[term];
        match &shape.head {
            Head::Apply(function) => Some(function.to_string()),
            Head::External(function, position) => {
                let signature = function.signature();
                let name = function.math().map_or(signature.name.as_str(), |math| math.name);
                Some(format!("{name} {} of {} as {}", position + 1, join(&signature.inputs, ", "), function.result()))
            }
            Head::Op(op) if self.hides(term) => {
                Some(format!("{op:?} of {} as {}", self.terms[shape.args[0]].ty, shape.ty))
            }
            _ => None,
        }
    }

    /// That a variable of an enumeration is one of its constructors.
    fn domain(&self, term: Term) -> Option<Formula> {
        let shape = &self.terms[term];
        let Type::Enum(enumeration) = &shape.ty else { return None };
        matches!(shape.head, Head::Free(_) | Head::Rigid(_) | Head::State(_) | Head::Bound(_))
            .then(|| Formula(format!("(<= 0 {} {})", self.name(term).0, enumeration.constructors.len() - 1)))
    }

    /// A term that is computed, from the names of its operands.
    pub(crate) fn definition(&self, term: Term, solver: Option<Solver>) -> String {
        let shape = &self.terms[term];
        let operands = join(shape.args.iter().map(|&arg| self.name(arg).0), " ");
        match (&shape.head, shape.args.split_last()) {
            (Head::Same, _) => format!("(= {operands})"),
            (Head::Op(_), _) if let Some(function) = self.function(term) => format!("(|{function}| {operands})"),
            (Head::Op(op @ (Op::Cast | Op::Floor)), Some((&x, _))) => {
                conversion(*op, &self.terms[x].ty, &shape.ty, &operands, solver)
            }
            (Head::Op(op), Some((&last, _))) => application(*op, &self.terms[last].ty, &operands),
            (Head::Apply(_) | Head::External(..), args) if let Some(function) = self.function(term) => {
                let result =
                    if args.is_none() { format!("|{function}|") } else { format!("(|{function}| {operands})") };
                // Under a quantifier there is nowhere to assume that it is a constructor.
                match shape.ty.constructors().filter(|_| shape.ty != Type::Bool) {
                    Some(count) => format!("(let ((tag {result})) (ite (< (- 1) tag {count}) tag 0))"),
                    None => result,
                }
            }
            (Head::Forall, Some((&body, variables))) => {
                let (mut open, mut pending) = (BTreeSet::new(), vec![body]);
                while let Some(term) = pending.pop() {
                    let (head, args) = (&self.terms[term].head, &self.terms[term].args);
                    if self.terms.is_open(term)
                        && !matches!(head, Head::Bound(_))
                        && open.insert(term)
                        && *head != Head::Forall
                    {
                        pending.extend(args);
                    }
                }
                let domains: Vec<Formula> = variables.iter().filter_map(|&variable| self.domain(variable)).collect();
                let body = format!("(=> {} {})", Formula::all(&domains).0, self.name(body).0);
                let body = self.under_lets(open, &body, solver);
                format!("(forall ({}) {body})", self.parameters(variables.iter().copied()))
            }
            _ => format!("(ite {operands})"),
        }
    }

    /// `body`, with a `let` for each of `terms` in turn.
    pub(crate) fn under_lets(
        &self,
        terms: impl IntoIterator<Item = Term>,
        body: &str,
        solver: Option<Solver>,
    ) -> String {
        let lets: Vec<String> = terms
            .into_iter()
            .map(|term| format!("(let (({} {})) ", self.name(term).0, self.definition(term, solver)))
            .collect();
        format!("{}{body}{}", lets.concat(), ")".repeat(lets.len()))
    }

    pub(crate) fn parameters(&self, terms: impl IntoIterator<Item = Term>) -> String {
        join(terms.into_iter().map(|term| format!("({} {})", self.name(term).0, sort(&self.terms[term].ty))), " ")
    }
}

/// One tick: `sN` is the state, `xN` is free, and `next_sN` is the state for the tick after.
impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let encoding = Encoding::new(self, None);
        let plain = |formula: &Formula| formula.0.replace('@', "");
        writeln!(
            f,
            "; One tick of what the properties depend on: sN is the state, xN is an input or any value, and kN never changes."
        )?;
        write!(f, "(set-logic ALL)\n{}{}\n", encoding.preamble, plain(&encoding.tick))?;
        writeln!(f, "(define-fun init () Bool {})", plain(&encoding.initial))?;
        for state in &encoding.states {
            let (name, sort) = (plain(&self.name(state.term)), sort(&self.terms[state.term].ty));
            writeln!(f, "(define-fun next_{name} () {sort} {})", plain(&self.name(state.next)))?;
        }
        writeln!(f, "(define-fun rely () Bool {})", plain(&encoding.rely))?;
        let claims: Vec<Formula> = (0..self.claims.len()).map(|position| encoding.claim(position)).collect();
        writeln!(f, "(define-fun guarantee () Bool {})", plain(&Formula::all(&claims)))
    }
}
