//! Walks over expressions.

use super::{Binder, Call, Expr, ExprKind, Label, LoopKind, Program};
use crate::{Clock, Op, Type, VarId, Vars, limits};

/// The pattern of the expressions that have none within them.
#[macro_export]
macro_rules! leaf {
    () => {
        $crate::lustre::ExprKind::Const(..)
            | $crate::lustre::ExprKind::Named(_)
            | $crate::lustre::ExprKind::Free(_)
            | $crate::lustre::ExprKind::Bound(..)
            | $crate::lustre::ExprKind::Var(_)
            | $crate::lustre::ExprKind::Last(_)
            | $crate::lustre::ExprKind::Any(..)
    };
}

/// The one definition of an expression's children, for shared and for mutable references.
macro_rules! each_child {
    ($kind:expr, $f:ident, $iter:ident, $arms:ident, $($reference:tt)+) => {
        match $kind {
            leaf!() => {}
            ExprKind::Op(_, _, list) | ExprKind::When(list, ..) | ExprKind::Own(_, list) => list.$iter().for_each($f),
            ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => a.$iter().chain(b).for_each($f),
            ExprKind::Merge(_, branches) => branches.$iter().flatten().for_each($f),
            ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases) => {
                $f($($reference)+ **condition);
                cases.$arms().$iter().flatten().for_each($f);
            }
            ExprKind::Call(call) => {
                let Call { args, base, restart, activation, .. } = $($reference)+ **call;
                args.$iter().chain([base]).chain(restart).for_each(&mut $f);
                if let Some(activation) = activation {
                    $f($($reference)+ activation.condition);
                    activation.defaults.$iter().for_each($f);
                }
            }
            ExprKind::Iterate(iterate) => {
                let Call { args, base, .. } = $($reference)+ iterate.call;
                args.$iter().chain([base]).for_each($f);
            }
            ExprKind::Loop(repeated) => $f($($reference)+ repeated.body),
        }
    };
}

macro_rules! mentioned {
    ($kind:expr) => {
        match $kind {
            ExprKind::Var(x) | ExprKind::Last(x) | ExprKind::Any(x, _) | ExprKind::Own(x, _) => Some(x),
            ExprKind::When(_, x, _) | ExprKind::Merge(x, _) => Some(x),
            ExprKind::Const(..) | ExprKind::Named(_) | ExprKind::Free(_) | ExprKind::Bound(..) | ExprKind::Op(..) => {
                None
            }
            ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Current(..) | ExprKind::Case(..) => None,
            ExprKind::Lazy(..) | ExprKind::Call(_) | ExprKind::Iterate(_) | ExprKind::Loop(_) => None,
        }
    };
}

impl Expr {
    /// Calls `f` on each direct subexpression.
    pub fn for_each_child<'a>(&'a self, mut f: impl FnMut(&'a Expr)) {
        each_child!(&self.kind, f, iter, arms, &);
    }

    /// Calls `f` on each direct subexpression, in the order of [`Expr::for_each_child`].
    pub fn for_each_child_mut<'a>(&'a mut self, mut f: impl FnMut(&'a mut Expr)) {
        each_child!(&mut self.kind, f, iter_mut, arms_mut, &mut);
    }

    /// Replaces each direct subexpression by the expressions that `f` pushes for it, which have as many streams.
    /// The pace of a call stays as it is.
    pub fn expand_children(&mut self, mut f: impl FnMut(Expr, &mut Vec<Expr>)) {
        let (lists, singles): (Vec<&mut Vec<Expr>>, Vec<&mut Expr>) = match &mut self.kind {
            leaf!() => return,
            ExprKind::Op(_, _, list) | ExprKind::When(list, ..) | ExprKind::Own(_, list) => (vec![list], vec![]),
            ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => (vec![a, b], vec![]),
            ExprKind::Merge(_, branches) => (branches.iter_mut().collect(), vec![]),
            ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases) => {
                (cases.arms_mut().iter_mut().collect(), vec![condition])
            }
            ExprKind::Call(call) => {
                let (condition, defaults) =
                    call.activation.as_mut().map(|a| (&mut a.condition, &mut a.defaults)).unzip();
                (
                    [&mut call.args].into_iter().chain(defaults).collect(),
                    call.restart.iter_mut().chain(condition).collect(),
                )
            }
            ExprKind::Iterate(iterate) => (vec![&mut iterate.call.args], vec![]),
            ExprKind::Loop(repeated) => (vec![], vec![&mut repeated.body]),
        };
        singles.into_iter().for_each(|single| single.expand(&mut f));
        for list in lists {
            std::mem::take(list).into_iter().for_each(|expr| f(expr, list));
        }
    }

    /// Replaces this single stream by the expression that `f` pushes for it.
    pub fn expand(&mut self, f: impl FnOnce(Expr, &mut Vec<Expr>)) {
        let mut replacement = Vec::new();
        f(self.take(), &mut replacement);
        *self = replacement.remove(0);
    }

    /// Moves the expression out, leaving a placeholder.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::boolean(false, self.span))
    }

    /// Calls `f` on this expression, and then on all those within it.
    pub fn walk<'a>(&'a self, f: &mut impl FnMut(&'a Expr)) {
        f(self);
        self.for_each_child(|child| child.walk(f));
    }

    /// Calls `f` on all the expressions within this one, and then on it.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        self.for_each_child_mut(|child| child.walk_mut(f));
        f(self);
    }

    /// Whether `test` holds of this expression or of one within it.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(|child| found = found || child.any(test));
        found
    }

    /// The variable that this expression names itself: as an operand, as a clock or for its `last`.
    pub fn mentioned(&self) -> Option<VarId> {
        mentioned!(&self.kind).copied()
    }

    /// [`Expr::mentioned`], to change in place.
    pub fn mentioned_mut(&mut self) -> Option<&mut VarId> {
        mentioned!(&mut self.kind)
    }

    /// The stream that this expression names itself.
    pub fn label(&self) -> Option<Label> {
        self.mentioned().map(if let ExprKind::Last(_) = self.kind { Label::Last } else { Label::Var })
    }

    /// Replaces each variable `x` by `renamed(x)`.
    pub fn rename(&mut self, renamed: &impl Fn(VarId) -> VarId) {
        self.walk_mut(&mut |expr| expr.mentioned_mut().into_iter().for_each(|x| *x = renamed(*x)));
    }

    /// Takes `base` for its base clock, where its variables are already: each constant is sampled.
    pub fn rebase(&mut self, vars: &Vars, base: Clock) {
        self.walk_mut(&mut |expr| {
            if expr.is_on_base() {
                *expr = expr.take().sampled(vars, Clock::Base, base);
            }
        });
    }

    /// How many stream operators it comes to, given that number for each node that it may call.
    pub fn operators(&self, of_node: &[u64]) -> u64 {
        let mut within = 0u64;
        self.for_each_child(|child| within = within.saturating_add(child.operators(of_node)));
        match &self.kind {
            ExprKind::Call(call) => within.saturating_add(of_node[call.node.index()]),
            ExprKind::Iterate(it) => {
                within.saturating_add(of_node[it.call.node.index()].saturating_mul(it.iteration.count() as u64))
            }
            ExprKind::Loop(repeated) => within.saturating_mul(Binder::combinations(&repeated.binders) as u64),
            ExprKind::Op(op, ty, _) if !matches!(op, Op::Index | Op::IndexOrLast | Op::Field(_)) => {
                within.saturating_add(weight(ty))
            }
            leaf!() | ExprKind::Op(..) | ExprKind::Own(..) | ExprKind::When(..) | ExprKind::Merge(..) => {
                within.saturating_add(1)
            }
            ExprKind::Fby(..)
            | ExprKind::Arrow(..)
            | ExprKind::Current(..)
            | ExprKind::Case(..)
            | ExprKind::Lazy(..) => within.saturating_add(1),
        }
    }

    /// The type of its first stream. Its clocks need not be right.
    pub fn first_type(&self, program: &Program, vars: &Vars) -> Type {
        let first =
            |list: &[Expr]| list.iter().find(|it| it.width(program) > 0).unwrap_or(&list[0]).first_type(program, vars);
        match &self.kind {
            ExprKind::Const(_, ty) | ExprKind::Any(_, ty) | ExprKind::Op(_, ty, _) | ExprKind::Bound(_, ty) => {
                ty.clone()
            }
            ExprKind::Named(constant) => constant.ty.clone(),
            ExprKind::Free(position) => program.free[*position].ty.clone(),
            ExprKind::Var(x) | ExprKind::Last(x) => vars[*x].ty.clone(),
            ExprKind::Own(array, indices) => vars[*array].ty.element(indices.len()).clone(),
            ExprKind::Fby(list, _)
            | ExprKind::Arrow(list, _)
            | ExprKind::When(list, ..)
            | ExprKind::Current(list, _) => first(list),
            ExprKind::Merge(_, branches) => first(&branches[0]),
            ExprKind::Case(_, cases) | ExprKind::Lazy(_, cases) => first(&cases.arms()[0]),
            ExprKind::Call(call) => program[call.node].vars.outputs()[0].ty.clone(),
            ExprKind::Iterate(it) => {
                it.iteration.results(program[it.call.node].vars.outputs().iter().map(|y| &y.ty)).remove(0)
            }
            ExprKind::Loop(it) if it.kind == LoopKind::Array => {
                Binder::array_of(&it.binders, &it.body.first_type(program, vars))
            }
            ExprKind::Loop(_) => Type::Bool,
        }
    }

    /// How many streams it stands for.
    pub fn width(&self, program: &Program) -> usize {
        let sum = |list: &[Expr]| list.iter().map(|expr| expr.width(program)).sum();
        let outputs = |call: &Call| program[call.node].vars.outputs().len();
        match &self.kind {
            ExprKind::Fby(list, _) | ExprKind::Arrow(list, _) | ExprKind::Current(list, _) => sum(list),
            ExprKind::When(list, ..) => sum(list),
            ExprKind::Merge(_, branches) => sum(&branches[branches.len() - 1]),
            ExprKind::Case(_, cases) | ExprKind::Lazy(_, cases) => sum(&cases.arms()[cases.arms().len() - 1]),
            ExprKind::Call(call) => outputs(call),
            ExprKind::Iterate(iterate) => outputs(&iterate.call),
            leaf!() | ExprKind::Op(..) | ExprKind::Loop(_) | ExprKind::Own(..) => 1,
        }
    }
}

impl Program {
    /// For each node, how many stream operators one instance of it comes to.
    pub fn operators(&self) -> Vec<u64> {
        let mut counts = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            // Each branch has a say in each variable of its block.
            let merged = node.blocks().map(|block| (block.defines().len() * block.nested().len()) as u64);
            let own = node.vars.all().iter().map(|var| weight(&var.ty)).chain(merged).sum::<u64>() + 1;
            counts.push(node.exprs().fold(own, |sum, expr| sum.saturating_add(expr.operators(&counts))));
        }
        counts
    }
}

/// How many operators a stream of this type counts for.
fn weight(ty: &Type) -> u64 {
    1 + ty.leaves() as u64 / limits::SCALARS_AN_OPERATOR
}
