//! An expression of a region once more: as it was, on a slower clock, or with one thing changed.

use sheen_language::lustre::{Expr, ExprKind, streams};
use sheen_language::{Clock, Op, Role, Tag, Type, VarId};

use crate::expr::{apply, at};
use crate::node::{Builder, Shape};
use crate::region::Term;

/// The chances in a hundred that an operand is an earlier expression, and that it is a twin of one.
const ECHOES: usize = 6;
const TWINS: usize = 18;

/// The chance that a leaf beside an operator is one of its operands.
const PARTS: usize = 25;

/// The chance that a branch is an operand of its test.
const TESTED: usize = 65;

/// How many operators an expression may have to be used again.
const LARGEST: usize = 16;

fn size(expr: &Expr) -> usize {
    let mut size = 0;
    expr.walk(&mut |it| size += usize::from(!matches!(it.kind, ExprKind::When(..))));
    size
}

fn is_leaf(expr: &Expr) -> bool {
    matches!(expr.unsampled().kind, ExprKind::Const(..) | ExprKind::Var(_))
}

/// The operators that take the same operands as one another, whatever their values.
const SIBLINGS: [&[Op]; 4] = [
    &[Op::Lt, Op::Le, Op::Gt, Op::Ge, Op::Eq, Op::Ne],
    &[Op::Add, Op::Sub],
    &[Op::And, Op::Or, Op::Xor],
    &[Op::Eq, Op::Ne],
];

impl Builder<'_, '_, '_> {
    /// Keeps `expr` for later.
    pub fn remember(&mut self, expr: &Expr, ty: &Type, clock: Clock) {
        let Some(region) = self.region.as_mut().filter(|_| self.binders.is_empty()) else { return };
        let needs_delay = region.is_delayed && region.own.is_some() && expr.any(&|it| it.as_var() == region.own);
        if !needs_delay && expr.unsampled().as_var().is_none() && size(expr) <= LARGEST {
            region.terms.push(Term { expr: expr.clone(), shape: (ty.clone(), clock), is_defined: self.defined });
        }
    }

    /// At times, one of the latest expressions of the region again, or a twin of it.
    pub fn echo(&mut self, ty: &Type, clock: Clock) -> Option<Expr> {
        let (region, vars) = (self.region.as_ref().filter(|_| self.binders.is_empty())?, &self.node.vars);
        let draw = self.g.choices.below(100).checked_sub(100 - ECHOES - TWINS)?;
        let faster = clock.var().map(|x| vars[x].clock);
        let fits = |it: &&Term| {
            it.shape.0 == *ty
                && !is_leaf(&it.expr)
                && (it.is_defined || !self.defined)
                && (it.shape.1 == clock || Some(it.shape.1) == faster)
        };
        let Term { mut expr, shape: (_, from), .. } =
            region.terms.iter().rev().filter(fits).nth(self.g.choices.pick(&[0, 0, 0, 1, 2]))?.clone();
        if let Clock::On(x, tag) = clock
            && from != clock
        {
            self.slow_down(&mut expr, x, tag);
        } else if draw >= ECHOES || self.nesting == 0 {
            self.vary(&mut expr, clock);
        }
        Some(expr)
    }

    /// At times, an operand of the latest expression: so one operator may undo another.
    pub fn part_again(&mut self, ty: &Type, clock: Clock) -> Option<Expr> {
        let region = self.region.as_ref().filter(|_| self.binders.is_empty() && self.nesting > 0)?;
        let latest =
            region.terms.last().filter(|it| (it.is_defined || !self.defined) && self.g.choices.percent(PARTS))?;
        self.operand_of(&latest.expr.clone(), ty, clock)
    }

    /// Often, a branch of a choice that is an operand of its `test`, or the opposite of one: a minimum, a clamp or a
    /// magnitude.
    pub fn tested_again(&mut self, test: &Expr, shapes: &[Shape]) -> Option<Expr> {
        let ([(ty, clock)], Some(_)) = (shapes, &self.region) else { return None };
        let operand = self.g.choices.percent(TESTED).then(|| self.operand_of(test, ty, *clock))??;
        let is_negated = ty.is_numeric() && *ty == ty.promoted() && self.g.choices.percent(25);
        Some(if is_negated { apply(Op::Neg, ty, [operand]) } else { operand })
    }

    fn operand_of(&mut self, expr: &Expr, ty: &Type, clock: Clock) -> Option<Expr> {
        let ExprKind::Op(_, _, operands) = &expr.kind else { return None };
        let fits = |it: &&Expr| matches!(&streams(&self.g.program, &self.node.vars, it)[..], [one] if one.ty == *ty && one.clock == clock);
        let variable = self
            .g
            .choices
            .percent(50)
            .then(|| operands.iter().filter(fits).find(|it| it.as_slow_constant().is_none()))
            .flatten();
        variable.or_else(|| self.g.choices.among(operands.iter().filter(fits))).cloned()
    }

    /// Samples the operands of `expr` rather than its result, so that its state moves only on the slower clock.
    fn slow_down(&self, expr: &mut Expr, x: VarId, tag: Tag) {
        match &expr.kind {
            ExprKind::Op(..) | ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Case(..) if self.is_plain(expr) => {
                expr.for_each_child_mut(|child| self.slow_down(child, x, tag))
            }
            _ => *expr = at(ExprKind::When(vec![expr.take()], x, tag)),
        }
    }

    /// Whether its operands are single streams on its own clock, and none is a guard of another.
    fn is_plain(&self, expr: &Expr) -> bool {
        let mut is_plain = !expr.any(&|it| matches!(it.kind, ExprKind::Current(..) | ExprKind::Loop(_)));
        expr.for_each_child(|child| is_plain &= child.width(&self.g.program) == 1);
        is_plain
    }

    /// Changes one operator of `expr`, which is on `clock`, or one leaf, or the order of two operands.
    fn vary(&mut self, expr: &mut Expr, clock: Clock) {
        let (is_plain, is_nil, draw) = (self.is_plain(expr), expr.is_nil(), self.g.choices.below(10));
        match &mut expr.kind {
            _ if is_nil => {}
            ExprKind::Var(x) => *expr = self.defined_leaf(&self.node.vars[*x].ty.clone(), clock),
            ExprKind::Const(_, ty) => *expr = self.defined_leaf(&ty.clone(), clock),
            _ if !is_plain => {}
            ExprKind::When(list, x, _) => self.vary(&mut list[0], self.node.vars[*x].clock),
            ExprKind::Op(op, ty, operands) => {
                // Any other operand of these may be a fault.
                let is_guarded =
                    op.is_division() && ty.is_integer() || op.is_shift() || matches!(op, Op::Index | Op::WithIndex);
                let siblings = SIBLINGS.iter().rfind(|it| it.contains(op));
                match (draw, siblings) {
                    _ if matches!(op, Op::Cast | Op::Floor) && ty.is_integer() && self.defined => {}
                    (0 | 1, Some(siblings)) => *op = self.g.choices.pick(siblings),
                    (2, Some(_)) => operands.reverse(),
                    _ => {
                        let is_first = is_guarded || *op == Op::Div || self.g.choices.percent(40);
                        let position = self.g.choices.below(if is_first { 1 } else { operands.len() });
                        self.vary(&mut operands[position], clock);
                    }
                }
                *expr = Expr::apply(*op, ty.clone(), std::mem::take(operands), expr.span);
            }
            ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) => {
                self.vary(if draw < 4 && !first[0].is_nil() { &mut first[0] } else { &mut then[0] }, clock)
            }
            ExprKind::Case(condition, _) if draw < 3 => self.vary(condition, clock),
            ExprKind::Case(_, cases) => {
                let arm = self.g.choices.below(cases.arms().len());
                self.vary(&mut cases.arms_mut()[arm][0], clock)
            }
            ExprKind::Call(call) if call.activation.is_none() && self.may_restart(call.clock()) && draw < 5 => {
                call.restart = call.restart.is_none().then(|| self.defined_leaf(&Type::Bool, call.clock()));
            }
            ExprKind::Call(call) => {
                let inputs = self.g.program[call.node].vars.interface();
                let is_free = inputs.iter().all(|var| var.clock == Clock::Base && var.role != Role::Parameter);
                let (position, clock) = (self.g.choices.below(call.args.len().max(1)), call.clock());
                call.args.get_mut(position).filter(|_| is_free).into_iter().for_each(|arg| self.vary(arg, clock));
            }
            _ => {}
        }
    }

    fn defined_leaf(&mut self, ty: &Type, clock: Clock) -> Expr {
        let was_defined = std::mem::replace(&mut self.defined, true);
        let leaf = self.leaf(ty, clock);
        self.defined = was_defined;
        leaf
    }
}
