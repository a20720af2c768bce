//! Conditions that are now true and now false. An arbitrary expression is too often constant.

use sheen_language::lustre::Expr;
use sheen_language::{Clock, Op, Role, Type, VarId};

use crate::expr::apply;
use crate::node::{Builder, Facts};

/// How many values a die has.
const FACES: i64 = 61;

impl Builder<'_, '_, '_> {
    /// Makes sure that there is a *die* on `clock`: an integer that goes through all its faces, in steps that are large.
    pub fn die(&mut self, clock: Clock) {
        if self.readable(clock, |facts| facts.is_die).is_some() || !self.can_delay() {
            return;
        }
        let (int, step) = (self.g.int(), self.g.choices.pick(&[23, 38, 17, 44, 25, 36]));
        let die = self.declare(Role::Local, (int.clone(), clock));
        let mut with = |op, ty: &Type, number| apply(op, ty, [self.var(die), self.number(number, &int, clock)]);
        let next = Expr::if_else(
            with(Op::Lt, &Type::Bool, FACES - step),
            with(Op::Add, &int, step),
            with(Op::Sub, &int, FACES - step),
        );
        let first = self.g.choices.below(FACES as usize) as i64;
        let rhs = self.delayed(vec![self.number(first, &int, clock)], vec![next], &[(int, clock)]);
        self.define(vec![die], vec![rhs]);
        self.facts[die.index()].is_die = true;
    }

    fn readable(&mut self, clock: Clock, fits: impl Fn(Facts) -> bool) -> Option<VarId> {
        let (vars, facts) = (&self.node.vars, &self.facts);
        let is_fit = |x: &VarId| facts[x.index()].available && fits(facts[x.index()]) && vars[*x].clock == clock;
        self.g.choices.among(vars.ids().filter(is_fit))
    }

    /// True at so many faces of a die, if there is one.
    fn thrown(&mut self, faces: i64, clock: Clock) -> Option<Expr> {
        let die = self.readable(clock, |facts| facts.is_die)?;
        Some(apply(Op::Lt, &Type::Bool, [self.var(die), self.number(faces, &self.g.int(), clock)]))
    }

    /// A boolean that follows an input, if there is one.
    fn coin(&mut self, clock: Clock) -> Option<Expr> {
        let input = self.readable(clock, |facts| facts.is_input)?;
        let test = self.coerced(input, &Type::Bool, clock);
        Some(if self.g.choices.percent(40) { apply(Op::Not, &Type::Bool, [test]) } else { test })
    }

    /// What a switch tests: it comes to each constructor of `ty`.
    pub fn lively(&mut self, ty: &Type, clock: Clock) -> Expr {
        let (any, count) = (self.expr(ty, clock, 1), ty.tags().count() as i64);
        (0..count).rfold(any, |otherwise, tag| match self.thrown((tag + 1) * (FACES - 8) / count, clock) {
            Some(test) => Expr::if_else(test, self.number(tag, ty, clock), otherwise),
            None => otherwise,
        })
    }

    /// The condition of a reset block, which leaves it time to get somewhere.
    pub fn now_and_then(&mut self, clock: Clock) -> Expr {
        let faces = self.g.choices.pick(&[3, 5, 8]);
        self.g.choices.percent(60).then(|| self.thrown(faces, clock)).flatten().unwrap_or_else(|| self.seldom(clock))
    }

    /// The condition of the transition at `position` among so many. Several may hold at once, and those before it leave it
    /// room.
    pub fn guard(&mut self, position: usize, count: usize) -> Expr {
        let (boolean, base) = (&Type::Bool, Clock::Base);
        let faces = (position as i64 + 1) * [34, 24, 18][count.min(3) - 1];
        let thrown = self.thrown(faces, base);
        let is_last = position + 1 == count;
        let other = match self.g.choices.below(if is_last { 10 } else { 60 }) {
            0 | 1 if self.can_delay() => Some(self.ticks_have_passed()),
            2 => self.coin(base),
            3 => Some(self.expr(boolean, base, 1)),
            _ => None,
        };
        match (thrown, other) {
            (Some(thrown), Some(other)) => apply(self.g.choices.pick(&[Op::Or, Op::Xor]), boolean, [thrown, other]),
            (Some(guard), None) | (None, Some(guard)) => guard,
            (None, None) => self.coin(base).unwrap_or_else(|| self.expr(boolean, base, 1)),
        }
    }

    /// False for the first few ticks of a state. A reset of the state shows in it.
    fn ticks_have_passed(&mut self) -> Expr {
        (0..self.g.choices.within(1..=3)).fold(self.number(1, &Type::Bool, Clock::Base), |later, _| {
            self.delayed(vec![self.number(0, &Type::Bool, Clock::Base)], vec![later], &[(Type::Bool, Clock::Base)])
        })
    }
}
