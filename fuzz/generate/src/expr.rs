//! Expressions of a given type and clock: the operators on streams.

use sheen_language::lustre::{Binder, Expr, ExprKind, Loop, LoopKind, streams};
use sheen_language::{Cases, Clock, Op, Span, Tag, Type, Value, Var, VarId};

use crate::Feature;
use crate::node::{Builder, Hole, Shape};
use crate::policy::Form;

pub(super) fn at(kind: ExprKind) -> Expr {
    kind.at(Span::default())
}

pub(super) fn apply<const N: usize>(op: Op, ty: &Type, operands: [Expr; N]) -> Expr {
    Expr::apply(op, ty.clone(), operands.into(), Span::default())
}

impl Builder<'_, '_, '_> {
    pub fn var(&mut self, x: VarId) -> Expr {
        self.facts[x.index()].used = true;
        at(ExprKind::Var(x))
    }

    pub fn literal(&self, value: Value, ty: &Type, clock: Clock) -> Expr {
        Expr::slow(value, ty.clone(), &self.node.vars, clock, Span::default())
    }

    pub fn number(&self, number: i64, ty: &Type, clock: Clock) -> Expr {
        self.literal(Value::nth(ty, number), ty, clock)
    }

    pub fn constant(&mut self, ty: &Type, clock: Clock) -> Expr {
        let value = self.region_number(ty).unwrap_or_else(|| self.g.value(ty));
        let constant = self.literal(value, ty, clock);
        self.remember(&constant, ty, clock);
        constant
    }

    /// A variable that may be read here and that `fits`: most often one that nothing has read yet.
    pub fn operand(&mut self, fits: impl Fn(&Var) -> bool) -> Option<VarId> {
        let (vars, facts, defined) = (&self.node.vars, &self.facts, self.defined);
        let readable = vars
            .ids()
            .filter(|&x| facts[x.index()].available && (facts[x.index()].defined || !defined) && fits(&vars[x]));
        let choices = &mut self.g.choices;
        let unused =
            choices.percent(70).then(|| choices.among(readable.clone().filter(|x| !facts[x.index()].used))).flatten();
        unused.or_else(|| choices.among(readable))
    }

    /// The clocks that `clock` is sampled from, nearest first.
    pub fn faster_clocks(&self, clock: Clock) -> Vec<Clock> {
        self.node.vars.ancestry(clock).map(|(x, _)| self.node.vars[x].clock).collect()
    }

    /// A type that `fits`: most often that of a variable on `clock`, so that there is something to compute with.
    pub fn operand_type(&mut self, clock: Clock, fits: impl Fn(&Type) -> bool) -> Option<Type> {
        let mut own = Vec::from_iter(self.region.iter().flat_map(|it| [&it.ty, &it.second]).filter(|it| fits(it)));
        own.truncate(if self.g.choices.percent(15) { 2 } else { 1 });
        if let Some(own) = own.pop() {
            return Some(own.clone());
        }
        let at_hand =
            self.g.choices.percent(80).then(|| self.operand(|var| var.clock == clock && fits(&var.ty))).flatten();
        at_hand.map(|x| self.node.vars[x].ty.clone()).or_else(|| self.g.type_where(fits))
    }

    /// A variable or a constant, with as little around it as gives it this type and this clock.
    pub fn leaf(&mut self, ty: &Type, clock: Clock) -> Expr {
        if let Some(indexed) =
            (!self.binders.is_empty() && self.g.choices.percent(60)).then(|| self.indexed(ty, clock)).flatten()
        {
            return indexed;
        }
        if let Some(leaf) = self.region_leaf(ty, clock) {
            return leaf;
        }
        let readable = |x: &VarId| self.facts[x.index()].available && (self.facts[x.index()].defined || !self.defined);
        let favourite = self.favourite.take().filter(readable);
        // A coercion takes many operators, so most leaves are variables that need none.
        let (faster, kind) = (self.faster_clocks(clock), self.g.choices.below(20));
        let operand = favourite.or_else(|| match kind {
            0 | 1 => None,
            2 => self.operand(|_| true),
            3 => self.operand(|var| var.ty == *ty),
            _ => self.operand(|var| var.ty == *ty && var.clock == clock).or_else(|| {
                let sampled = self.operand(|var| var.ty == *ty && faster.contains(&var.clock));
                sampled.or_else(|| self.operand(|var| kind < 9 && var.clock == clock))
            }),
        });
        match operand {
            Some(x) => self.coerced(x, ty, clock),
            None => self.constant(ty, clock),
        }
    }

    /// A leaf that uses a variable of an enclosing loop.
    fn indexed(&mut self, ty: &Type, clock: Clock) -> Option<Expr> {
        let (int, depth) = (self.g.int(), self.g.choices.below(self.binders.len()));
        let binder = self.binders[self.binders.len() - 1 - depth].clone();
        let bound = |this: &Self, depth: usize, ty: &Type, clock| {
            at(ExprKind::Bound(depth, ty.clone())).sampled(&this.node.vars, Clock::Base, clock)
        };
        let own = self.own.filter(|&own| self.node.vars[own].clock == clock && self.g.choices.percent(40));
        if let Some(own) = own.filter(|&own| self.looping == Some((own, self.binders.len()))) {
            // `if i = 0 then … else a[i - 1]`, or `a[0]`, along one dimension.
            let from_start = self.g.choices.percent(30);
            let index = |level: usize| match bound(self, level, &int, clock) {
                _ if level == depth && from_start => self.number(0, &int, clock),
                i if level == depth => apply(Op::Sub, &int, [i, self.number(1, &int, clock)]),
                i => i,
            };
            let element = self.node.vars[own].ty.element(self.binders.len()).clone();
            let earlier = at(ExprKind::Own(own, (0..self.binders.len()).rev().map(index).collect()));
            let earlier = self.converted(earlier, &element, ty, clock);
            // Unguarded, `a[i - 1]` is a fault for the first element, and `a[0]` is that element itself.
            if !self.defined && self.g.choices.percent(20) && !from_start {
                return Some(earlier);
            }
            let is_first = apply(Op::Eq, &Type::Bool, [bound(self, depth, &int, clock), self.number(0, &int, clock)]);
            return Some(Expr::if_else(is_first, self.constant(ty, clock), earlier));
        }
        let domain = binder.domain.clone()?;
        let covers = |var: &Var| {
            binder.ty == int
                && domain.start >= 0
                && matches!(&var.ty, Type::Array(array) if array.size as i64 >= domain.end)
        };
        let Some(array) = self.g.choices.percent(60).then(|| self.operand(covers)).flatten() else {
            return Some(self.converted(bound(self, depth, &binder.ty, clock), &binder.ty, ty, clock));
        };
        let whole = self.node.vars[array].ty.clone();
        let element =
            apply(Op::Index, whole.element(1), [self.coerced(array, &whole, clock), bound(self, depth, &int, clock)]);
        Some(self.converted(element, whole.element(1), ty, clock))
    }

    pub fn expr(&mut self, ty: &Type, clock: Clock, depth: usize) -> Expr {
        if depth == 0 { self.leaf(ty, clock) } else { self.list(&[(ty.clone(), clock)], depth).remove(0) }
    }

    /// An expression for each of these shapes.
    pub fn singles(&mut self, shapes: &[Shape], depth: usize) -> Vec<Expr> {
        shapes.iter().map(|(ty, clock)| self.expr(ty, *clock, depth)).collect()
    }

    /// Expressions whose streams have these shapes.
    pub fn list(&mut self, shapes: &[Shape], depth: usize) -> Vec<Expr> {
        let Some(((ty, clock), others)) = shapes.split_first() else { return Vec::new() };
        let (clock, single) = (*clock, others.is_empty());
        let (g, alike) = (&*self.g, usize::from(others.iter().all(|(_, other)| *other == clock)));
        if depth == 0 || !(single || g.has(Feature::Lists)) || !(alike == 1 || g.has(Feature::MixedClockLists)) {
            return self.singles(shapes, depth);
        }
        if let Some(echo) = single.then(|| self.echo(ty, clock)).flatten() {
            return vec![echo];
        }
        let (g, above) = (&*self.g, self.region.as_ref().and_then(|region| region.above));
        let weights = [
            (if single && self.nesting > 0 { 40 } else { 0 }, Form::Leaf),
            (if single { 22 } else { 6 }, Form::Pointwise),
            (usize::from(self.can_delay()) * 10, Form::Delay),
            (g.weight(Feature::Arrow, 4), Form::Arrow),
            (alike * usize::from(clock != Clock::Base) * 4, Form::When),
            (alike * g.weight(Feature::Clocks, 5).max(g.weight(Feature::Merges, 5)), Form::Merge),
            (alike * 6, Form::Case),
            (
                alike * g.weight(Feature::NestedCalls, if single && self.binders.is_empty() { 6 } else { 16 }),
                Form::Call,
            ),
            (alike * g.weight(Feature::Current, 2), Form::Current),
        ];
        let depth = depth - 1;
        let on = |clock: Clock| -> Vec<Shape> { shapes.iter().map(|(ty, _)| (ty.clone(), clock)).collect() };
        self.nesting += 1;
        let whole = match self.choose(&weights) {
            Form::Leaf => Some(self.leaf(ty, clock)),
            Form::Pointwise | Form::Selection | Form::Operator(_) => None,
            Form::Delay => Some(self.delay(shapes, depth)),
            Form::Arrow => Some(self.arrow(shapes, depth)),
            Form::When => match clock {
                Clock::On(x, tag) => {
                    Some(at(ExprKind::When(self.list(&on(self.node.vars[x].clock), depth + 1), x, tag)))
                }
                Clock::Base => None,
            },
            Form::Merge => self.tested(Some(clock)).map(|x| {
                let depth = if self.node.vars[x].ty.tags().count() > 3 { 0 } else { depth };
                let tags = self.node.vars[x].ty.tags();
                let branch = |tag| match self.g.has(Feature::Clocks) {
                    true => self.list(&on(Clock::On(x, tag)), depth),
                    false => vec![at(ExprKind::When(self.list(shapes, depth), x, tag))],
                };
                at(ExprKind::Merge(x, tags.map(branch).collect()))
            }),
            Form::Case => Some(self.conditional(shapes, depth)),
            Form::Call => self.nested_call(shapes, depth),
            Form::Current => self.tested(Some(clock)).and_then(|x| self.current(x, shapes, depth)),
        };
        let list = match whole {
            Some(whole) => vec![whole],
            None if single => vec![self.operator(ty, clock, depth)],
            None if !self.g.has(Feature::NestedLists) => self.singles(shapes, depth),
            None => {
                let (first, second) = shapes.split_at(self.g.choices.within(1..=shapes.len() - 1));
                [self.list(first, depth.max(1)), self.list(second, depth)].concat()
            }
        };
        self.nesting -= 1;
        self.region.iter_mut().for_each(|region| region.above = above);
        list.iter().filter(|_| single).for_each(|expr| self.remember(expr, ty, clock));
        list
    }

    pub fn can_delay(&self) -> bool {
        self.g.has(Feature::Fby) || (self.g.has(Feature::Pre) && self.g.has(Feature::Arrow))
    }

    fn nils(&self, shapes: &[Shape]) -> Vec<Expr> {
        shapes.iter().map(|(ty, clock)| self.literal(Value::nil(ty, Span::default()), ty, *clock)).collect()
    }

    /// `first fby then`, or `first -> pre then`.
    pub fn delayed(&mut self, first: Vec<Expr>, then: Vec<Expr>, shapes: &[Shape]) -> Expr {
        if self.g.has(Feature::Fby) && !(self.g.has(Feature::Arrow) && self.g.sometimes(Feature::Pre, 60)) {
            return at(ExprKind::Fby(first, then));
        }
        at(ExprKind::Arrow(first, vec![at(ExprKind::Fby(self.nils(shapes), then))]))
    }

    /// Streams that are read a tick later, and so may depend on anything.
    pub fn later(&mut self, shapes: &[Shape], depth: usize) -> Vec<Expr> {
        if let Some(holes) = &mut self.holes {
            holes.push(Hole { shapes: shapes.to_vec(), depth, defined: self.defined, near: self.node.vars.count() });
            return vec![at(ExprKind::Free(holes.len() - 1))];
        }
        self.list(shapes, depth)
    }

    /// `first -> then`. In a region, `then` is often the step of a recurrence: operators on `pre`.
    fn arrow(&mut self, shapes: &[Shape], depth: usize) -> Expr {
        let is_step = self.region.is_some() && !self.defined && self.g.sometimes(Feature::Pre, 60);
        let ([(ty, clock)], true) = (shapes, is_step) else {
            return at(ExprKind::Arrow(self.list(shapes, depth), self.list(shapes, depth)));
        };
        let (first, mut then) = (self.leaf(ty, *clock), self.operator(ty, *clock, depth.saturating_sub(1)));
        if let ExprKind::Op(_, _, operands) = &mut then.kind {
            for operand in operands.iter_mut().filter(|it| it.as_slow_constant().is_none()) {
                let own = streams(&self.g.program, &self.node.vars, operand).into_iter().map(|it| (it.ty, it.clock));
                if self.g.choices.percent(65) {
                    *operand = self.delay_without_first(&Vec::from_iter(own), operand.take());
                }
            }
        }
        at(ExprKind::Arrow(vec![first], vec![then]))
    }

    /// `pre delayed`; or as often, `pre` of the variable that the region is defining, if that fits.
    fn delay_without_first(&mut self, shapes: &[Shape], delayed: Expr) -> Expr {
        let fits = |&x: &VarId| [(self.node.vars[x].ty.clone(), self.node.vars[x].clock)] == shapes;
        let own =
            self.region.as_ref().and_then(|region| region.own).filter(fits).filter(|_| self.g.choices.percent(50));
        at(ExprKind::Fby(self.nils(shapes), vec![own.map_or(delayed, |x| at(ExprKind::Var(x)))]))
    }

    fn delay(&mut self, shapes: &[Shape], depth: usize) -> Expr {
        // Under a delay, the array that is being defined is an ordinary variable.
        let own = self.own.take();
        own.into_iter().for_each(|own| self.facts[own.index()].available = true);
        let was_delayed = self.region.as_mut().map(|region| std::mem::replace(&mut region.is_delayed, true));
        let then = self.later(shapes, depth);
        self.region.iter_mut().zip(was_delayed).for_each(|(region, was_delayed)| region.is_delayed = was_delayed);
        own.into_iter().for_each(|own| {
            self.facts[own.index()] = super::node::Facts { available: false, used: false, ..self.facts[own.index()] }
        });
        self.own = own;
        if !self.defined && self.g.sometimes(Feature::Pre, if self.region.is_some() { 75 } else { 50 }) {
            return at(ExprKind::Fby(self.nils(shapes), then));
        }
        let first = match self.g.choices.percent(45) {
            true => self.list(shapes, depth.min(1)),
            false => shapes.iter().map(|(ty, clock)| self.constant(ty, *clock)).collect(),
        };
        self.delayed(first, then, shapes)
    }

    /// One of the enumerations: that of the region, if it has one.
    fn enumeration(&mut self) -> Option<Type> {
        let own = self.region.as_ref().map(|region| region.ty.clone()).filter(|ty| matches!(ty, Type::Enum(_)));
        own.or_else(|| self.g.type_where(|ty| matches!(ty, Type::Enum(_))))
    }

    /// `if`, or `case` with or without a wildcard.
    fn conditional(&mut self, shapes: &[Shape], depth: usize) -> Expr {
        let enumeration = self.g.sometimes(Feature::Case, 40).then(|| self.enumeration()).flatten();
        if enumeration.is_none() && self.g.sometimes(Feature::Lazy, 25) {
            return self.lazy(shapes, depth);
        }
        let ty = enumeration.unwrap_or(Type::Bool);
        // A test is what relates the branches of a choice to its condition.
        let condition = self.expr(&ty, shapes[0].1, depth.max(usize::from(self.region.is_some())));
        let count = ty.tags().count();
        let mut tags: Vec<Tag> = ty.tags().collect();
        if count > 2 && self.g.choices.percent(50) {
            self.g.choices.shuffle(&mut tags);
            tags.truncate(self.g.choices.within(1..=count - 2));
        }
        let depth = if tags.len() > 3 { 0 } else { depth };
        let mut arm = || self.tested_again(&condition, shapes).map_or_else(|| self.list(shapes, depth), |it| vec![it]);
        let listed: Vec<(Tag, Vec<Expr>)> = tags.into_iter().map(|tag| (tag, arm())).collect();
        let default = if listed.len() < count { arm() } else { Vec::new() };
        at(ExprKind::Case(Box::new(condition), Cases::with_default(count, listed, default)))
    }

    /// A lazy operator; or an `if`, where its branches have no state or do not keep to its clock.
    fn lazy(&mut self, shapes: &[Shape], depth: usize) -> Expr {
        let (clock, holes, was_defined) = (shapes[0].1, self.holes.take(), std::mem::replace(&mut self.defined, true));
        let condition = self.expr(&Type::Bool, clock, depth.min(1));
        self.defined = was_defined;
        let cases = Cases::if_else(self.list(shapes, depth.max(1)), self.list(shapes, depth));
        self.holes = holes;
        let mut arms = cases.arms().iter().flatten();
        let is_lazy = arms.clone().any(Expr::runs) && arms.all(|arm| arm.stray(&self.node.vars, clock).is_none());
        at(if is_lazy { ExprKind::Lazy } else { ExprKind::Case }(Box::new(condition), cases))
    }

    /// `current` of streams that `x` samples. To be defined, it is read only at a tick of theirs or just after one.
    fn current(&mut self, x: VarId, shapes: &[Shape], depth: usize) -> Option<Expr> {
        let (clock, tag, ty) = (shapes[0].1, self.tag(x), self.node.vars[x].ty.clone());
        if self.defined && !self.can_delay() {
            return None;
        }
        let slow: Vec<Shape> = shapes.iter().map(|(ty, _)| (ty.clone(), Clock::On(x, tag))).collect();
        let current = at(ExprKind::Current(self.nils(shapes), self.list(&slow, depth)));
        if !self.defined {
            return Some(current);
        }
        let ticks = apply(Op::Eq, &Type::Bool, [self.var(x), self.number(tag.0.into(), &ty, clock)]);
        let ticked =
            self.delayed(vec![self.number(0, &Type::Bool, clock)], vec![ticks.clone()], &[(Type::Bool, clock)]);
        let otherwise = self.list(shapes, 0);
        Some(at(ExprKind::Case(
            Box::new(apply(Op::Or, &Type::Bool, [ticks, ticked])),
            Cases::if_else(vec![current], otherwise),
        )))
    }

    pub fn quantifier(&mut self, clock: Clock, depth: usize) -> Expr {
        let enumeration =
            self.g.choices.percent(20).then(|| self.g.type_where(|ty| ty.constructors().is_some())).flatten();
        let start = self.g.choices.pick(&[0, 0, 0, 1, -1]);
        let binder = match enumeration {
            Some(ty) => Binder { domain: Some(0..ty.tags().count() as i64), ty },
            None => Binder { ty: self.g.int(), domain: Some(start..start + self.g.choices.within(1..=3) as i64) },
        };
        self.binders.push(binder.clone());
        let holes = self.holes.take();
        let mut body = self.expr(&Type::Bool, clock, depth.max(1));
        if self.binders.len() > 1 && self.can_delay() && self.g.choices.percent(60) {
            // State within two loops, which one of them may have to be unrolled for.
            let (first, then) = (self.constant(&Type::Bool, clock), self.leaf(&Type::Bool, clock));
            body = apply(Op::Xor, &Type::Bool, [body, self.delayed(vec![first], vec![then], &[(Type::Bool, clock)])]);
        }
        self.holes = holes;
        self.binders.pop();
        // Elaboration would take these for guards, and the program would not read back the same.
        if matches!(body.kind, ExprKind::Op(Op::Implies | Op::And, ..) | ExprKind::Lazy(..)) {
            body = apply(Op::Not, &Type::Bool, [body]);
        }
        let kind = self.g.choices.pick(&[LoopKind::Forall, LoopKind::Exists]);
        at(ExprKind::Loop(Box::new(Loop { kind, binders: vec![binder], body })))
    }
}
