//! Definitions by index and quantifiers: one copy of an expression for each value of some variables.

use super::{Expr, ExprKind};
use crate::{Cause, Op, Span, Tag, Type, Undefined, Value};

/// One copy of an expression for each value of some variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// What is made of the copies.
    pub kind: LoopKind,
    /// The variables, outermost first.
    pub binders: Vec<Binder>,
    /// The expression.
    pub body: Expr,
}

/// What a [`Loop`] makes of the copies of its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopKind {
    /// An array with a dimension for each variable. It is the whole right side of its equation.
    Array,
    /// Their conjunction.
    Forall,
    /// Their disjunction.
    Exists,
}

/// A variable of a [`Loop`].
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    /// Its type.
    pub ty: Type,
    /// Its values, as [`Value::nth`] numbers them; never empty. `None` if they are not bounded, which only a
    /// prover can make sense of.
    pub domain: Option<std::ops::Range<i64>>,
}

impl Loop {
    /// The guards that compare an unbounded integer variable with a constant, each after the position of that variable
    /// and before that constant. A call in the body has an instance for each value that they allow.
    pub fn constant_bounds(&self) -> Vec<(usize, &Expr, Value)> {
        let (vacuous, mut body, mut guards) = (Value::from(self.kind == LoopKind::Forall), &self.body, Vec::new());
        while let ExprKind::Case(guard, cases) = &body.kind
            && self.binders.iter().any(|binder| binder.domain.is_none())
            && let ([then], [otherwise]) = (&cases.select(Tag::TRUE)[..], &cases.select(Tag::FALSE)[..])
            && otherwise.as_slow_constant() == Some(&vacuous)
        {
            match &guard.kind {
                ExprKind::Op(Op::And, _, both) => guards.extend(both),
                _ => guards.push(&**guard),
            }
            body = then;
        }
        let unbounded = |expr: &Expr| {
            let ExprKind::Bound(depth, ty) = &expr.unsampled().kind else { return None };
            self.binders.len().checked_sub(depth + 1).filter(|&it| self.binders[it].domain.is_none() && ty.is_integer())
        };
        let bound = |guard| {
            let &Expr { kind: ExprKind::Op(Op::Lt | Op::Le | Op::Gt | Op::Ge, _, ref operands), .. } = guard else {
                return None;
            };
            Some((
                operands.iter().find_map(unbounded)?,
                guard,
                operands.iter().find_map(|it| it.fold(&[])).filter(Value::is_defined)?,
            ))
        };
        guards.into_iter().filter_map(bound).collect()
    }

    /// The values of its variables in copy `n`. An unbounded one has one that its constant bounds allow.
    pub fn values(&self, n: usize) -> Vec<Value> {
        let (mut values, bounds): (Vec<_>, _) =
            (Binder::combination(&self.binders, n).collect(), self.constant_bounds());
        for (position, _, constant) in &bounds {
            let near = |step: i64| Value::integer(&self.binders[*position].ty, &(constant.to_integer()? + step));
            for candidate in [0, 1, -1].into_iter().filter_map(near) {
                let mut own = bounds.iter().filter(|(other, ..)| other == position);
                if own.any(|(_, guard, _)| guard.fold(&values) != Some(Value::TRUE)) {
                    values[*position] = candidate;
                }
            }
        }
        values
    }
}

impl Binder {
    /// How many values it takes. An unbounded one is given one, zero.
    pub fn count(&self) -> usize {
        self.domain.as_ref().map_or(1, |domain| domain.end.abs_diff(domain.start) as usize)
    }

    /// Its value in copy `n`.
    pub fn value(&self, n: usize) -> Value {
        match &self.domain {
            Some(domain) => Value::nth(&self.ty, domain.start + n as i64),
            None => Value::default_of(&self.ty),
        }
    }

    /// How many combinations of values these variables have.
    pub fn combinations(binders: &[Binder]) -> usize {
        binders.iter().fold(1, |product, binder| product.saturating_mul(binder.count()))
    }

    /// Their values in combination `n`. The last variable varies fastest.
    pub fn combination(binders: &[Binder], n: usize) -> impl Iterator<Item = Value> + '_ {
        let stride = |position: usize| Binder::combinations(&binders[position + 1..]);
        binders.iter().enumerate().map(move |(position, binder)| binder.value(n / stride(position) % binder.count()))
    }

    /// The combination that has these values, for the variables of a definition by index.
    pub fn position(binders: &[Binder], values: &[Value]) -> Option<usize> {
        let step = |outer: usize, (binder, value): (&Binder, &Value)| {
            Some(outer * binder.count() + value.position(binder.count())?)
        };
        binders.iter().zip(values).try_fold(0, step)
    }

    /// Which element `indices` denote, while element `current` is being defined; or why they denote none.
    pub fn earlier(binders: &[Binder], indices: &[Value], current: usize, span: Span) -> Result<usize, Undefined> {
        Binder::position(binders, indices).filter(|&position| position < current).ok_or_else(|| {
            let undefined = indices.iter().find_map(|index| index.find_undefined(|_| true));
            undefined.unwrap_or(Undefined { cause: Cause::Index, span })
        })
    }

    /// The type of the array that they index, whose elements are of type `element`.
    pub fn array_of(binders: &[Binder], element: &Type) -> Type {
        binders.iter().rfold(element.clone(), |ty, binder| ty.array(binder.count()))
    }
}

impl LoopKind {
    /// The value of a loop, from the values of its copies. With an unbounded variable, it is `nil`.
    pub fn combine(self, binders: &[Binder], copies: &[Value], span: Span) -> Value {
        match (self, binders) {
            (LoopKind::Array, [] | [_]) => copies.iter().cloned().collect(),
            (LoopKind::Array, [_, inner @ ..]) => {
                copies.chunks(Binder::combinations(inner)).map(|row| self.combine(inner, row, span)).collect()
            }
            _ if binders.iter().any(|binder| binder.domain.is_none()) => Value::nil(&Type::Bool, span),
            _ => copies.iter().find(|copy| !copy.is_defined()).cloned().unwrap_or_else(|| {
                let decisive = self == LoopKind::Exists;
                Value::from(copies.contains(&Value::from(decisive)) == decisive)
            }),
        }
    }
}
