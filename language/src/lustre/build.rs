//! Making expressions, and telling the simple ones apart.

use super::{Binder, Call, Equation, Expr, ExprKind, Loop, LoopKind, NodeId};
use crate::{Cases, Cause, Clock, Op, Span, Tag, Type, Value, VarId, Vars, limits};

impl Equation {
    /// `x = expr`.
    pub fn define(x: VarId, expr: Expr) -> Equation {
        Equation { lhs: vec![x], span: expr.span, rhs: vec![expr] }
    }
}

impl ExprKind {
    /// The expression, placed at `span`.
    pub fn at(self, span: Span) -> Expr {
        Expr { kind: self, span }
    }
}

impl Expr {
    /// `true` or `false`, on the base clock.
    pub fn boolean(value: bool, span: Span) -> Expr {
        ExprKind::Const(Value::from(value), Type::Bool).at(span)
    }

    /// `nil`, on the base clock.
    pub fn nil(ty: &Type, span: Span) -> Expr {
        ExprKind::Const(Value::nil(ty, span), ty.clone()).at(span)
    }

    /// `if condition then then else otherwise`, on single streams.
    pub fn if_else(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let span = condition.span;
        ExprKind::Case(Box::new(condition), Cases::if_else(vec![then], vec![otherwise])).at(span)
    }

    /// An operator applied to operands. Where that is just how a constant is written (`-1`, `(1 : int8)`,
    /// `[1, 2]`), it is the constant.
    pub fn apply(op: Op, ty: Type, operands: Vec<Expr>, span: Span) -> Expr {
        let constant = |operand: &Expr| operand.as_constant().cloned();
        // No literal is undefined, or infinite.
        if op.writes_a_constant()
            && let Some(values) = operands.iter().map(constant).collect::<Option<Vec<_>>>()
            && let value = op.apply(&ty, &values, span)
            && value.is_defined()
            && !matches!(value.view(), crate::View::F32(x) if x.is_infinite())
        {
            return ExprKind::Const(value, ty).at(span);
        }
        ExprKind::Op(op, ty, operands).at(span)
    }

    /// This expression, which is on clock `from`, under as many `when`s as put it on `to`.
    pub fn sampled(self, vars: &Vars, from: Clock, to: Clock) -> Expr {
        let span = self.span;
        vars.path(from, to).into_iter().fold(self, |expr, (x, tag)| ExprKind::When(vec![expr], x, tag).at(span))
    }

    /// The paper's *slow constant*: `value` under as many `when`s as put it on `clock`.
    pub fn slow(value: Value, ty: Type, vars: &Vars, clock: Clock, span: Span) -> Expr {
        ExprKind::Const(value, ty).at(span).sampled(vars, Clock::Base, clock)
    }

    /// This boolean, which is on `clock`, on the base clock: it is `otherwise` where it was absent.
    pub fn on_base(self, vars: &Vars, clock: Clock, otherwise: bool) -> Expr {
        self.merged_up(vars, clock, Clock::Base, otherwise)
    }

    /// The same, on the clock `to` that `from` is sampled from.
    pub fn merged_up(self, vars: &Vars, from: Clock, to: Clock, otherwise: bool) -> Expr {
        let span = self.span;
        vars.path(to, from).into_iter().rfold(self, |inner, (x, on)| {
            let absent = |tag| Expr::slow(otherwise.into(), Type::Bool, vars, Clock::On(x, tag), span);
            let branches = vars[x].ty.tags().map(|tag| vec![if tag == on { inner.clone() } else { absent(tag) }]);
            ExprKind::Merge(x, branches.collect()).at(span)
        })
    }

    /// What is left under the `when`s around a single expression.
    pub fn unsampled(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::When(list, ..) = &expr.kind
            && let [inner] = list.as_slice()
        {
            expr = inner;
        }
        expr
    }

    /// The value, if this is a literal or a declared constant.
    pub fn as_constant(&self) -> Option<&Value> {
        match &self.kind {
            ExprKind::Const(value, _) => Some(value),
            ExprKind::Named(constant) => Some(&constant.value),
            _ => None,
        }
    }

    /// The value, if this is a slow constant.
    pub fn as_slow_constant(&self) -> Option<&Value> {
        self.unsampled().as_constant()
    }

    /// Whether it is a constant of some kind, which is on the base clock until it is sampled.
    pub fn is_on_base(&self) -> bool {
        matches!(self.kind, ExprKind::Const(..) | ExprKind::Named(_) | ExprKind::Free(_) | ExprKind::Bound(..))
    }

    /// Whether it remembers earlier ticks itself, not counting its operands or its instances.
    pub fn is_delay(&self) -> bool {
        matches!(self.kind, ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Current(..))
    }

    /// Whether it matters at which ticks it is computed: it has a delay or a call.
    pub fn runs(&self) -> bool {
        self.any(&|part| part.is_delay() || part.as_call().is_some())
    }

    /// The choice, if this is `any`, sampled or not.
    pub fn as_choice(&self) -> Option<VarId> {
        if let ExprKind::Any(x, _) = self.unsampled().kind { Some(x) } else { None }
    }

    /// The call, if this is one or iterates one.
    pub fn as_call(&self) -> Option<&Call> {
        match &self.kind {
            ExprKind::Call(call) => Some(call),
            ExprKind::Iterate(iterate) => Some(&iterate.call),
            _ => None,
        }
    }

    /// [`Expr::as_call`], to change in place.
    pub fn as_call_mut(&mut self) -> Option<&mut Call> {
        match &mut self.kind {
            ExprKind::Call(call) => Some(call),
            ExprKind::Iterate(iterate) => Some(&mut iterate.call),
            _ => None,
        }
    }

    /// Whether this is the slow constant `nil`.
    pub fn is_nil(&self) -> bool {
        self.as_slow_constant().is_some_and(|value| value.find_undefined(|cause| cause == Cause::Nil).is_some())
    }

    /// Its value, if that is the same at every tick, given those of the enclosing loops' variables, outermost first.
    pub fn fold(&self, bound: &[Value]) -> Option<Value> {
        match &self.unsampled().kind {
            ExprKind::Const(value, _) => Some(value.clone()),
            ExprKind::Named(constant) => Some(constant.value.clone()),
            ExprKind::Bound(depth, _) => bound.iter().rev().nth(*depth).cloned(),
            ExprKind::Op(op, ty, operands) => {
                let values: Option<Vec<Value>> = operands.iter().map(|operand| operand.fold(bound)).collect();
                Some(op.apply(ty, &values?, self.span))
            }
            ExprKind::Case(condition, cases) => match cases.select(condition.fold(bound)?.tag()?).as_slice() {
                [chosen] => chosen.fold(bound),
                _ => None,
            },
            ExprKind::Loop(quantifier) if self.is_foldable_quantifier(quantifier) => {
                let copy = |n| quantifier.body.fold(&[bound, &quantifier.values(n)].concat());
                let copies: Option<Vec<Value>> = (0..Binder::combinations(&quantifier.binders)).map(copy).collect();
                Some(quantifier.kind.combine(&quantifier.binders, &copies?, self.span))
            }
            _ => None,
        }
    }

    fn is_foldable_quantifier(&self, quantifier: &Loop) -> bool {
        let is_bounded = quantifier.binders.iter().all(|binder| binder.domain.is_some());
        quantifier.kind != LoopKind::Array && is_bounded && !self.has_call() && self.operators(&[]) <= limits::OPERATORS
    }

    /// Whether it calls a node anywhere.
    pub fn has_call(&self) -> bool {
        self.any(&|part| part.as_call().is_some())
    }

    /// The test of a clock that this condition spells: `c`, `not c` or `mode = Idle`.
    pub fn as_test(&self) -> Option<(VarId, Tag)> {
        let is = |x: &Expr, constructor: &Expr| x.as_var().zip(constructor.as_slow_constant()?.tag());
        match &self.kind {
            ExprKind::Var(x) => Some((*x, Tag::TRUE)),
            ExprKind::Op(Op::Not, _, operands) => Some((operands[0].as_var()?, Tag::FALSE)),
            ExprKind::Op(Op::Eq, _, operands) if let [a, b] = &operands[..] => is(a, b).or_else(|| is(b, a)),
            _ => None,
        }
    }

    /// The variable, if this is one.
    pub fn as_var(&self) -> Option<VarId> {
        match self.kind {
            ExprKind::Var(x) => Some(x),
            _ => None,
        }
    }
}

impl Call {
    /// An instance of `node` on `clock`, never restarted.
    pub fn new(node: NodeId, args: Vec<Expr>, vars: &Vars, clock: Clock, span: Span) -> Call {
        let base = Expr::slow(Value::TRUE, Type::Bool, vars, clock, span);
        Call { node, args, base, restart: None, activation: None }
    }

    /// The clock that stands for the callee's base clock.
    pub fn clock(&self) -> Clock {
        match self.base.kind {
            ExprKind::When(_, x, tag) => Clock::On(x, tag),
            _ => Clock::Base,
        }
    }
}
