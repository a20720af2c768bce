//! Subranges as properties.

use super::{Binder, Expr, ExprKind, Loop, LoopKind};
use crate::{Clock, Op, Range, Type, Value, Vars};

impl Expr {
    /// The stream that says whether this one is within `range`, and within the subranges of its records' fields.
    /// `None` if nothing bounds it. The expression is of type `ty`, on `clock`, and has no state.
    pub fn within(&self, ty: &Type, range: Option<&Range>, int: &Type, vars: &Vars, clock: Clock) -> Option<Expr> {
        let span = self.span;
        let apply = |op, ty: &Type, operands| ExprKind::Op(op, ty.clone(), operands).at(span);
        let both = |a, b| apply(Op::And, &Type::Bool, vec![a, b]);
        match ty {
            Type::Record(record) => {
                let fields = record.fields.iter().enumerate().filter_map(|(position, field)| {
                    let part = apply(Op::Field(position as u32), &field.ty, vec![self.clone()]);
                    part.within(&field.ty, field.range.as_deref(), int, vars, clock)
                });
                fields.reduce(both)
            }
            Type::Array(array) => {
                let mut whole = self.clone();
                whole.walk_mut(&mut |expr| {
                    if let ExprKind::Bound(depth, _) = &mut expr.kind {
                        *depth += 1;
                    }
                });
                let index = ExprKind::Bound(0, int.clone()).at(span).sampled(vars, Clock::Base, clock);
                let element = apply(Op::Index, &array.element, vec![whole, index]);
                let body = element.within(&array.element, range, int, vars, clock)?;
                let binders = vec![Binder { ty: int.clone(), domain: Some(0..array.size as i64) }];
                Some(ExprKind::Loop(Box::new(Loop { kind: LoopKind::Forall, binders, body })).at(span))
            }
            _ => {
                let range = range?;
                let bounds = [(Op::Ge, &range.low), (Op::Le, &range.high)].into_iter().filter_map(|(op, bound)| {
                    let bound = Expr::slow(Value::integer(ty, bound.as_ref()?)?, ty.clone(), vars, clock, span);
                    Some(apply(op, &Type::Bool, vec![self.clone(), bound]))
                });
                bounds.reduce(both)
            }
        }
    }
}
