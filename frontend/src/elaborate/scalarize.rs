//! Takes arrays and records apart, in a node that is causal only part by part: `carry = [c] | next[0..2]`.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, Program, exprs_mut, for_each_list};
use sheen_language::{Op, Role, Type, Value, VarId, Vars};

use super::{Elaborator, MOST_UNROLLED, Scope};

/// The scalars of a variable, each after its path.
type Leaves = Vec<(Vec<usize>, VarId)>;

/// The variables that are taken apart.
#[derive(Default)]
struct Split {
    /// Each, built from its scalars.
    wholes: FxHashMap<VarId, Expr>,
    /// The type and the scalars of each, by the first of those.
    leaves: FxHashMap<VarId, (Type, Leaves)>,
}

impl Elaborator<'_> {
    /// Gives an equation to each scalar of each small array and record from `first` on that the blocks so far define
    /// outside of any branch, and makes the reads of a scalar direct.
    pub(super) fn scalarize(&self, scope: &mut Scope, first: usize) {
        let (mut body, mut split) = (std::mem::take(&mut scope.node.body), Split::default());
        self.split_all(scope, &mut body, &|x| x.index() >= first, &mut split);
        let parts = Parts { program: &self.out.program, vars: &scope.node.vars, int: self.int() };
        exprs_mut(&mut body).for_each(|expr| parts.simplify(expr, &split.wholes));
        for_each_list(&mut body, &mut |list| {
            for block in std::mem::take(list) {
                let found = block.as_equation().and_then(|it| Some((it, split.leaves.remove(it.lhs.first()?)?)));
                let Some((Equation { rhs, span, .. }, (ty, leaves))) = found else {
                    list.push(block);
                    continue;
                };
                let each =
                    leaves.into_iter().map(|(path, leaf)| Equation::define(leaf, parts.at_path(&rhs[0], &ty, &path)));
                list.extend(each.map(|equation| Equation { span: *span, ..equation }.into()));
            }
        });
        scope.node.body = body;
    }

    /// Builds each variable that it `owns` from new ones. The first of those is left with the whole right side.
    fn split_all(&self, scope: &mut Scope, blocks: &mut Vec<Block>, owns: &dyn Fn(VarId) -> bool, split: &mut Split) {
        let mut pending = VecDeque::from(std::mem::take(blocks));
        while let Some(mut block) = pending.pop_front() {
            match &mut block {
                Block::Local(locals, nested) => {
                    self.split_all(scope, nested, &|x| owns(x) && !locals.contains(&x), split)
                }
                Block::Reset(nested, _) => self.split_all(scope, nested, owns, split),
                Block::Equation(Equation { lhs, rhs, .. })
                    if let (&[x], [whole]) = (&lhs[..], &rhs[..])
                        && owns(x)
                        && is_small(&scope.node.vars[x].ty)
                        && !whole.is_nil()
                        && can_be_split(&self.out.program, whole) =>
                {
                    let (x, rhs) = (&mut lhs[0], &mut rhs[0]);
                    self.name_operands(scope, *x, rhs, &mut pending);
                    let (ty, mut leaves) = (scope.node.vars[*x].ty.clone(), Vec::new());
                    let whole = self.parts_of(scope, *x, &ty, &mut Vec::new(), &mut leaves);
                    blocks.push(Equation::define(*x, whole.clone()).into());
                    split.wholes.insert(std::mem::replace(x, leaves[0].1), whole);
                    split.leaves.insert(*x, (ty, leaves));
                }
                _ => {}
            }
            blocks.push(block);
        }
    }

    /// Each scalar of `x` will get a copy of `whole`. What must not be copied gets an equation here: an instance, and
    /// whatever may be undefined, since two copies of that need not be equal.
    fn name_operands(&self, scope: &mut Scope, x: VarId, whole: &mut Expr, equations: &mut VecDeque<Block>) {
        let is_repeated = matches!(whole.kind, ExprKind::Op(Op::Repeat, ..));
        let is_placed = matches!(whole.kind, ExprKind::Op(Op::Build, ..));
        whole.for_each_child_mut(|operand| {
            let (program, vars) = (&self.out.program, &scope.node.vars);
            let ty = match &operand.kind {
                ExprKind::Iterate(it) => {
                    it.iteration.results(program[it.call.node].vars.outputs().iter().map(|y| &y.ty)).pop()
                }
                _ => type_of(program, vars, operand).cloned(),
            };
            let Some(ty) = ty else { return };
            let is_call = operand.as_call().is_some();
            if ty.is_aggregate() && !is_call && !is_repeated {
                return super::deeper(|| self.name_operands(scope, x, operand, equations));
            }
            let is_atom = matches!(operand.unsampled().kind, sheen_language::leaf!());
            if !is_atom && (!is_placed || operand.has_call()) {
                let (name, span) = (scope.node.vars[x].name.clone(), operand.span);
                let named = scope.add(self.out.program.global_names(), &name, Role::Local, ty, span);
                equations.push_back(
                    Equation::define(named, std::mem::replace(operand, ExprKind::Var(named).at(span))).into(),
                );
            }
        });
    }

    /// The part of `x` at `path`, built from a new variable for each of its scalars.
    fn parts_of(&self, scope: &mut Scope, x: VarId, ty: &Type, path: &mut Vec<usize>, leaves: &mut Leaves) -> Expr {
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
        ExprKind::Loop(_) | ExprKind::Lazy(..) => true,
        // Whether such a branch runs at every tick depends on how it is written.
        ExprKind::Merge(..) => part.has_call(),
        ExprKind::Call(_) | ExprKind::Iterate(_) => part.width(program) != 1,
        _ => false,
    };
    expr.as_call().is_none() && !expr.any(&is_whole)
}

/// The type of a single stream, where it is plain to see.
fn type_of<'e>(program: &'e Program, vars: &'e Vars, expr: &'e Expr) -> Option<&'e Type> {
    let of = |list: &'e [Expr]| if let [single] = list { type_of(program, vars, single) } else { None };
    match &expr.kind {
        ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) | ExprKind::Any(_, ty) => Some(ty),
        ExprKind::Named(constant) => Some(&constant.ty),
        ExprKind::Var(x) | ExprKind::Last(x) => Some(&vars[*x].ty),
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
            ExprKind::Op(op @ (Op::Index | Op::IndexOrLast), element, operands)
                if let [array, index] = &operands[..]
                    && let Some((known, ty)) = index.fold(&[]).filter(Value::is_defined).zip(self.ty(array)) =>
            {
                match known.position(ty.arity()).or((*op == Op::IndexOrLast).then(|| ty.arity() - 1)) {
                    Some(position) => self.direct(array, position),
                    // It is a fault whatever the elements are, so it depends on none.
                    None => {
                        let any = ExprKind::Const(Value::default_of(ty), ty.clone()).at(array.span);
                        Some(ExprKind::Op(*op, element.clone(), vec![any, index.clone()]).at(expr.span))
                    }
                }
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
            ExprKind::Named(it) => ExprKind::Const(it.value.parts()[position].clone(), it.ty.part(position)?.clone()),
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
