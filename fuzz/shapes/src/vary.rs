//! Near misses: a term with one thing changed, which a rewrite that fits the term must notice.

use fastrand::Rng;
use sheen_language::{Op, Type};

use crate::term::{Form, Sort, Term};

/// The forms of each row take the same operands.
const SIBLINGS: [&[Form]; 6] = {
    use Form::Op as O;
    [
        &[O(Op::Lt), O(Op::Le), O(Op::Gt), O(Op::Ge), O(Op::Eq), O(Op::Ne)],
        &[O(Op::Add), O(Op::Sub), O(Op::Mul)],
        &[O(Op::Div), O(Op::Mod), O(Op::Mul)],
        &[O(Op::And), O(Op::Or), O(Op::Xor), O(Op::Implies)],
        &[O(Op::Shl), O(Op::Shr)],
        &[Form::Fby, Form::Arrow],
    ]
};

impl Term {
    /// Calls `change` on one of its parts, at random.
    fn change_a_part(&mut self, rng: &mut Rng, change: impl FnOnce(&mut Term, &mut Rng)) {
        let (mut left, mut change) = (rng.usize(..self.parts().len()), Some(change));
        self.walk_mut(&mut |part| {
            change.take_if(|_| left == 0).into_iter().for_each(|change| change(part, rng));
            left = left.wrapping_sub(1);
        });
    }

    /// Whether `leaf` is read in the tick where the term is.
    fn needs_now(&self, leaf: &Term) -> bool {
        let is_now = |position: usize| !matches!(self, Term::Apply(form, ..) if form.delays(position));
        self == leaf || self.operands().iter().enumerate().any(|(position, it)| is_now(position) && it.needs_now(leaf))
    }

    /// Whether its own stream stands only under delays.
    pub fn is_causal(&self) -> bool {
        !self.needs_now(&Term::Own(self.sort().clone()))
    }

    /// The same with its own stream for a variable, if one stands only under delays: a counter or a latch.
    pub fn tied(mut self, rng: &mut Rng) -> Term {
        let is_late = |it: &&Term| matches!(it, Term::Var(sort, _) if sort == self.sort()) && !self.needs_now(it);
        if let Some(late) = rng.choice(Vec::from_iter(self.parts().into_iter().filter(is_late).cloned())) {
            self.walk_mut(&mut |part| {
                if *part == late {
                    *part = Term::Own(late.sort().clone());
                }
            });
        }
        self
    }

    /// The same with another operator, operand or constant, or with two operands swapped. It may come out as it was.
    pub fn near_miss(&self, rng: &mut Rng) -> Term {
        let (mut varied, others) = (self.clone(), Vec::from_iter(self.parts().into_iter().cloned()));
        varied.change_a_part(rng, |part, rng| *part = part.changed(&others, rng));
        if varied.is_causal() { varied } else { self.clone() }
    }

    /// The same with a variable for one of its operands, wherever that stands.
    pub fn generalized(&self, rng: &mut Rng) -> Term {
        let (parts, mut general) = (self.parts(), self.clone());
        let Some(&cut) = rng.choice(Vec::from_iter(parts[1..].iter().filter(|it| it.operators() > 0))) else {
            return general;
        };
        let is_unused = |number: &usize| !parts.contains(&&Term::Var(cut.sort().clone(), *number));
        let fresh = Term::Var(cut.sort().clone(), (0..).find(is_unused).unwrap_or_default());
        general.walk_mut(&mut |part| {
            if part == cut {
                *part = fresh.clone();
            }
        });
        general
    }

    /// The same with `other` for one of the numeric types that it has beside its own: that of a cast, say.
    pub fn retyped(mut self, other: Type, rng: &mut Rng) -> Term {
        let is_fixed = |it: &Sort| matches!(it, Sort::Fixed(ty) if ty.is_numeric());
        let old = rng.choice(Vec::from_iter(self.parts().into_iter().map(|it| it.sort().clone()).filter(is_fixed)));
        self.walk_mut(&mut |part| match part {
            Term::Var(sort, _) | Term::Own(sort) | Term::Const(sort, _) | Term::Apply(_, sort, _)
                if old.as_ref() == Some(sort) =>
            {
                *sort = Sort::Fixed(other.clone())
            }
            _ => {}
        });
        self
    }

    /// The same on a slower clock, and zero between.
    pub fn slowed(self, rng: &mut Rng) -> Term {
        if self.has(&|form| form.tests(0)) || matches!(self.sort(), Sort::Fixed(_)) {
            return self;
        }
        let zero = if *self.sort() == Sort::Bool { Term::boolean(false) } else { Term::number(0) };
        Form::Merge.of(vec![Term::Var(Sort::Bool, rng.usize(..3)), self, zero])
    }

    fn changed(&self, others: &[Term], rng: &mut Rng) -> Term {
        let (sort, same) = (self.sort().clone(), self.clone());
        let constant = |rng: &mut Rng| match (&sort, rng.i64(-1..7)) {
            (Sort::Bool, number) => Term::boolean(number < 3),
            (Sort::Number, number @ ..3) => Term::number(number),
            (Sort::Number, number) => Term::Drawn(number as usize % 3),
            (Sort::Fixed(_), _) => Term::Var(sort.clone(), 0),
        };
        match (rng.u8(..10), self) {
            (0..=6, _) if self.is_constant() => constant(rng),
            (0, Term::Apply(Form::Op(_), Sort::Number, operands)) if operands.len() == 2 => {
                let ops = [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod, Op::And, Op::Or, Op::Xor, Op::Shl, Op::Shr];
                Term::Apply(Form::Op(ops[rng.usize(..ops.len())]), sort, operands.clone())
            }
            (0..=4, Term::Apply(form, _, operands)) if let Some(row) = SIBLINGS.iter().find(|it| it.contains(form)) => {
                Term::Apply(row[rng.usize(..row.len())], sort, operands.clone())
            }
            (0..=6, Term::Apply(form, _, operands))
                if let [.., a, b] = &operands[..]
                    && a.sort() == b.sort() =>
            {
                let (mut swapped, count) = (operands.clone(), operands.len());
                swapped.swap(count - 2, count - 1);
                Term::Apply(*form, sort, swapped)
            }
            (0..=6, Term::Apply(_, _, operands)) if operands[0].sort() == &sort => operands[0].clone(),
            (0..=2, _) => Term::Var(sort, rng.usize(..3)),
            (3..=5, _) => {
                rng.choice(Vec::from_iter(others.iter().filter(|it| *it.sort() == sort))).map_or(same, Term::clone)
            }
            (6 | 7, _) => constant(rng),
            (8, _) if !matches!(sort, Sort::Fixed(_)) => {
                Form::Op(if sort == Sort::Bool { Op::Not } else { Op::Neg }).of(vec![same])
            }
            _ if rng.bool() => Form::Pre.of(vec![same]),
            _ => Form::Fby.of(vec![constant(rng), same]),
        }
    }
}
