//! Walks over expressions.

use super::{Call, Declares, Expr, ExprKind, Node, NodeId, Program};
use crate::{Clock, Op, Role, Type, Var, VarId, Vars, limits};

/// The one definition of an expression's children, for shared and for mutable references.
macro_rules! each_child {
    ($kind:expr, $f:ident, $iter:ident, $arms:ident, $($reference:tt)+) => {
        match $kind {
            ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Var(_) | ExprKind::Bound(..) => {}
            ExprKind::Op(_, _, list) | ExprKind::When(list, ..) | ExprKind::Own(_, list) => list.$iter().for_each($f),
            ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => a.$iter().chain(b).for_each($f),
            ExprKind::Merge(_, branches) => branches.$iter().flatten().for_each($f),
            ExprKind::Case(condition, cases) => {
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
            ExprKind::Loop(repeated) => $f($($reference)+ repeated.body),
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
    #[doc(hidden)]
    pub fn expand_children(&mut self, mut f: impl FnMut(Expr, &mut Vec<Expr>)) {
        let (lists, singles): (Vec<&mut Vec<Expr>>, Vec<&mut Expr>) = match &mut self.kind {
            ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Var(_) | ExprKind::Bound(..) => return,
            ExprKind::Op(_, _, list) | ExprKind::When(list, ..) | ExprKind::Own(_, list) => (vec![list], vec![]),
            ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => (vec![a, b], vec![]),
            ExprKind::Merge(_, branches) => (branches.iter_mut().collect(), vec![]),
            ExprKind::Case(condition, cases) => (cases.arms_mut().iter_mut().collect(), vec![condition]),
            ExprKind::Call(call) => {
                let (condition, defaults) =
                    call.activation.as_mut().map(|a| (&mut a.condition, &mut a.defaults)).unzip();
                (
                    [&mut call.args].into_iter().chain(defaults).collect(),
                    call.restart.iter_mut().chain(condition).collect(),
                )
            }
            ExprKind::Loop(repeated) => (vec![], vec![&mut repeated.body]),
        };
        for single in singles {
            let mut replacement = Vec::new();
            f(single.take(), &mut replacement);
            *single = replacement.remove(0);
        }
        for list in lists {
            std::mem::take(list).into_iter().for_each(|expr| f(expr, list));
        }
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

    /// The variable that this expression names itself, as an operand or as a clock.
    pub fn mentioned(&self) -> Option<VarId> {
        match self.kind {
            ExprKind::Var(x) | ExprKind::When(_, x, _) | ExprKind::Merge(x, _) | ExprKind::Own(x, _) => Some(x),
            _ => None,
        }
    }

    /// [`Expr::mentioned`], to change in place.
    #[doc(hidden)]
    pub fn mentioned_mut(&mut self) -> Option<&mut VarId> {
        match &mut self.kind {
            ExprKind::Var(x) | ExprKind::When(_, x, _) | ExprKind::Merge(x, _) | ExprKind::Own(x, _) => Some(x),
            _ => None,
        }
    }

    /// Replaces each variable `x` by `renamed(x)`.
    pub fn rename(&mut self, renamed: &impl Fn(VarId) -> VarId) {
        self.walk_mut(&mut |expr| expr.mentioned_mut().into_iter().for_each(|x| *x = renamed(*x)));
    }

    /// Takes `base` for its base clock, where its variables are already: each constant is sampled.
    #[doc(hidden)]
    pub fn rebase(&mut self, vars: &Vars, base: Clock) {
        self.walk_mut(&mut |expr| {
            if matches!(expr.kind, ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Bound(..)) {
                *expr = expr.take().sampled(vars, Clock::Base, base);
            }
        });
    }

    /// How many stream operators it comes to, given that number for each node that it may call.
    #[doc(hidden)]
    pub fn operators(&self, of_node: &[u64]) -> u64 {
        let mut within = 0u64;
        self.for_each_child(|child| within = within.saturating_add(child.operators(of_node)));
        match &self.kind {
            ExprKind::Call(call) => within.saturating_add(of_node[call.node.index()]),
            ExprKind::Loop(repeated) => within.saturating_mul(super::Binder::combinations(&repeated.binders) as u64),
            ExprKind::Op(op, ty, _) if !matches!(op, Op::Index | Op::IndexOrLast | Op::Field(_)) => {
                within.saturating_add(weight(ty))
            }
            _ => within.saturating_add(1),
        }
    }
}

impl Node {
    /// The right sides of its equations, then its properties.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.equations.iter().flat_map(|equation| &equation.rhs).chain(self.properties.iter().map(|p| &p.expr))
    }

    /// [`Node::exprs`], to change in place.
    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let sides = self.equations.iter_mut().flat_map(|equation| &mut equation.rhs);
        sides.chain(self.properties.iter_mut().map(|property| &mut property.expr))
    }

    /// [`Expr::walk`] on each of its expressions.
    pub fn walk<'a>(&'a self, f: &mut impl FnMut(&'a Expr)) {
        self.exprs().for_each(|expr| expr.walk(f));
    }

    /// [`Expr::walk_mut`] on each of its expressions.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        self.exprs_mut().for_each(|expr| expr.walk_mut(f));
    }

    /// Keeps the variables in `order`, sorted by role and otherwise as they are there; returns them so sorted. Nothing may
    /// mention the others.
    #[doc(hidden)]
    pub fn rearrange(&mut self, mut order: Vec<VarId>) -> Vec<VarId> {
        order.sort_by_key(|&x| match self.vars[x].role {
            Role::Input | Role::Parameter => 0,
            Role::Output => 1,
            Role::Ghost => 3,
            _ => 2,
        });
        let mut renamed = vec![VarId(u32::MAX); self.vars.count()];
        order.iter().zip(0..).for_each(|(old, new)| renamed[old.index()] = VarId(new));
        let rename = |x: VarId| renamed[x.index()];
        let moved = |var: &Var| Var { clock: var.clock.renamed(rename), ..var.clone() };
        self.vars = order.iter().map(|&x| moved(&self.vars[x])).collect();
        self.equations.iter_mut().flat_map(|equation| &mut equation.lhs).for_each(|x| *x = rename(*x));
        self.exprs_mut().for_each(|expr| expr.rename(&rename));
        order
    }

    /// Calls `f` on each instance in it.
    pub fn for_each_call<'a>(&'a self, mut f: impl FnMut(&'a Call)) {
        self.walk(&mut |expr| {
            if let ExprKind::Call(call) = &expr.kind {
                f(call);
            }
        });
    }
}

impl Expr {
    /// How many streams it stands for.
    pub fn width<P: Declares>(&self, program: &P) -> usize {
        let sum = |list: &[Expr]| list.iter().map(|expr| expr.width(program)).sum();
        match &self.kind {
            ExprKind::Fby(list, _) | ExprKind::Arrow(list, _) | ExprKind::Current(list, _) => sum(list),
            ExprKind::When(list, ..) => sum(list),
            ExprKind::Merge(_, branches) => sum(&branches[branches.len() - 1]),
            ExprKind::Case(_, cases) => sum(&cases.arms()[cases.arms().len() - 1]),
            ExprKind::Call(call) => program.declarations().nodes[call.node.index()].vars.outputs().len(),
            _ => 1,
        }
    }
}

impl Program {
    /// For each node, how many stream operators one instance of it comes to.
    #[doc(hidden)]
    pub fn operators(&self) -> Vec<u64> {
        self.operators_with(|_, _| 0)
    }

    /// The same, with `more` for each node, which is given the counts of those before it.
    pub(crate) fn operators_with(&self, more: impl Fn(NodeId, &[u64]) -> u64) -> Vec<u64> {
        let mut counts = Vec::with_capacity(self.nodes.len());
        for (id, node) in self.node_ids().zip(&self.nodes) {
            let own =
                more(id, &counts).saturating_add(node.vars.all().iter().map(|var| weight(&var.ty)).sum::<u64>() + 1);
            counts.push(node.exprs().fold(own, |sum, expr| sum.saturating_add(expr.operators(&counts))));
        }
        counts
    }
}

/// How many operators a stream of this type counts for.
fn weight(ty: &Type) -> u64 {
    1 + ty.leaves() as u64 / limits::SCALARS_AN_OPERATOR
}
