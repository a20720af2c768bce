//! Literal systems in terms that are never undefined: each becomes a value, and whether that is defined.

use rustc_hash::FxHashMap;
use sheen_language::{Op, Type, Value};

use super::term::{Head, Shape, Term, Terms};
use super::{State, System};

/// A term of a literal system. Where it is undefined, its value means nothing.
#[derive(Clone, Copy)]
pub(super) struct Lifted {
    pub value: Term,
    pub defined: Term,
}

/// Terms and states, to which systems are added.
pub(super) struct Draft {
    pub terms: Terms,
    pub states: Vec<State>,
}

impl Draft {
    pub fn new() -> Draft {
        Draft { terms: Terms::new(false), states: Vec::new() }
    }

    /// A variable like each scalar input of `system`.
    pub fn inputs_of(&mut self, system: &System) -> FxHashMap<Term, Term> {
        let scalars = system.inputs.iter().flat_map(|input| input.scalars());
        scalars.map(|x| (x, self.terms.make(system.terms[x].head.clone(), Vec::new(), &system.terms[x].ty))).collect()
    }

    /// Adds a literal `system` with these `inputs`, and gives what each of its terms has become. A quantifier without bounds
    /// is undefined, as it is in the reference.
    pub fn add(&mut self, system: &System, inputs: &FxHashMap<Term, Term>) -> Vec<Lifted> {
        let (first, mut all) = (self.states.len(), Vec::<Lifted>::with_capacity(system.terms.count()));
        for State { term, initial, .. } in &system.states {
            for (ty, initial) in [(&system.terms[*term].ty, initial.clone()), (&Type::Bool, Value::TRUE)] {
                let term = self.terms.make(Head::State(self.states.len() as u32), Vec::new(), ty);
                self.states.push(State { term, initial, next: term });
            }
        }
        for term in system.terms.all() {
            let Shape { head, args, ty } = &system.terms[term];
            let args = Vec::from_iter(args.iter().map(|arg| all[arg.index()]));
            let (terms, values) = (&mut self.terms, Vec::from_iter(args.iter().map(|arg| arg.value)));
            let (value, defined) = match (head, &args[..]) {
                _ if system.terms.is_open(term) => (terms.constant(Value::default_of(ty), ty), Term::FALSE),
                _ if let Some(&input) = inputs.get(&term) => (input, Term::TRUE),
                (Head::State(position), _) => {
                    let [value, defined] = [0, 1].map(|n| self.states[first + 2 * *position as usize + n].term);
                    (value, defined)
                }
                (Head::Ite, [condition, then, otherwise]) => {
                    let chosen =
                        terms.normal(Head::Ite, vec![condition.value, then.defined, otherwise.defined], &Type::Bool);
                    (terms.normal(Head::Ite, values, ty), terms.all_of([condition.defined, chosen]))
                }
                (Head::Same, [a, b]) => {
                    let same = terms.normal(Head::Same, values, ty);
                    let neither = terms.not(b.defined);
                    let both = terms.all_of([b.defined, same]);
                    (terms.normal(Head::Ite, vec![a.defined, both, neither], ty), Term::TRUE)
                }
                (Head::Const(_) | Head::Op(_), _) => {
                    (terms.normal(head.clone(), values, ty), terms.all_of(args.iter().map(|arg| arg.defined)))
                }
                (Head::Defined, [x]) => (x.defined, Term::TRUE),
                // Where it is undefined, it is absent or the run has ended.
                (Head::Known, [x]) => (x.value, Term::TRUE),
                (Head::Probe(_), [x]) => (x.value, x.defined),
                _ => (terms.constant(Value::default_of(ty), ty), Term::FALSE),
            };
            all.push(Lifted { value, defined });
        }
        for (pair, state) in self.states[first..].chunks_mut(2).zip(&system.states) {
            (pair[0].next, pair[1].next) = (all[state.next.index()].value, all[state.next.index()].defined);
        }
        all
    }
}

impl Terms {
    /// A term in a normal form, so that more of those that are equal are one.
    pub(super) fn normal(&mut self, head: Head, mut args: Vec<Term>, ty: &Type) -> Term {
        let negated = |term: Term| (self[term].head == Head::Op(Op::Not)).then(|| self[term].args[0]);
        let beside = |op: Op, term: Term, known: Term| match self[term].args[..] {
            [a, b] if self[term].head == Head::Op(op) && [a, b].contains(&known) => {
                Some(if a == known { b } else { a })
            }
            _ => None,
        };
        let arm = |term: Term, condition: Term, position: usize, op: Op| match self[term].head {
            Head::Ite if self[term].args[0] == condition => Some(self[term].args[position]),
            _ => beside(op, term, condition),
        };
        let is = |term: Term, number: i64| {
            !matches!(ty, Type::Float(_)) && self.value(term) == Some(&Value::nth(ty, number))
        };
        let (head, args) = match (&head, &args[..]) {
            (Head::Op(Op::Add), &[a, b] | &[b, a]) if is(b, 0) => return a,
            (Head::Op(Op::Mul), &[a, b] | &[b, a]) if is(b, 1) => return a,
            (Head::Op(Op::Sub), &[a, b]) if is(b, 0) => return a,
            (Head::Same, &[a, b]) if a == b => return Term::TRUE,
            (Head::Same, &[a, _]) if !matches!(self[a].ty, Type::Float(_)) => (Head::Op(Op::Eq), args),
            (Head::Op(Op::Gt), &[a, b]) => (Head::Op(Op::Lt), vec![b, a]),
            (Head::Op(Op::Ge), &[a, b]) => (Head::Op(Op::Le), vec![b, a]),
            (Head::Op(op @ (Op::And | Op::Or)), &[a, b]) if negated(a) == Some(b) || negated(b) == Some(a) => {
                return if *op == Op::And { Term::FALSE } else { Term::TRUE };
            }
            (Head::Op(op @ (Op::And | Op::Or)), &[a, b]) if beside(*op, b, a).is_some() => return b,
            (Head::Op(op @ (Op::And | Op::Or)), &[a, b]) if beside(*op, a, b).is_some() => return a,
            (Head::Ite, &[c, a, b]) if let Some(c) = negated(c) => (Head::Ite, vec![c, b, a]),
            (Head::Ite, &[c, a, b]) if let Some(a) = arm(a, c, 1, Op::And) => (Head::Ite, vec![c, a, b]),
            (Head::Ite, &[c, a, b]) if let Some(b) = arm(b, c, 2, Op::Or) => (Head::Ite, vec![c, a, b]),
            (Head::Ite, &[c, Term::TRUE, b]) => (Head::Op(Op::Or), vec![c, b]),
            (Head::Ite, &[c, a, Term::FALSE]) => (Head::Op(Op::And), vec![c, a]),
            (Head::Ite, &[c, Term::FALSE, Term::TRUE]) => (Head::Op(Op::Not), vec![c]),
            _ => {
                if matches!(head, Head::Same | Head::Op(Op::Add | Op::Mul | Op::And | Op::Or | Op::Xor | Op::Eq)) {
                    args.sort_unstable();
                }
                return self.make(head, args, ty);
            }
        };
        self.normal(head, args, ty)
    }

    pub(super) fn all_of(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(Term::TRUE, |all, term| self.normal(Head::Op(Op::And), vec![all, term], &Type::Bool))
    }
}
