//! Lustre's operators as terms. Each conversion is written out, and a fault is a value of its own that may be anything.

use sheen_language::{FloatType, IntType, Op, Type, Value, View};

use super::builder::Builder;
use super::symbolic::Symbolic;
use super::term::{Head, Term};

impl Builder {
    pub fn constant(&mut self, value: &Value, ty: &Type) -> Symbolic {
        match value.view() {
            View::Aggregate(parts) => parts.iter().zip(ty.parts()).map(|(part, ty)| self.constant(part, ty)).collect(),
            View::Undefined(_) => {
                let nil = Symbolic::of(ty, &mut |ty| self.variable(Head::Free, ty));
                self.nils.insert(nil.scalar());
                nil
            }
            _ => Symbolic::Scalar(self.terms.constant(value.clone(), ty)),
        }
    }

    pub fn choose(&mut self, condition: Term, then: &Symbolic, otherwise: &Symbolic) -> Symbolic {
        match condition {
            Term::TRUE => then.clone(),
            Term::FALSE => otherwise.clone(),
            _ => then.zip(otherwise, &mut |a, b| self.terms.ite(condition, a, b)),
        }
    }

    /// Whether the integer `index` is `position`.
    pub fn is_at(&mut self, index: Term, position: usize) -> Term {
        let ty = self.terms[index].ty.clone();
        let Some(position) = Value::integer(&ty, &position.into()) else { return Term::FALSE };
        let position = self.terms.constant(position, &ty);
        self.terms.op(Op::Eq, index, position)
    }

    /// The element at `index`, which is of type `ty`.
    fn element(&mut self, op: Op, elements: &[Symbolic], index: Term, ty: &Type) -> Symbolic {
        if let Some(position) = self.terms.value(index).and_then(|index| index.position(elements.len())) {
            return elements[position].clone();
        }
        let outside = if op == Op::Index { self.arbitrary(ty) } else { elements[elements.len() - 1].clone() };
        elements.iter().enumerate().rfold(outside, |otherwise, (position, element)| {
            let here = self.is_at(index, position);
            self.choose(here, element, &otherwise)
        })
    }

    pub fn apply(&mut self, op: Op, ty: &Type, operands: &[Symbolic]) -> Symbolic {
        match (op, operands) {
            (Op::Build, _) => operands.iter().cloned().collect(),
            (Op::Repeat, [element]) => std::iter::repeat_n(element.clone(), ty.arity()).collect(),
            (Op::Field(position), [record]) => record.parts()[position as usize].clone(),
            (Op::WithField(position), [record, new]) => {
                (0..).zip(record.parts()).map(|(n, old)| if n == position { new } else { old }).cloned().collect()
            }
            (Op::Slice { first, step }, [array]) => {
                (0..ty.arity()).map(|n| array.parts()[Op::sliced(first, step, n) as usize].clone()).collect()
            }
            (Op::Concat, [a, b]) => a.parts().iter().chain(b.parts()).cloned().collect(),
            (Op::Index | Op::IndexOrLast, [array, index]) => self.element(op, array.parts(), index.scalar(), ty),
            (Op::WithIndex | Op::WithIndexWithin, [array, index, new]) => {
                let tests: Vec<Term> = (0..ty.arity()).map(|position| self.is_at(index.scalar(), position)).collect();
                let updated = tests.iter().zip(array.parts()).map(|(&here, old)| self.choose(here, new, old)).collect();
                if op == Op::WithIndexWithin {
                    return updated;
                }
                let within = tests.iter().fold(Term::FALSE, |any, &here| self.terms.or(any, here));
                let fault = self.arbitrary(ty);
                self.choose(within, &updated, &fault)
            }
            (Op::Eq | Op::Ne, [a @ Symbolic::Parts(_), b]) => {
                let equal = a.zip(b, &mut |a, b| self.terms.op(Op::Eq, a, b)).scalars();
                let all = equal.into_iter().fold(Term::TRUE, |all, equal| self.terms.and(all, equal));
                Symbolic::Scalar(if op == Op::Eq { all } else { self.terms.not(all) })
            }
            _ => {
                let types: Vec<Type> = operands.iter().map(|operand| self.terms[operand.scalar()].ty.clone()).collect();
                let converted =
                    operands.iter().enumerate().map(|(n, x)| self.cast(x.scalar(), &op.converts_to(n, &types, ty)));
                let converted: Vec<Term> = converted.collect();
                Symbolic::Scalar(self.scalar(op, ty, &converted))
            }
        }
    }

    fn scalar(&mut self, op: Op, ty: &Type, operands: &[Term]) -> Term {
        match (op, operands) {
            (Op::AtMostOne | Op::Nor, _) => {
                let (any, several) = operands.iter().fold((Term::FALSE, Term::FALSE), |(any, several), &x| {
                    let second = self.terms.and(any, x);
                    (self.terms.or(any, x), self.terms.or(several, second))
                });
                self.terms.not(if op == Op::Nor { any } else { several })
            }
            (Op::Cast, &[a]) => self.cast(a, ty),
            (Op::Floor, &[a]) => self.round(Op::Floor, a, ty),
            (Op::Implies, &[a, b]) => self.terms.implies(a, b),
            (Op::Ne, &[a, b]) => {
                let equal = self.terms.op(Op::Eq, a, b);
                self.terms.not(equal)
            }
            (_, &[a, amount])
                if op.is_shift()
                    && let Type::Int(int) = ty =>
            {
                let amount = self.cast(amount, &Type::Int(IntType::U64));
                let within = self.terms.op_number(Op::Lt, amount, int.bits().into());
                let amount = self.cast(amount, ty);
                if matches!(op, Op::Shl | Op::Shr) {
                    let shifted = self.terms.op(op, a, amount);
                    return self.provided(within, shifted);
                }
                let width = self.terms.number(int.bits().into(), ty);
                let amount = self.terms.ite(within, amount, width);
                self.terms.op(op, a, amount)
            }
            (Op::BvDiv | Op::BvMod, &[a, b]) => self.terms.op(op, a, b),
            (_, &[a, b]) if op.is_division() && !matches!(ty, Type::Float(_)) => self.divide(op, ty, a, b),
            _ => self.terms.make(Head::Op(op), operands.to_vec(), ty),
        }
    }

    /// `result`, which is a fault unless `condition` holds.
    fn provided(&mut self, condition: Term, result: Term) -> Term {
        let fault = self.arbitrary(&self.terms[result].ty.clone()).scalar();
        self.terms.ite(condition, result, fault)
    }

    fn divide(&mut self, op: Op, ty: &Type, a: Term, b: Term) -> Term {
        let terms = &mut self.terms;
        let mut faults = terms.op_number(Op::Eq, b, 0);
        let mut result = None;
        if let Type::Int(int) = ty
            && int.is_signed()
        {
            let (least, minus_one) = (terms.op_number(Op::Eq, a, int.min() as i64), terms.op_number(Op::Eq, b, -1));
            let overflows = terms.and(least, minus_one);
            faults = terms.or(faults, overflows);
            if matches!(op, Op::DivEuclid | Op::ModEuclid) {
                // From C's quotient and remainder, which are one step off where the remainder is negative.
                let (rest, positive) = (terms.op(Op::Mod, a, b), terms.op_number(Op::Gt, b, 0));
                let (plain, step, [down, up]) = match op {
                    Op::DivEuclid => (terms.op(Op::Div, a, b), terms.number(1, ty), [Op::Sub, Op::Add]),
                    _ => (rest, b, [Op::Add, Op::Sub]),
                };
                let [if_positive, if_negative] = [down, up].map(|op| terms.op(op, plain, step));
                let (off, mended) = (terms.op_number(Op::Lt, rest, 0), terms.ite(positive, if_positive, if_negative));
                result = Some(terms.ite(off, mended, plain));
            }
        }
        let (defined, result) = (terms.not(faults), result.unwrap_or_else(|| terms.op(op, a, b)));
        self.provided(defined, result)
    }

    fn cast(&mut self, x: Term, to: &Type) -> Term {
        match (self.terms[x].ty.clone(), to) {
            (from, _) if from == *to => x,
            (_, Type::Bool) => {
                let is_zero = self.terms.op_number(Op::Eq, x, 0);
                self.terms.not(is_zero)
            }
            (Type::Bool, _) => {
                let [one, zero] = [1, 0].map(|number| self.terms.number(number, to));
                self.terms.ite(x, one, zero)
            }
            (from, _) if from.is_real() && to.is_integer() => self.round(Op::Cast, x, to),
            (Type::Float(_), Type::Rational) => {
                // Only a finite number less itself is zero.
                let difference = self.terms.op(Op::Sub, x, x);
                let finite = self.terms.op_number(Op::Eq, difference, 0);
                let exact = self.terms.make(Head::Op(Op::Cast), vec![x], to);
                self.provided(finite, exact)
            }
            (Type::Int(_) | Type::Bits(_), Type::Rational) | (Type::Integer, Type::Float(_)) => {
                let between = self.cast(x, if *to == Type::Rational { &Type::Integer } else { &Type::Rational });
                self.cast(between, to)
            }
            _ => self.terms.make(Head::Op(Op::Cast), vec![x], to),
        }
    }

    /// A real to an integer: toward zero for [`Op::Cast`], and down for [`Op::Floor`].
    fn round(&mut self, op: Op, x: Term, to: &Type) -> Term {
        const F64: Type = Type::Float(FloatType::F64);
        let Some(width) = to.width() else {
            let exact = self.cast(x, &Type::Rational);
            return self.terms.make(Head::Op(op), vec![exact], to);
        };
        let (x, bounds, above, below) = if let (Type::Float(_), Type::Int(int)) = (&self.terms[x].ty, to) {
            // Toward zero, whatever is above `min - 1` will do. For 64 bits, that is no float but `min` itself.
            let low = (int.min() - i128::from(op == Op::Cast)) as f64;
            let above = if low == int.min() as f64 { Op::Ge } else { Op::Gt };
            (self.cast(x, &F64), [low, (int.max() + 1) as f64].map(Value::from), above, Op::Lt)
        } else {
            (self.round(op, x, &Type::Integer), [width.min(), width.max()].map(Value::from), Op::Ge, Op::Le)
        };
        let ty = self.terms[x].ty.clone();
        let [low, high] = bounds.map(|bound| self.terms.constant(bound, &ty));
        let (low, high) = (self.terms.op(above, x, low), self.terms.op(below, x, high));
        let rounded = self.terms.make(Head::Op(if ty == F64 { op } else { Op::Cast }), vec![x], to);
        let within = self.terms.and(low, high);
        self.provided(within, rounded)
    }
}
