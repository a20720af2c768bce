//! Takes arrays and records apart, in a node that is causal only part by part: `carry = [c] | next[0..2]`.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Equation, Expr, ExprKind, Program};
use sheen_language::{Op, Role, Type, Value, VarId, Vars};

use super::{Elaborator, MOST_UNROLLED, Scope};

impl Elaborator<'_> {
    /// Gives each scalar of each small array and record an equation, and makes the reads of a scalar direct.
    pub(super) fn scalarize(&self, scope: &mut Scope) {
        let (mut wholes, mut split) = (FxHashMap::default(), Vec::new());
        let mut pending: VecDeque<Equation> = std::mem::take(&mut scope.node.equations).into();
        while let Some(mut equation) = pending.pop_front() {
            match (&equation.lhs[..], &mut equation.rhs[..]) {
                (&[x], [rhs])
                    if is_small(&scope.node.vars[x].ty) && !rhs.is_nil() && can_be_split(&self.out.program, rhs) =>
                {
                    self.name_operands(scope, x, rhs, &mut pending);
                    let (ty, mut leaves) = (scope.node.vars[x].ty.clone(), Vec::new());
                    let whole = self.parts_of(scope, x, &ty, &mut Vec::new(), &mut leaves);
                    scope.node.equations.push(Equation::define(x, whole.clone()));
                    wholes.insert(x, whole);
                    split.push((leaves, ty, equation));
                }
                _ => scope.node.equations.push(equation),
            }
        }
        let parts = Parts { program: &self.out.program, vars: &scope.node.vars, int: self.int() };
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

    /// Each scalar of `x` will get a copy of `whole`. What must not be copied gets an equation here: an instance, and
    /// whatever may be undefined, since two copies of that need not be equal.
    fn name_operands(&self, scope: &mut Scope, x: VarId, whole: &mut Expr, equations: &mut VecDeque<Equation>) {
        let is_repeated = matches!(whole.kind, ExprKind::Op(Op::Repeat, ..));
        let is_placed = matches!(whole.kind, ExprKind::Op(Op::Build, ..));
        whole.for_each_child_mut(|operand| {
            let Some(ty) = type_of(&self.out.program, &scope.node.vars, operand).cloned() else { return };
            let is_call = matches!(operand.kind, ExprKind::Call(_));
            if ty.is_aggregate() && !is_call && !is_repeated {
                return super::deeper(|| self.name_operands(scope, x, operand, equations));
            }
            let is_atom =
                matches!(operand.unsampled().kind, ExprKind::Var(_) | ExprKind::Const(..) | ExprKind::Free(_));
            if !is_atom && (!is_placed || operand.has_call()) {
                let (name, span) = (scope.node.vars[x].name.clone(), operand.span);
                let named = scope.add(self.out.program.global_names(), &name, Role::Local, ty, span);
                equations.push_back(Equation::define(named, std::mem::replace(operand, ExprKind::Var(named).at(span))));
            }
        });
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

/// Whether it is made of single streams, and is not the work of one instance or one loop.
fn can_be_split(program: &Program, expr: &Expr) -> bool {
    let is_whole = |part: &Expr| match &part.kind {
        ExprKind::Loop(_) => true,
        // Whether such a branch runs at every tick depends on how it is written.
        ExprKind::Merge(..) => part.has_call(),
        ExprKind::Call(call) => program[call.node].vars.outputs().len() != 1,
        _ => false,
    };
    !matches!(expr.kind, ExprKind::Call(_)) && !expr.any(&is_whole)
}

/// The type of a single stream, where it is plain to see.
fn type_of<'e>(program: &'e Program, vars: &'e Vars, expr: &'e Expr) -> Option<&'e Type> {
    let of = |list: &'e [Expr]| if let [single] = list { type_of(program, vars, single) } else { None };
    match &expr.kind {
        ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => Some(ty),
        ExprKind::Var(x) => Some(&vars[*x].ty),
        ExprKind::Fby(list, _) | ExprKind::Arrow(list, _) | ExprKind::Current(list, _) | ExprKind::When(list, ..) => {
            of(list)
        }
        ExprKind::Merge(_, branches) => of(&branches[0]),
        ExprKind::Case(_, cases) => of(&cases.arms()[0]),
        ExprKind::Call(call) if let [output] = program[call.node].vars.outputs() => Some(&output.ty),
        _ => None,
    }
}

struct Parts<'v> {
    program: &'v Program,
    vars: &'v Vars,
    int: Type,
}

impl Parts<'_> {
    fn simplify(&self, expr: &mut Expr, wholes: &FxHashMap<VarId, Expr>) {
        super::deeper(|| expr.for_each_child_mut(|child| self.simplify(child, wholes)));
        let simpler = match &expr.kind {
            ExprKind::Var(x) => wholes.get(x).cloned(),
            // The properties of a call count whether or not its outputs are read.
            ExprKind::Op(Op::Field(_) | Op::Index | Op::IndexOrLast, _, operands)
                if operands.iter().any(Expr::has_call) =>
            {
                None
            }
            ExprKind::Op(Op::Field(position), _, operands) => self.direct(&operands[0], *position as usize),
            ExprKind::Op(Op::Index | Op::IndexOrLast, _, operands) if let [array, index] = &operands[..] => {
                let position = index.fold(&[]).zip(self.ty(array)).and_then(|(index, ty)| index.position(ty.arity()));
                position.and_then(|position| self.direct(array, position))
            }
            _ => None,
        };
        simpler.into_iter().for_each(|simpler| expr.kind = simpler.kind);
    }

    fn ty<'e>(&'e self, expr: &'e Expr) -> Option<&'e Type> {
        type_of(self.program, self.vars, expr)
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
