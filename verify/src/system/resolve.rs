//! The finished copy of a system's terms: without aliases, and without the `nil`s that `->` keeps from mattering.

use sheen_language::Op;

use super::builder::Builder;
use super::symbolic::Symbolic;
use super::term::{Head, Shape, Term, Terms};

/// Copies terms, each alias replaced by what it stands for. A causal program has no cycle among them.
pub(super) struct Resolver<'b> {
    from: &'b Builder,
    pub to: Terms,
    copies: Vec<Option<Term>>,
    /// The term that is true at the first tick alone, if the system has one.
    first: Option<Term>,
    /// For each term, whether its value at that tick matters.
    matters: Vec<bool>,
}

impl<'b> Resolver<'b> {
    /// `judged` are the assumptions and the claims. They and the state are what matters.
    pub fn new(from: &'b Builder, judged: impl Iterator<Item = Term>) -> Self {
        let (first, count) = (from.firsts.get(&(Term::TRUE, Term::FALSE)).copied(), from.terms.count());
        let (first, mut matters) = (first.filter(|_| !from.terms.is_literal), vec![false; count]);
        let mut pending: Vec<Term> = judged.chain(from.states.iter().map(|state| state.next)).collect();
        while let Some(term) = pending.pop() {
            let Shape { head, args, .. } = &from.terms[term];
            match (head, &args[..]) {
                _ if std::mem::replace(&mut matters[term.index()], true) => {}
                (Head::Alias(position), _) => pending.push(from.aliases[*position as usize]),
                // `a -> b`, and what `true -> b` is folded to.
                (Head::Ite, &[condition, then, _]) if Some(condition) == first => pending.push(then),
                (Head::Op(Op::Or), &[condition, _]) if Some(condition) == first => {}
                _ => pending.extend(args),
            }
        }
        Resolver { from, to: Terms::new(from.terms.is_literal), copies: vec![None; count], first, matters }
    }

    pub fn term(&mut self, term: Term) -> Term {
        self.copies[term.index()].unwrap_or_else(|| {
            let Shape { head, args, ty } = &self.from.terms[term];
            let copy = stacker::maybe_grow(64 << 10, 8 << 20, || match (head, &args[..]) {
                (Head::Alias(position), _) => self.term(self.from.aliases[*position as usize]),
                // A `pre` whose `nil` goes nowhere may as well start with the value that its state has.
                (Head::Ite, &[condition, nil, later])
                    if Some(condition) == self.first
                        && self.from.nils.contains(&nil)
                        && !self.matters[term.index()] =>
                {
                    self.term(later)
                }
                _ => {
                    let args = args.iter().map(|&arg| self.term(arg)).collect();
                    self.to.make(head.clone(), args, ty)
                }
            });
            *self.copies[term.index()].insert(copy)
        })
    }

    pub fn value(&mut self, value: &Symbolic) -> Symbolic {
        value.map(&mut |term| self.term(term))
    }
}
