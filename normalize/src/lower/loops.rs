//! Takes the state out of loops, so that they can stay loops down to C.
//!
//! What ignores the index is computed once, outside. `a -> b` tests a flag. `pre e` reads the previous value of an
//! array of all the `e`s. A function is expanded in place. A loop with anything else that depends on its index, such as
//! an instance of a node with state, is unrolled.

use sheen_language::lustre::{Binder, Equation, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Clock, Op, Span, Type, Value, VarId, Vars};

use super::expand::expansion;
use super::{INDEXED_ARROW, INDEXED_DELAY, INDEXED_FUNCTION, INVARIANT, KEPT_LOOP, Lower, UNROLLED, is_combinational};

/// Whether `expr` uses a variable of a loop around it, beyond the `inner` nearest, or the array being defined.
fn is_indexed(expr: &Expr, inner: usize) -> bool {
    match &expr.kind {
        ExprKind::Bound(depth, _) => *depth >= inner,
        ExprKind::Own(..) => true,
        ExprKind::Loop(repeated) => is_indexed(&repeated.body, inner + repeated.binders.len()),
        _ => {
            let mut found = false;
            expr.for_each_child(|child| found = found || is_indexed(child, inner));
            found
        }
    }
}

impl Lower<'_, '_> {
    fn int(&self) -> Type {
        self.builder.program.dialect.int(self.builder.program.numbers)
    }

    pub(super) fn repeated(&mut self, mut repeated: Loop, span: Span) -> Expr {
        let (program, vars) = (self.builder.program, &self.builder.vars);
        let mut expanded = 0;
        repeated.body.walk_mut(&mut |part| {
            if let ExprKind::Call(call) = &part.kind
                && is_indexed(part, 0)
                && let Some(body) = expansion(program, vars, call)
            {
                (*part, expanded) = (body, expanded + 1);
            }
        });
        self.tally.add(INDEXED_FUNCTION, expanded);
        if self.can_stay(&repeated.body, self.index_arrays(&repeated.binders)) {
            self.tally.note(KEPT_LOOP);
            repeated.body = self.purified(repeated.body, &mut repeated.binders.clone());
            return ExprKind::Loop(Box::new(repeated)).at(span);
        }
        self.tally.note(UNROLLED);
        self.unrolled(&repeated, span)
    }

    /// Whether these variables could be the indices of an array.
    fn index_arrays(&self, binders: &[Binder]) -> bool {
        binders
            .iter()
            .all(|binder| binder.ty == self.int() && binder.domain.as_ref().is_some_and(|domain| domain.start == 0))
    }

    fn can_stay(&self, expr: &Expr, may_delay: bool) -> bool {
        let mut holds = match &expr.kind {
            _ if !is_indexed(expr, 0) => return true,
            ExprKind::Loop(inner) => return self.can_stay(&inner.body, may_delay && self.index_arrays(&inner.binders)),
            ExprKind::Fby(..) => may_delay,
            ExprKind::Arrow(..) => true,
            _ => is_combinational(expr),
        };
        holds &= expr.width(self.builder.program) == 1;
        expr.for_each_child(|child| holds = holds && self.can_stay(child, may_delay));
        holds
    }

    fn purified(&mut self, expr: Expr, binders: &mut Vec<Binder>) -> Expr {
        let mut out = Vec::new();
        self.purify(expr, binders, &mut out);
        out.remove(0)
    }

    /// Appends to `out` combinational expressions with the streams of `expr`, which is under `binders`.
    fn purify(&mut self, mut expr: Expr, binders: &mut Vec<Binder>, out: &mut Vec<Expr>) {
        let span = expr.span;
        if matches!(expr.unsampled().kind, ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Var(_)) {
            return out.push(expr);
        }
        if !is_indexed(&expr, 0) {
            self.tally.note(INVARIANT);
            let lhs = self.builder.locals_for("invariant", &expr);
            out.extend(lhs.iter().map(|&x| ExprKind::Var(x).at(span)));
            return self.equation(Equation { lhs, rhs: vec![expr], span });
        }
        let stream = self.builder.streams(&expr).remove(0);
        let (first, later) = match &mut expr.kind {
            ExprKind::Arrow(first, then) => {
                self.tally.note(INDEXED_ARROW);
                (first.remove(0), then.remove(0))
            }
            ExprKind::Fby(first, then) => {
                self.tally.note(INDEXED_DELAY);
                let delayed = self.delayed_array(then.remove(0), binders, &stream.ty, stream.clock, span);
                if first[0].is_nil() {
                    return self.purify(delayed, binders, out);
                }
                (first.remove(0), delayed)
            }
            ExprKind::Loop(inner) => {
                binders.extend_from_slice(&inner.binders);
                inner.body = self.purified(inner.body.take(), binders);
                binders.truncate(binders.len() - inner.binders.len());
                return out.push(expr);
            }
            _ => {
                expr.expand_children(|child, list| self.purify(child, binders, list));
                return out.push(expr);
            }
        };
        let [yes, no] = [true, false].map(|value| vec![self.builder.boolean(value, stream.clock, span)]);
        self.purify(Expr::if_else(ExprKind::Arrow(yes, no).at(span), first, later), binders, out);
    }

    /// `(pre all)[i][j]`, where `all[i][j] = body`.
    fn delayed_array(&mut self, body: Expr, binders: &[Binder], ty: &Type, clock: Clock, span: Span) -> Expr {
        let ty = Binder::array_of(binders, ty);
        let all = self.builder.local("all", ty.clone(), clock, span);
        let array = Loop { kind: LoopKind::Array, binders: binders.to_vec(), body };
        self.equation(Equation::define(all, ExprKind::Loop(Box::new(array)).at(span)));
        let on_clock = |expr: Expr| expr.sampled(&self.builder.vars, Clock::Base, clock);
        let before = ExprKind::Fby(vec![on_clock(Expr::nil(&ty, span))], vec![ExprKind::Var(all).at(span)]).at(span);
        let indices = (0..binders.len()).rev().map(|depth| on_clock(ExprKind::Bound(depth, self.int()).at(span)));
        indexed(before, &ty, indices)
    }

    fn unrolled(&mut self, repeated: &Loop, span: Span) -> Expr {
        let Loop { kind, binders, body } = repeated;
        let stream = self.builder.streams(body).remove(0);
        if binders.iter().any(|binder| binder.domain.is_none()) {
            // It has no value that can be computed: `unknown = pre unknown`.
            let unknown = self.builder.local("unknown", Type::Bool, stream.clock, span);
            let nil = Expr::nil(&Type::Bool, span).sampled(&self.builder.vars, Clock::Base, stream.clock);
            self.equation(Equation::define(
                unknown,
                ExprKind::Fby(vec![nil], vec![ExprKind::Var(unknown).at(span)]).at(span),
            ));
            return ExprKind::Var(unknown).at(span);
        }
        let mut copies = Vec::new();
        for current in 0..Binder::combinations(binders) {
            let mut copy = body.clone();
            substitute(&mut copy, &Binder::combination(binders, current).collect::<Vec<_>>(), 0);
            copy.walk_mut(&mut |part| {
                if let ExprKind::Own(array, indices) = &mut part.kind {
                    *part = own(&self.builder.vars, *array, std::mem::take(indices), binders, &copies, span);
                }
            });
            let element = self.builder.local("element", stream.ty.clone(), stream.clock, span);
            self.equation(Equation::define(element, copy));
            copies.push(ExprKind::Var(element).at(span));
        }
        let apply = |op, operands| ExprKind::Op(op, Type::Bool, operands).at(span);
        match kind {
            LoopKind::Array => built(copies, binders, &stream.ty, span),
            LoopKind::Forall => apply(Op::Nor, copies.into_iter().map(|copy| apply(Op::Not, vec![copy])).collect()),
            LoopKind::Exists => apply(Op::Not, vec![apply(Op::Nor, copies)]),
        }
    }
}

/// Gives the variables of the loop around `expr` these values. `inner` variables are nearer than they are.
fn substitute(expr: &mut Expr, values: &[Value], inner: usize) {
    match &mut expr.kind {
        ExprKind::Bound(depth, ty) if *depth >= inner => {
            expr.kind = ExprKind::Const(values[values.len() - 1 - (*depth - inner)].clone(), ty.clone());
        }
        ExprKind::Loop(repeated) => substitute(&mut repeated.body, values, inner + repeated.binders.len()),
        _ => expr.for_each_child_mut(|child| substitute(child, values, inner)),
    }
}

/// An element of `array`, of which the elements `earlier` are defined. The later ones are undefined, so any value does.
fn own(vars: &Vars, array: VarId, indices: Vec<Expr>, binders: &[Binder], earlier: &[Expr], span: Span) -> Expr {
    let (whole, ty) = (&vars[array].ty, vars[array].ty.element(indices.len()));
    let element = |position: Option<usize>| match position.and_then(|position| earlier.get(position)) {
        Some(element) => element.clone(),
        None => Expr::slow(Value::default_of(ty), ty.clone(), vars, vars[array].clock, span),
    };
    match indices.iter().map(|index| index.fold(&[])).collect::<Option<Vec<_>>>() {
        Some(values) => element(Binder::position(binders, &values)),
        None => {
            let so_far = (0..Binder::combinations(binders)).map(Some).map(element).collect();
            indexed(built(so_far, binders, ty, span), whole, indices)
        }
    }
}

/// The array with these elements, whose dimensions are those of `binders`.
fn built(mut elements: Vec<Expr>, binders: &[Binder], element: &Type, span: Span) -> Expr {
    for dimension in (0..binders.len()).rev() {
        let ty = Binder::array_of(&binders[dimension..], element);
        elements =
            elements.chunks(ty.arity()).map(|row| ExprKind::Op(Op::Build, ty.clone(), row.to_vec()).at(span)).collect();
    }
    elements.remove(0)
}

/// `array[i][j]…`, where `array` is of type `ty`.
fn indexed(array: Expr, ty: &Type, indices: impl IntoIterator<Item = Expr>) -> Expr {
    let span = array.span;
    let step = |whole, (index, count)| ExprKind::Op(Op::Index, ty.element(count).clone(), vec![whole, index]).at(span);
    indices.into_iter().zip(1..).fold(array, step)
}
