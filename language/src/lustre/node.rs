//! The parts of a node. Each of these walks goes into every block of its body.

use rustc_hash::FxHashSet;

use super::{
    Alias, Automaton, Block, Call, Equation, Expr, ExprKind, Node, Property, exprs, exprs_mut, for_each_list, walk,
};
use crate::{Fresh, Role, Span, Var, VarId, Vars};

impl Node {
    /// Each block of its body, and after it those within it.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> + Clone {
        walk(&self.body)
    }

    /// Whether it has a control block.
    pub fn has_blocks(&self) -> bool {
        self.body.iter().any(Block::is_control)
    }

    /// Its equations.
    pub fn equations(&self) -> impl Iterator<Item = &Equation> + Clone {
        self.blocks().filter_map(Block::as_equation)
    }

    /// [`Node::equations`], in the same order, to change in place.
    pub fn equations_mut(&mut self) -> impl Iterator<Item = &mut Equation> {
        let mut later = Vec::from_iter(self.body.iter_mut().rev());
        std::iter::from_fn(move || {
            loop {
                match later.pop()? {
                    Block::Equation(equation) => return Some(equation),
                    block => later.extend(block.nested_mut().into_iter().flatten().rev()),
                }
            }
        })
    }

    /// What it assumes and claims.
    pub fn properties(&self) -> impl Iterator<Item = &Property> + Clone {
        self.blocks().filter_map(Block::as_property)
    }

    /// Its automata.
    pub fn automata(&self) -> impl Iterator<Item = &Automaton> {
        self.blocks().filter_map(Block::as_automaton)
    }

    /// The aliases of its branches, each after that of its outer variable.
    pub fn aliases(&self) -> impl Iterator<Item = &Alias> {
        self.blocks().flat_map(Block::aliases)
    }

    /// For each variable, the declared one that it stands for: itself, unless it is an alias.
    pub fn declarations(&self) -> Vec<VarId> {
        let mut declared: Vec<VarId> = self.vars.ids().collect();
        self.aliases().for_each(|alias| declared[alias.inner.index()] = declared[alias.outer.index()]);
        declared
    }

    /// Adds an equation, a property or a block to its body.
    pub fn push(&mut self, block: impl Into<Block>) {
        self.body.push(block.into());
    }

    /// Keeps the blocks of which `test` holds. It is asked of those within a block before it is of that one.
    pub fn retain(&mut self, mut test: impl FnMut(&Block) -> bool) {
        for_each_list(&mut self.body, &mut |list| list.retain(&mut test));
    }

    /// The same declaration, with other variables and another body.
    pub fn with_body(&self, vars: Vars, body: Vec<Block>) -> Node {
        Node { name: self.name.clone(), vars, body, ..*self }
    }

    /// Whether `equation` belongs to the contract.
    pub fn is_ghost(&self, equation: &Equation) -> bool {
        equation.lhs.first().is_some_and(|&x| self.vars[x].role == Role::Ghost)
    }

    /// Whether `block` is a property, or belongs to the contract. The outputs depend on neither.
    pub fn is_specification(&self, block: &Block) -> bool {
        block.as_property().is_some() || block.as_equation().is_some_and(|equation| self.is_ghost(equation))
    }

    /// Its whole expressions: right sides, properties and conditions.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        exprs(&self.body)
    }

    /// [`Node::exprs`], to change in place.
    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        exprs_mut(&mut self.body)
    }

    /// Replaces each whole expression by those that `f` pushes for it, which have as many streams. The pace of an automaton
    /// stays as it is.
    pub fn expand_exprs(&mut self, mut f: impl FnMut(Expr, &mut Vec<Expr>)) {
        for_each_list(&mut self.body, &mut |list| {
            for block in list {
                let singles: Vec<&mut Expr> = match block {
                    Block::Equation(Equation { rhs, .. }) => {
                        std::mem::take(rhs).into_iter().for_each(|expr| f(expr, rhs));
                        continue;
                    }
                    Block::Automaton(_) => block
                        .branches_mut()
                        .into_iter()
                        .flat_map(|it| &mut it.transitions)
                        .map(|it| &mut it.condition)
                        .collect(),
                    _ => block.exprs_mut().iter_mut().collect(),
                };
                singles.into_iter().for_each(|single| single.expand(&mut f));
            }
        });
    }

    /// [`Expr::walk`] on each of its expressions.
    pub fn walk<'a>(&'a self, f: &mut impl FnMut(&'a Expr)) {
        self.exprs().for_each(|expr| expr.walk(f));
    }

    /// [`Expr::walk_mut`] on each of its expressions.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        self.exprs_mut().for_each(|expr| expr.walk_mut(f));
    }

    /// Whether `test` holds of an expression in it.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        self.exprs().any(|expr| expr.any(test))
    }

    /// The place of something that makes its outputs depend on earlier ticks, given which nodes are `stateful`.
    pub fn state(&self, stateful: &[bool]) -> Option<Span> {
        let remembers = |expr: &Expr| {
            expr.is_delay()
                || expr.as_call().is_some_and(|call| call.activation.is_some() || stateful[call.node.index()])
        };
        let place = |block: &Block| match block {
            Block::Last(_) | Block::Automaton(_) => Some(block.exprs()[0].span),
            _ => block.exprs().iter().find(|expr| expr.any(&remembers)).map(|expr| expr.span),
        };
        let unknown = (self.imported && !self.function).then_some(self.span);
        self.blocks().filter(|block| !self.is_specification(block)).find_map(place).or(unknown)
    }

    /// Calls `f` on each call in it, iterated or not.
    pub fn for_each_call<'a>(&'a self, mut f: impl FnMut(&'a Call)) {
        self.walk(&mut |expr| expr.as_call().into_iter().for_each(&mut f));
    }

    /// The variables that a clock tests, in a declaration or in an expression.
    pub fn tested(&self) -> FxHashSet<VarId> {
        let mut tested: FxHashSet<VarId> = self.vars.all().iter().filter_map(|var| var.clock.var()).collect();
        self.walk(&mut |expr| {
            if let ExprKind::When(_, x, _) | ExprKind::Merge(x, _) = expr.kind {
                tested.insert(x);
            }
        });
        tested
    }

    /// Replaces each variable `x` by `renamed(x)`, in its body and in the clocks of its variables.
    pub fn rename(&mut self, renamed: &impl Fn(VarId) -> VarId) {
        self.vars.ids().for_each(|x| self.vars[x].clock = self.vars[x].clock.renamed(renamed));
        self.body.iter_mut().for_each(|block| block.rename(renamed));
    }

    /// Keeps the variables in `order`, sorted by role and otherwise as they are there; returns them so sorted. Nothing may
    /// mention the others.
    pub fn rearrange(&mut self, mut order: Vec<VarId>) -> Vec<VarId> {
        order.sort_by_key(|&x| match self.vars[x].role {
            Role::Input | Role::Parameter => 0,
            Role::Choice => 1,
            Role::Output => 2,
            Role::Local | Role::Monitor(_) => 3,
            Role::Ghost => 4,
        });
        if !order.iter().copied().eq(self.vars.ids()) {
            let mut renamed = vec![VarId(u32::MAX); self.vars.count()];
            order.iter().zip(0..).for_each(|(old, new)| renamed[old.index()] = VarId(new));
            self.vars = order.iter().map(|&x| Var::clone(&self.vars[x])).collect();
            self.rename(&|x| renamed[x.index()]);
        }
        order
    }

    /// Its variables under names that differ, and those of its locals that a person would look for: the declared ones, and
    /// the state of each automaton.
    pub fn observable(&self) -> (Vars, Vec<VarId>) {
        let (mut vars, declared) = (self.vars.clone(), self.declarations());
        let shown: Vec<VarId> =
            vars.ids().filter(|&x| vars[x].role == Role::Local && declared[x.index()] == x).collect();
        // Locals of different blocks may have one name.
        let (mut fresh, mut seen) = (Fresh::avoiding(vars.all().iter().map(|var| &var.name)), FxHashSet::default());
        for &x in &shown {
            if !seen.insert(vars[x].name.clone()) {
                vars[x].name = fresh.numbered(&vars[x].name);
            }
        }
        (vars, shown)
    }
}
