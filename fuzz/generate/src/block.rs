//! Control blocks. A block is grown from the variables that it must define, as an expression is from its type.
//!
//! Within a branch, only aliases of outer variables can be read, and they are on its base clock. So the rest of the
//! generator works there as it does in a node.

use sheen_language::lustre::{
    Alias, Block, Branch, Equation, ExprKind, Last, Property, PropertyKind, Switch, Transition,
};
use sheen_language::{Clock, Op, Role, Span, Type, Var, VarId};

use crate::Feature;
use crate::expr::{apply, at};
use crate::node::{Builder, Facts};

/// How deeply blocks nest.
const DEEPEST: usize = 3;

/// A variable that a block must define, and its `last` if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    var: VarId,
    last: Option<VarId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Equations,
    Local,
    Reset,
    Switch,
    Automaton,
}

impl Builder<'_, '_, '_> {
    /// Whether a block may begin here.
    pub fn may_nest(&self) -> bool {
        self.g.has(Feature::Blocks) && self.depth < DEEPEST && self.blocks_left > 0
    }

    /// New variables, and a block that defines them.
    pub fn block(&mut self) {
        self.defined = true;
        let clock = if self.g.sometimes(Feature::SlowBlocks, 20) { self.clock() } else { Clock::Base };
        self.die(clock);
        let goals: Vec<Goal> = (0..self.g.choices.pick(&[1, 1, 2, 2, 3])).map(|_| self.goal(clock)).collect();
        let kind = self.kind(usize::from(goals.iter().any(|goal| goal.last.is_some())));
        self.achieve(kind, &goals, clock);
    }

    fn kind(&mut self, equations: usize) -> Kind {
        let g = &mut *self.g;
        let may_move = g.has(Feature::WeakTransitions) || g.has(Feature::StrongTransitions);
        let kinds = [
            (g.weight(Feature::LocalBlocks, 1), Kind::Local),
            (g.weight(Feature::ResetBlocks, 3), Kind::Reset),
            (g.weight(Feature::Switch, 4), Kind::Switch),
            (g.weight(Feature::Automata, 7 * usize::from(may_move)), Kind::Automaton),
        ];
        let equations = if kinds.iter().all(|(weight, _)| *weight == 0) { 1 } else { equations };
        g.choices.weighted(&[&[(equations, Kind::Equations)], &kinds[..]].concat())
    }

    /// What `work` makes where there is no equation for a hole to be filled in. It is defined.
    pub fn whole<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let holes = self.holes.take();
        self.defined = true;
        let made = work(self);
        self.holes = holes;
        made
    }

    fn goal(&mut self, clock: Clock) -> Goal {
        let ty = if self.g.choices.percent(50) { self.g.int() } else { self.g.any_type() };
        let first = self.g.sometimes(Feature::Last, 55).then(|| {
            match self.g.choices.percent(60) || !self.g.has(Feature::LastEquations) {
                true => self.constant(&ty, clock),
                false => self.whole(|this| this.expr(&ty, clock, 1)),
            }
        });
        let var = self.declare(Role::Local, (ty, clock));
        let last = first.map(|first| {
            let last = self.unnamed(Var { name: Default::default(), ..self.node.vars[var].clone() });
            self.facts[last.index()] =
                Facts { available: true, defined: true, last_of: Some(var), ..self.facts[last.index()] };
            self.blocks.push(Block::Last(Last { var, first }));
            last
        });
        Goal { var, last }
    }

    /// Adds a variable that the text does not declare, so no clock can test it and it cannot be an output.
    pub fn unnamed(&mut self, var: Var) -> VarId {
        self.facts.push(Facts { is_unnamed: true, ..Facts::default() });
        self.node.vars.push(var)
    }

    /// Adds what defines `goals`, which are on `clock`.
    fn achieve(&mut self, kind: Kind, goals: &[Goal], clock: Clock) {
        if kind == Kind::Equations {
            return goals.iter().for_each(|&goal| self.plain(goal, clock));
        }
        self.blocks_left = self.blocks_left.saturating_sub(1);
        (self.depth, self.defined) = (self.depth + 1, true);
        let block = match kind {
            Kind::Switch => self.switch(goals, clock),
            Kind::Automaton => self.automaton(goals, clock),
            _ => {
                let on =
                    if self.g.sometimes(Feature::RestartOnAnyClock, 50) { self.restart_clock(clock) } else { clock };
                let condition = (kind == Kind::Reset).then(|| self.whole(|this| this.now_and_then(on)));
                let (locals, blocks, ()) = self.scope(|this| this.body(goals, clock));
                let local = Block::Local(locals, blocks);
                condition.map_or_else(|| local.clone(), |condition| Block::Reset(vec![local.clone()], condition))
            }
        };
        self.depth -= 1;
        goals.iter().for_each(|goal| self.facts[goal.var.index()].available = true);
        self.blocks.push(block);
    }

    /// An equation for `goal`, which takes in what is spare, and most often has state: a reset shows in that.
    fn plain(&mut self, Goal { var, last }: Goal, clock: Clock) {
        self.defined = true;
        let ty = self.node.vars[var].ty.clone();
        let spare = self.node.vars.ids().rev().take_while(|&x| x > var).find(|x| self.facts[x.index()].is_spare());
        // Or else the goal before it.
        self.favourite =
            spare.or(self.equations.last().and_then(|it| it.lhs.first().copied()).filter(|_| self.depth > 0));
        let depth = self.g.choices.pick(&[0, 1, 1, 2]);
        let mut rhs = self.expr(&ty, clock, depth);
        let combine = match &ty {
            Type::Bool => Some(Op::Xor),
            _ => (ty.is_numeric() && ty == ty.promoted()).then_some(Op::Add),
        };
        if let Some(op) = combine.filter(|_| self.g.choices.percent(65)) {
            let before = match last.filter(|_| self.g.choices.percent(50)) {
                Some(last) => self.var(last),
                None if self.can_delay() => {
                    let (first, then) = (self.constant(&ty, clock), at(ExprKind::Var(var)));
                    self.delayed(vec![first], vec![then], &[(ty.clone(), clock)])
                }
                None => self.leaf(&ty, clock),
            };
            rhs = apply(op, &ty, [before, rhs]);
        }
        self.define(vec![var], vec![rhs]);
    }

    /// A few equations, and then what defines `goals`: more of those, or another block.
    fn body(&mut self, goals: &[Goal], clock: Clock) {
        for _ in 0..self.g.choices.pick(&[0, 0, 0, 1, 1, 2]) {
            self.equation();
        }
        let is_nested = self.may_nest() && !goals.is_empty() && self.g.choices.percent(35);
        let kind = if is_nested { self.kind(0) } else { Kind::Equations };
        self.achieve(kind, goals, clock);
        if self.g.sometimes(Feature::Assertions, 4) {
            let expr = self.whole(|this| this.expr(&Type::Bool, Clock::Base, 1));
            self.blocks.push(Block::Property(Property { kind: PropertyKind::Assert, name: None, expr }));
        }
    }

    /// The locals and the blocks that `work` adds, which are then out of scope, and what it gives.
    fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Vec<VarId>, Vec<Block>, T) {
        let first = self.node.vars.count();
        let outer =
            (std::mem::take(&mut self.equations), std::mem::take(&mut self.blocks), self.holes.replace(Vec::new()));
        let around = std::mem::replace(&mut self.scope_start, first);
        let made = work(self);
        // What is under a delay may read whatever is in scope, defined yet or not.
        let before: Vec<bool> = self.facts.iter().map(|facts| facts.available).collect();
        self.fill_holes();
        self.facts.iter_mut().zip(before).for_each(|(facts, available)| facts.available = available);
        let mut locals = Vec::new();
        for (x, facts) in self.node.vars.ids().zip(&mut self.facts).skip(first) {
            locals.extend((!facts.is_hidden && !facts.is_unnamed).then_some(x));
            (facts.available, facts.is_hidden) = (false, true);
        }
        let equations: Vec<Equation> = std::mem::replace(&mut self.equations, outer.0);
        let mut blocks = std::mem::replace(&mut self.blocks, outer.1);
        (self.holes, self.scope_start) = (outer.2, around);
        self.retired.extend(&locals);
        blocks.extend(equations.into_iter().map(Block::Equation));
        self.g.choices.shuffle(&mut blocks);
        (locals, blocks, made)
    }

    /// A branch on `clock`. `work` is given the aliases of `goals`, and gives the transitions.
    pub fn branch(
        &mut self,
        goals: &[Goal],
        clock: Clock,
        work: impl FnOnce(&mut Self, Vec<Goal>) -> Vec<Transition>,
    ) -> Branch {
        let (outside, mut aliases) = (self.facts.len(), Vec::new());
        let before = self.facts.clone();
        for outer in self.node.vars.ids() {
            let facts = self.facts[outer.index()];
            let is_known = facts.available || goals.iter().any(|goal| goal.var == outer);
            if self.node.vars[outer].clock == clock
                && !facts.is_hidden
                && (is_known || self.g.has(Feature::BlockFeedback))
            {
                let alias = Var { role: Role::Local, clock: Clock::Base, range: None, ..self.node.vars[outer].clone() };
                aliases.push(Alias { outer, inner: self.node.vars.push(alias) });
                self.facts.push(facts);
            }
            self.facts[outer.index()] = Facts { available: false, is_hidden: true, ..facts };
        }
        let inner = |x: VarId| aliases.iter().find(|alias| alias.outer == x).expect("a goal is in scope").inner;
        let goals = goals.iter().map(|goal| Goal { var: inner(goal.var), last: goal.last.map(inner) }).collect();
        let (locals, blocks, transitions) = self.scope(|this| work(this, goals));
        self.facts[..outside].copy_from_slice(&before);
        for alias in &aliases {
            self.facts[alias.outer.index()].used |=
                before[alias.outer.index()].available && self.facts[alias.inner.index()].used;
            self.facts[alias.inner.index()] =
                Facts { is_hidden: true, last_of: before[alias.outer.index()].last_of, ..Facts::default() };
        }
        Branch { aliases, locals, blocks, transitions, span: Span::default() }
    }

    /// The body of branch number `position`. One branch defines each goal; the others may leave it to its `last`.
    pub fn partial_body(&mut self, goals: Vec<Goal>, position: usize, complete: usize) {
        let (mut kept, left): (Vec<Goal>, Vec<Goal>) = goals
            .into_iter()
            .partition(|goal| goal.last.is_none() || position == complete || self.g.choices.percent(60));
        left.iter().for_each(|goal| self.facts[goal.var.index()].available = true);
        // Each may read those before it, which then differ from branch to branch.
        if self.g.has(Feature::CrossedBranches) {
            self.g.choices.shuffle(&mut kept);
        }
        self.body(&kept, Clock::Base);
    }

    fn switch(&mut self, goals: &[Goal], clock: Clock) -> Block {
        // Each branch has a body, and may have blocks: only the outermost switch can afford many.
        let most = if self.depth == 1 { usize::MAX } else { 5 };
        let fits = |ty: &Type| (1..=most).contains(&ty.constructor_names().len());
        let ty = self.g.choices.percent(40).then(|| self.g.type_where(fits)).flatten();
        let ty = ty.unwrap_or(Type::Bool);
        let tested =
            self.g.choices.percent(25).then(|| self.operand(|var| var.ty == ty && var.clock == clock)).flatten();
        let tested = match tested {
            Some(x) => self.var(x),
            None => self.whole(|this| this.lively(&ty, clock)),
        };
        let complete = self.g.choices.below(ty.tags().count());
        let branches = ty.tags().map(|tag| {
            let mut branch = self.branch(goals, clock, |this, goals| {
                this.partial_body(goals, tag.index(), complete);
                Vec::new()
            });
            branch.blocks = vec![Block::Local(std::mem::take(&mut branch.locals), branch.blocks)];
            branch
        });
        Block::Switch(Switch { branches: branches.collect(), tested, defines: Vec::new() })
    }
}
