//! The kinds of equations, and the holes that their delays leave.

use sheen_language::lustre::{Binder, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Clock, Op, Role, Span, Tag, Type, Var, VarId};

use crate::Feature;
use crate::expr::apply;
use crate::node::{Builder, Hole, Shape};
use crate::outlier::Dimension;

impl Builder<'_, '_, '_> {
    pub fn equation(&mut self) {
        #[derive(Clone, Copy)]
        enum Kind {
            Single,
            List,
            Call,
            Cycle,
            Clocks,
            ByIndex,
            Ladder,
            Block,
            Region,
        }
        self.defined = !self.g.sometimes(Feature::Undefined, 35);
        let blocks = usize::from(self.may_nest()) * 6;
        let g = &mut *self.g;
        let ladders = usize::from(g.choices.percent(30));
        let kind = g.choices.weighted(&[
            (20, Kind::Single),
            (ladders, Kind::Ladder),
            (g.features.has(Feature::Lists) as usize * 5, Kind::List),
            (g.program.nodes.len().min(1) * 5, Kind::Call),
            (g.features.has(Feature::DelayCycles) as usize * 2, Kind::Cycle),
            (g.features.has(Feature::Clocks) as usize * 2, Kind::Clocks),
            (g.features.has(Feature::ByIndex) as usize * 4, Kind::ByIndex),
            (blocks, Kind::Block),
            (4, Kind::Region),
        ]);
        let depth = self.g.choices.pick(&[1, 1, 1, 2, 2, 3]);
        match kind {
            Kind::Call if let Some(callee) = self.callee(|_, _| true) => self.call_equation(callee),
            Kind::ByIndex if let Some(ty) = self.g.type_where(|ty| matches!(ty, Type::Array(_))) => {
                self.by_index(ty, depth)
            }
            Kind::Cycle if self.can_delay() => self.delay_cycle(),
            Kind::Clocks => self.clock_tower(),
            Kind::Ladder => self.ladder(),
            Kind::Block => self.block(),
            Kind::Region => _ = self.region(1, false),
            Kind::List => {
                let shapes = self.shapes();
                let rhs = self.list(&shapes, 1 + depth / 3);
                let lhs = shapes.into_iter().map(|shape| self.declare(Role::Local, shape)).collect();
                self.define(lhs, rhs);
            }
            _ => {
                let clock = self.clock();
                let ty = self
                    .g
                    .choices
                    .percent(65)
                    .then(|| self.operand_type(clock, |_| true))
                    .flatten()
                    .unwrap_or_else(|| self.g.any_type());
                let rhs = self.expr(&ty, clock, depth);
                self.bind((ty, clock), rhs);
            }
        }
    }

    /// Regions that compute with inputs of their own, and whose values go straight to the outputs. Gives their variables.
    pub fn probes(&mut self) -> Vec<VarId> {
        use Feature::*;
        // Nothing else reads them, so what is undefined there hides nothing.
        let (features, mut probes) = (self.g.features, Vec::new());
        let more = [Undefined, Boundaries, Division, Products, Casts, Bitwise, Pre, Arrow, Current];
        self.g.features = features.with(more.into_iter().filter(|&it| self.g.allowed.has(it)).collect());
        let has_inputs = self.node.vars.all().iter().any(Var::is_input);
        while probes.len() < self.g.probes {
            let equations = self.g.choices.within(1..=4).min(self.g.probes - probes.len());
            probes.extend(self.region(equations, has_inputs));
        }
        if let Some(links) = self.g.tail(Dimension::Links) {
            self.within_region(has_inputs, |this, ty| probes.push(this.chain(links, ty)));
        }
        self.g.features = features;
        probes
    }

    /// `if … else if …`, in which a test may be nested more deeply than a C compiler need allow.
    fn ladder(&mut self) {
        let (ty, clock) = (self.g.any_type(), self.clock());
        let mut rhs = self.leaf(&ty, clock);
        for _ in 0..self.g.choices.within(2..=3) {
            let nesting = self.g.choices.pick(&[0, 0, 25]);
            let test =
                (0..nesting).fold(self.expr(&Type::Bool, clock, 1), |test, _| apply(Op::Not, &Type::Bool, [test]));
            rhs = Expr::if_else(test, self.leaf(&ty, clock), rhs);
        }
        self.bind((ty, clock), rhs);
    }

    /// The shapes of a list: at times the outputs of a node, and at times on several clocks.
    pub fn shapes(&mut self) -> Vec<Shape> {
        let (clock, mixed) = (self.clock(), self.g.choices.percent(20));
        match self
            .g
            .choices
            .percent(40)
            .then(|| self.callee(|vars, _| (2..=4).contains(&vars.outputs().len())))
            .flatten()
        {
            Some(callee) => self.g.program[callee].vars.outputs().iter().map(|var| (var.ty.clone(), clock)).collect(),
            None => (0..self.g.choices.within(2..=3))
                .map(|_| (self.g.any_type(), if mixed { self.clock() } else { clock }))
                .collect(),
        }
    }

    /// `x = a fby y; y = b fby x`, of two to four variables. Each may also compute with the next but one.
    fn delay_cycle(&mut self) {
        let (ty, clock) = (self.g.any_type(), self.clock());
        let ring: Vec<VarId> =
            (0..self.g.choices.within(2..=4)).map(|_| self.declare(Role::Local, (ty.clone(), clock))).collect();
        let mut definitions = Vec::new();
        for position in 0..ring.len() {
            let mut next = self.var(ring[(position + 1) % ring.len()]);
            if ty.is_numeric() && ty == ty.promoted() && self.g.choices.percent(40) {
                let other = if self.g.choices.percent(50) {
                    self.var(ring[(position + 2) % ring.len()])
                } else {
                    self.leaf(&ty, clock)
                };
                next = Expr::apply(Op::Add, ty.clone(), vec![next, other], Span::default());
            }
            let first = self.constant(&ty, clock);
            definitions.push(self.delayed(vec![first], vec![next], &[(ty.clone(), clock)]));
        }
        self.facts[ring[0].index()].used = false;
        ring.into_iter().zip(definitions).for_each(|(x, rhs)| self.define(vec![x], vec![rhs]));
    }

    /// Clock variables, each on the clock of the one before and true more often than not, and a stream under the last.
    pub fn clock_tower(&mut self) {
        let was_defined = std::mem::replace(&mut self.defined, true);
        let mut clock = Clock::Base;
        for _ in 0..if self.g.has(Feature::NestedClocks) { self.g.choices.pick(&[1, 1, 1, 2, 1, 2, 4, 5]) } else { 1 } {
            let x = self.declare(Role::Local, (Type::Bool, clock));
            let mut rhs = self.leaf(&Type::Bool, clock);
            if self.can_delay() {
                let flipped = Expr::apply(Op::Not, Type::Bool, vec![self.var(x)], Span::default());
                let first = self.constant(&Type::Bool, clock);
                let toggle = self.delayed(vec![first], vec![flipped], &[(Type::Bool, clock)]);
                rhs = if self.g.choices.percent(30) {
                    toggle
                } else {
                    Expr::apply(Op::Or, Type::Bool, vec![toggle, rhs], Span::default())
                };
            }
            self.define(vec![x], vec![rhs]);
            self.facts[x.index()].used = true;
            clock = Clock::On(x, Tag::TRUE);
        }
        self.defined = was_defined;
        let ty = self.g.any_type();
        let rhs = self.expr(&ty, clock, 1);
        self.bind((ty, clock), rhs);
    }

    pub fn by_index(&mut self, ty: Type, depth: usize) {
        let clock = self.clock();
        let array = self.declare(Role::Local, (ty.clone(), clock));
        let dimensions = 1 + usize::from(matches!(ty.element(1), Type::Array(_)) && self.g.choices.percent(70));
        self.binders = (0..dimensions)
            .map(|n| Binder { ty: self.g.int(), domain: Some(0..ty.element(n).arity() as i64) })
            .collect();
        let holes = self.holes.take();
        (self.looping, self.own) = (Some((array, dimensions)), Some(array));
        let mut body = self.expr(ty.element(dimensions), clock, depth.max(2));
        if self.g.sometimes(Feature::Quantifiers, 50) {
            let mut test = self.quantifier(clock, 1);
            if self.g.choices.percent(40) {
                test = apply(Op::Xor, &Type::Bool, [test, self.quantifier(clock, 1)]);
            }
            body = Expr::if_else(test, body, self.leaf(ty.element(dimensions), clock));
        }
        (self.holes, self.looping, self.own) = (holes, None, None);
        let repeated = Loop { kind: LoopKind::Array, binders: std::mem::take(&mut self.binders), body };
        self.define(vec![array], vec![ExprKind::Loop(Box::new(repeated)).at(Span::default())]);
    }

    pub fn fill_holes(&mut self) {
        fn fill(mut expr: Expr, fillings: &mut [Vec<Expr>], out: &mut Vec<Expr>) {
            match expr.kind {
                ExprKind::Free(hole) => out.append(&mut fillings[hole]),
                _ => {
                    expr.expand_children(|child, list| fill(child, fillings, list));
                    out.push(expr);
                }
            }
        }
        self.facts.iter_mut().for_each(|facts| facts.available = !facts.is_hidden);
        let early = self.facts.len();
        let (with_holes, holes) = (self.equations.len(), self.holes.take().unwrap_or_default());
        let filling = |hole: Hole| {
            let near = VarId(hole.near as u32);
            (self.defined, self.favourite) =
                (hole.defined, self.node.vars.get(near).filter(|_| self.g.choices.percent(60)).map(|_| near));
            // To be read under its own delay does not take a variable to an output.
            let was_used = self.facts.get(hole.near).map(|facts| facts.used);
            let filling = self.list(&hole.shapes, hole.depth);
            was_used.into_iter().for_each(|used| self.facts[hole.near].used = used);
            filling
        };
        let mut fillings: Vec<Vec<Expr>> = holes.into_iter().map(filling).collect();
        for equation in &mut self.equations[..with_holes] {
            std::mem::take(&mut equation.rhs).into_iter().for_each(|expr| fill(expr, &mut fillings, &mut equation.rhs));
        }
        // No output may need the late input in the same tick, and what was made just now may.
        let late = self.summary.late.map(VarId::index);
        late.into_iter().chain(early..self.facts.len()).for_each(|x| self.facts[x].available = false);
        self.favourite = None;
    }
}
