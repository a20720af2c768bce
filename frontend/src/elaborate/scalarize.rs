//! Takes arrays and records apart, in a node that is causal only part by part: `carry = [c] | next[0..2]`.

use rustc_hash::FxHashMap;

use super::{Elaborator, MOST_UNROLLED, Scope};
use crate::lustre::{Equation, Expr, ExprKind};
use crate::{Op, Role, Type, Value, VarId, Vars};

impl Elaborator<'_> {
    /// Gives each scalar of each small array and record an equation, and makes the reads of a scalar direct.
    pub(super) fn scalarize(&self, scope: &mut Scope) {
        let (mut wholes, mut split) = (FxHashMap::default(), Vec::new());
        for equation in std::mem::take(&mut scope.node.equations) {
            match (&equation.lhs[..], &equation.rhs[..]) {
                (&[x], [rhs]) if is_small(&scope.node.vars[x].ty) && !rhs.is_nil() && !rhs.any(&has_instances) => {
                    let (ty, mut leaves) = (scope.node.vars[x].ty.clone(), Vec::new());
                    let whole = self.parts_of(scope, x, &ty, &mut Vec::new(), &mut leaves);
                    scope.node.equations.push(Equation::define(x, whole.clone()));
                    wholes.insert(x, whole);
                    split.push((leaves, ty, equation));
                }
                _ => scope.node.equations.push(equation),
            }
        }
        let parts = Parts { vars: &scope.node.vars, int: self.int() };
        scope
            .node
            .equations
            .iter_mut()
            .flat_map(|equation| &mut equation.rhs)
            .for_each(|rhs| parts.simplify(rhs, &wholes));
        for (leaves, ty, mut equation) in split {
            parts.simplify(&mut equation.rhs[0], &wholes);
            for (path, leaf) in leaves {
                let rhs = parts.at_path(&equation.rhs[0], &ty, &path);
                scope.node.equations.push(Equation { span: equation.span, ..Equation::define(leaf, rhs) });
            }
        }
    }

    /// The part of `x` at `path`, built from a new variable for each of its scalars.
    fn parts_of(
        &self,
        scope: &mut Scope,
        x: VarId,
        ty: &Type,
        path: &mut Vec<usize>,
        leaves: &mut Vec<(Vec<usize>, VarId)>,
    ) -> Expr {
        let (name, span) = (scope.node.vars[x].name.clone(), scope.node.vars[x].span);
        if !ty.is_aggregate() {
            let leaf = scope.add(self.out.program.global_names(), &name, Role::Local, ty.clone(), span);
            leaves.push((path.clone(), leaf));
            return ExprKind::Var(leaf).at(span);
        }
        let parts = ty.parts().enumerate().map(|(position, part)| {
            path.push(position);
            let part = self.parts_of(scope, x, part, path, leaves);
            path.pop();
            part
        });
        ExprKind::Op(Op::Build, ty.clone(), parts.collect()).at(span)
    }
}

fn is_small(ty: &Type) -> bool {
    ty.is_aggregate() && ty.leaves() <= MOST_UNROLLED
}

/// Whether it must stay in one piece.
fn has_instances(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Call(_) | ExprKind::Loop(_))
}

struct Parts<'v> {
    vars: &'v Vars,
    int: Type,
}

impl Parts<'_> {
    fn simplify(&self, expr: &mut Expr, wholes: &FxHashMap<VarId, Expr>) {
        super::deeper(|| expr.for_each_child_mut(|child| self.simplify(child, wholes)));
        let simpler = match &expr.kind {
            ExprKind::Var(x) => wholes.get(x).cloned(),
            // The properties of a call count whether or not its outputs are read.
            ExprKind::Op(Op::Field(_) | Op::Index, _, operands) if operands.iter().any(Expr::has_call) => None,
            ExprKind::Op(Op::Field(position), _, operands) => self.direct(&operands[0], *position as usize),
            ExprKind::Op(Op::Index, _, operands) if let [array, index] = &operands[..] => {
                let position = index.fold(&[]).zip(self.ty(array)).and_then(|(index, ty)| index.position(ty.arity()));
                position.and_then(|position| self.direct(array, position))
            }
            _ => None,
        };
        simpler.into_iter().for_each(|simpler| expr.kind = simpler.kind);
    }

    /// The type of a single stream, where it is plain to see.
    fn ty<'e>(&'e self, expr: &'e Expr) -> Option<&'e Type> {
        match &expr.kind {
            ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => Some(ty),
            ExprKind::Var(x) => Some(&self.vars[*x].ty),
            ExprKind::Fby(list, _) | ExprKind::Arrow(list, _) | ExprKind::When(list, ..) => self.ty(list.first()?),
            ExprKind::Case(_, cases) => self.ty(cases.arms()[0].first()?),
            _ => None,
        }
    }

    fn at_path(&self, expr: &Expr, ty: &Type, path: &[usize]) -> Expr {
        match path.split_first().and_then(|(&position, rest)| Some((position, rest, ty.part(position)?))) {
            Some((position, rest, part)) => self.at_path(&self.part(expr, ty, position), part, rest),
            None => expr.clone(),
        }
    }

    /// The element or the field of `whole` at `position`.
    fn part(&self, whole: &Expr, ty: &Type, position: usize) -> Expr {
        self.direct(whole, position).unwrap_or_else(|| {
            let index = ExprKind::Const(Value::nth(&self.int, position as i64), self.int.clone()).at(whole.span);
            let (op, operands) = match ty {
                Type::Array(_) => (Op::Index, vec![whole.clone(), index]),
                _ => (Op::Field(position as u32), vec![whole.clone()]),
            };
            ExprKind::Op(op, ty.part(position).unwrap_or(ty).clone(), operands).at(whole.span)
        })
    }

    /// The same, if it can be had without the other parts.
    fn direct(&self, whole: &Expr, position: usize) -> Option<Expr> {
        let of = |expr: &Expr, position| Some(self.part(expr, self.ty(expr)?, position));
        let each = |list: &Vec<Expr>| list.iter().map(|expr| of(expr, position)).collect::<Option<Vec<_>>>();
        let kind = match &whole.kind {
            ExprKind::Const(value, ty) => ExprKind::Const(value.parts()[position].clone(), ty.part(position)?.clone()),
            ExprKind::Op(op, ty, operands) => {
                return match (*op, &operands[..]) {
                    (Op::Build, _) if operands.len() == ty.arity() => Some(operands[position].clone()),
                    (Op::Repeat, [element]) => Some(element.clone()),
                    (Op::Slice { first, step }, [array]) => of(array, Op::sliced(first, step, position) as usize),
                    (Op::Concat, [a, b]) => match position.checked_sub(self.ty(a)?.arity()) {
                        None => of(a, position),
                        Some(position) => of(b, position),
                    },
                    _ => None,
                };
            }
            ExprKind::Fby(first, then) => ExprKind::Fby(each(first)?, each(then)?),
            ExprKind::Arrow(first, then) => ExprKind::Arrow(each(first)?, each(then)?),
            ExprKind::When(list, x, tag) => ExprKind::When(each(list)?, *x, *tag),
            ExprKind::Case(condition, cases) => ExprKind::Case(
                condition.clone(),
                cases.with_arms(cases.arms().iter().map(each).collect::<Option<_>>()?),
            ),
            _ => return None,
        };
        Some(kind.at(whole.span))
    }
}
