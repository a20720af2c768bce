//! A system under construction: its terms, its state, and the variables that are read before they are defined.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::{Type, Value};

use super::State;
use super::symbolic::{Stream, Symbolic};
use super::term::{Head, Term, Terms};

pub(super) struct Builder {
    pub terms: Terms,
    pub states: Vec<State>,
    /// What each alias stands for.
    pub aliases: Vec<Term>,
    /// The free variables that stand for a `nil`.
    pub nils: FxHashSet<Term>,
    /// How many free and quantified variables there are.
    numbered: u32,
    /// The variables of the enclosing unbounded quantifiers.
    pub quantified: Vec<Term>,
    /// Whether they are within their constant bounds. A call under them has an instance for each such value.
    pub domain: Term,
    /// For a clock and a restart condition, whether the clock has not ticked yet.
    pub firsts: FxHashMap<(Term, Term), Term>,
    /// For a clock and a term, the value of the term when the clock last ticked.
    previous: FxHashMap<(Term, Term), Term>,
}

impl Builder {
    pub fn new(is_literal: bool) -> Builder {
        let (states, aliases, nils, numbered, quantified, firsts, previous) = Default::default();
        Builder {
            terms: Terms::new(is_literal),
            states,
            aliases,
            nils,
            numbered,
            quantified,
            domain: Term::TRUE,
            firsts,
            previous,
        }
    }

    pub fn variable(&mut self, head: fn(u32) -> Head, ty: &Type) -> Term {
        self.numbered += 1;
        self.terms.make(head(self.numbered), Vec::new(), ty)
    }

    /// Any value, at each tick and for each value of the quantified variables.
    pub fn arbitrary(&mut self, ty: &Type) -> Symbolic {
        Symbolic::of(ty, &mut |ty| {
            if self.quantified.is_empty() {
                return self.variable(Head::Free, ty);
            }
            let args = [&[self.variable(Head::Free, &Type::Integer)], &self.quantified[..]].concat();
            self.terms.make(Head::Apply(format!("any {}", self.numbered).into()), args, ty)
        })
    }

    /// A value that can be read at once, and [defined](Builder::define) later.
    pub fn alias(&mut self, ty: &Type) -> Symbolic {
        Symbolic::of(ty, &mut |ty| {
            self.aliases.push(Term::FALSE);
            self.terms.make(Head::Alias(self.aliases.len() as u32 - 1), self.quantified.clone(), ty)
        })
    }

    pub fn define(&mut self, alias: &Symbolic, value: &Symbolic) {
        for (alias, term) in alias.scalars().into_iter().zip(value.scalars()) {
            if let Head::Alias(position) = self.terms[alias].head {
                self.aliases[position as usize] = term;
            }
        }
    }

    /// A new state. `step` is given its value before the tick, and gives its next value and a result.
    pub fn state<T>(&mut self, initial: Value, ty: &Type, step: impl FnOnce(&mut Terms, Term) -> (Term, T)) -> T {
        let term = self.terms.make(Head::State(self.states.len() as u32), Vec::new(), ty);
        let (next, result) = step(&mut self.terms, term);
        self.states.push(State { term, initial, next });
        result
    }

    /// Whether `clock` has not ticked before this tick, since the start or the latest `restart`.
    pub fn is_first(&mut self, clock: Term, restart: Term) -> Term {
        self.firsts.get(&(clock, restart)).copied().unwrap_or_else(|| {
            let first = self.state(Value::TRUE, &Type::Bool, |terms, before| {
                let (first, silent) = (terms.or(restart, before), terms.not(clock));
                (terms.and(first, silent), first)
            });
            self.firsts.insert((clock, restart), first);
            first
        })
    }

    /// `first fby then`. All the delays of one term share a state, whatever they start from: a model that writes `pre x`
    /// twenty times would else have an invariant to find for each pair of them.
    pub fn delay(&mut self, first: &Stream, then: &Symbolic, restart: Term) -> Stream {
        let (clock, is_first) = (first.present, self.is_first(first.present, restart));
        let value = first.value.zip(then, &mut |initial, then| {
            let previous = self.previous.get(&(clock, then)).copied().unwrap_or_else(|| {
                let ty = self.terms[then].ty.clone();
                self.state(Value::default_of(&ty), &ty, |terms, before| (terms.ite(clock, then, before), before))
            });
            self.previous.insert((clock, then), previous);
            self.terms.ite(is_first, initial, previous)
        });
        Stream { value, present: clock }
    }

    /// The latest value of `xs` at each tick of `defaults`; until it has one, the first of `defaults`.
    pub fn hold(&mut self, defaults: &Stream, xs: &Stream, restart: Term) -> Stream {
        let is_first = self.is_first(defaults.present, restart);
        let value = defaults.value.zip(&xs.value, &mut |initial, x| {
            let ty = self.terms[initial].ty.clone();
            self.state(Value::default_of(&ty), &ty, |terms, before| {
                let held = terms.ite(is_first, initial, before);
                let latest = terms.ite(xs.present, x, held);
                (terms.ite(defaults.present, latest, before), latest)
            })
        });
        Stream { value, present: defaults.present }
    }
}
