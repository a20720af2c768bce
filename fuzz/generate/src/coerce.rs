//! Any variable as an operand anywhere: brought to the type and the clock that are needed.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Clock, Op, Type, VarId};

use crate::Feature;
use crate::expr::{apply, at};
use crate::node::Builder;

impl Builder<'_, '_, '_> {
    /// An expression of type `ty` on `clock` that depends on `x`.
    pub fn coerced(&mut self, x: VarId, ty: &Type, clock: Clock) -> Expr {
        let (from, on, var) = (self.node.vars[x].ty.clone(), self.node.vars[x].clock, self.var(x));
        let converted = self.converted(var, &from, ty, on);
        self.reclocked(converted, ty, on, clock)
    }

    /// `expr`, merged with constants up to a clock that `to` is sampled from, and then sampled.
    pub fn reclocked(&mut self, mut expr: Expr, ty: &Type, mut from: Clock, to: Clock) -> Expr {
        while let Clock::On(x, tag) = from
            && !self.node.vars.is_within(to, from)
        {
            let (mut slow, tags) = (Some(expr), self.node.vars[x].ty.tags());
            let branch =
                |other| vec![slow.take_if(|_| other == tag).unwrap_or_else(|| self.constant(ty, Clock::On(x, other)))];
            expr = at(ExprKind::Merge(x, tags.map(branch).collect()));
            from = self.node.vars[x].clock;
        }
        expr.sampled(&self.node.vars, from, to)
    }

    /// An expression of type `to` that depends on `expr`, which is of type `from` and on `clock`.
    pub fn converted(&mut self, expr: Expr, from: &Type, to: &Type, clock: Clock) -> Expr {
        let booleans = self.g.has(Feature::BooleanCasts);
        let castable = |ty: &Type| ty.is_numeric() || (*ty == Type::Bool && booleans);
        match (from, to) {
            _ if from == to => expr,
            (Type::Array(_) | Type::Record(_), _) => {
                let position = self.g.choices.below(from.arity());
                let part = from.part(position).unwrap_or(from);
                let selected = match from {
                    Type::Array(_) => {
                        apply(Op::Index, part, [expr, self.number(position as i64, &self.g.int(), clock)])
                    }
                    _ => apply(Op::Field(position as u32), part, [expr]),
                };
                self.converted(selected, part, to, clock)
            }
            (_, Type::Array(_) | Type::Record(_)) => {
                let (position, mut expr) = (self.g.choices.below(to.arity()), Some(expr));
                let part = |(n, ty)| match expr.take_if(|_| n == position) {
                    Some(expr) => self.converted(expr, from, ty, clock),
                    None => self.constant(ty, clock),
                };
                Expr::apply(Op::Build, to.clone(), to.parts().enumerate().map(part).collect(), Default::default())
            }
            // A cast from a real may fault, and the operators see to that.
            _ if castable(from)
                && castable(to)
                && !(from.is_real() && to.is_integer())
                && self.g.sometimes(Feature::Casts, 70) =>
            {
                apply(Op::Cast, to, [expr])
            }
            (Type::Bool, _) => {
                let then = self.g.value(to);
                let otherwise = (0..3).map(|_| self.g.value(to)).find(|other| *other != then).unwrap_or(then.clone());
                Expr::if_else(expr, self.literal(then, to, clock), self.literal(otherwise, to, clock))
            }
            _ => {
                let op = self.g.choices.pick(if from.is_numeric() {
                    &[Op::Gt, Op::Le, Op::Lt, Op::Ge][..]
                } else {
                    &[Op::Eq, Op::Ne]
                });
                let threshold = if from.constructors().is_none() {
                    self.g.choices.pick(&[1, 2, 3, 5])
                } else {
                    self.g.choices.below(from.tags().count())
                };
                let test = apply(op, &Type::Bool, [expr, self.number(threshold as i64, from, clock)]);
                self.converted(test, &Type::Bool, to, clock)
            }
        }
    }
}
