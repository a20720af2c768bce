//! The value of an expression at one tick, in NLustre and in Stc.

use sheen_language::{Clock, Tag, Type, Value, VarId, Vars};
use sheen_semantics::{Sample, Stuck};

use super::{Control, Expr, Operator};

/// The variables of an active instance, as far as they are computed at this tick.
///
/// Unlike the reference, it goes by clock annotations: an expression is evaluated only where its clock ticks.
pub struct Frame<'a> {
    /// Their declarations.
    pub vars: &'a Vars,
    /// Their samples.
    pub samples: &'a mut [Sample],
}

impl Frame<'_> {
    #[inline]
    fn read(&self, x: VarId) -> Result<&Value, Box<Stuck>> {
        self.samples[x.index()].value().ok_or_else(|| self.unreadable(x))
    }

    #[cold]
    fn unreadable(&self, x: VarId) -> Box<Stuck> {
        Box::new(Stuck::Trap {
            kind: "a variable is read where it has no value",
            detail: format!("`{}`", self.vars[x].name),
        })
    }

    #[inline]
    fn test(&self, x: VarId) -> Result<Tag, Box<Stuck>> {
        self.read(x)?.checked_tag().map_err(|why| Box::new(Stuck::UndefinedClock(self.vars[x].span, why)))
    }

    /// Whether `clock` ticks.
    #[inline]
    pub fn ticks(&self, clock: Clock) -> Result<bool, Box<Stuck>> {
        let Clock::On(x, tag) = clock else { return Ok(true) };
        self.holds(x, tag)
    }

    fn holds(&self, x: VarId, tag: Tag) -> Result<bool, Box<Stuck>> {
        Ok(self.ticks(self.vars[x].clock)? && self.test(x)? == tag)
    }

    /// The value of an expression whose clock ticks.
    #[inline]
    pub fn value(&self, expr: &Expr) -> Result<Value, Box<Stuck>> {
        let mut expr = expr;
        loop {
            match expr {
                Expr::Const(value, _) => return Ok(value.clone()),
                Expr::Var(x) => return self.read(*x).cloned(),
                Expr::When(sampled, ..) => expr = sampled,
                Expr::Op(operator, operands) => return self.applied(operator, operands),
            }
        }
    }

    fn applied(&self, operator: &Operator, operands: &[Expr]) -> Result<Value, Box<Stuck>> {
        operator.apply_to(operands, |operand| self.value(operand))
    }

    fn choice(&self, control: &Control, ty: &Type) -> Result<Value, Box<Stuck>> {
        match control {
            Control::Merge(x, branches) => self.choice(&branches[self.test(*x)?.index()], ty),
            Control::Case(condition, cases) => match self.value(condition)?.checked_tag() {
                Ok(tag) => self.choice(cases.select(tag), ty),
                Err(why) => Ok(Value::undefined(ty, why)),
            },
            Control::Expr(expr) => self.value(expr),
        }
    }

    /// Computes `x = rhs`, if the clock of `x` ticks.
    pub fn define(&mut self, x: VarId, rhs: &Control) -> Result<(), Box<Stuck>> {
        if self.ticks(self.vars[x].clock)? {
            self.samples[x.index()] = Sample::Present(self.choice(rhs, &self.vars[x].ty)?);
        }
        Ok(())
    }

    /// Puts the arguments of a call, each present or absent, at the start of `callee`, and clears the rest.
    pub fn pass(&self, args: &[Expr], callee: &mut [Sample]) -> Result<(), Box<Stuck>> {
        callee.fill(Sample::Absent);
        for (arg, input) in args.iter().zip(callee) {
            if self.ticks(arg.clock(self.vars))? {
                *input = Sample::Present(self.value(arg)?);
            }
        }
        Ok(())
    }

    /// Gives `outputs` the samples that follow the `inputs` of `callee`.
    pub fn receive(&mut self, outputs: &[VarId], callee: &[Sample], inputs: usize) {
        for (x, sample) in outputs.iter().zip(&callee[inputs..]) {
            self.samples[x.index()] = sample.clone();
        }
    }
}
