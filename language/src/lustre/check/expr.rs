//! The types and the clocks of expressions.

use super::block::Scopes;
use super::{Checked, Stream, instantiate, require};
use crate::lustre::{Binder, Call, Expr, ExprKind, Iterate, LoopKind, NodeId, Passed, Program};
use crate::{Clock, Role, Tag, Type, VarId, Vars};

pub(super) struct Checker<'p> {
    pub program: &'p Program,
    pub vars: &'p Vars,
    /// What may be mentioned here; without them, anything.
    pub scopes: Option<Scopes<'p>>,
    /// The nodes before this one may be called.
    caller: NodeId,
    /// Each expression that is checked pushes its streams here.
    pub stack: Vec<Stream>,
    anonymous: u32,
    /// How many variables the enclosing loops have.
    pub bound: usize,
}

impl<'p> Checker<'p> {
    pub fn new(program: &'p Program, vars: &'p Vars, caller: NodeId) -> Self {
        Checker { program, vars, scopes: None, caller, stack: Vec::new(), anonymous: vars.count() as u32, bound: 0 }
    }

    pub fn equation(&mut self, lhs: &[VarId], rhs: &[Expr]) -> Checked {
        lhs.iter().try_for_each(|&x| self.var(x).map(drop))?;
        for expr in rhs {
            self.expr(expr, lhs.get(self.stack.len()..).unwrap_or_default())?;
        }
        require(self.stack.len() == lhs.len(), "the two sides have different numbers of streams")?;
        for (&x, stream) in lhs.iter().zip(self.stack.drain(..)) {
            require(self.vars[x].ty == stream.ty, "the two sides have different types")?;
            require(self.vars[x].clock == stream.clock, "the two sides have different clocks")?;
        }
        Ok(())
    }

    /// Checks a list, and says where its streams begin on the stack.
    fn list(&mut self, list: &[Expr]) -> Checked<usize> {
        let start = self.stack.len();
        list.iter().try_for_each(|expr| self.expr(expr, &[]))?;
        Ok(start)
    }

    pub fn single(&mut self, expr: &Expr) -> Checked<Stream> {
        let start = self.list(std::slice::from_ref(expr))?;
        self.stack.pop().filter(|_| self.stack.len() == start).ok_or("a list stands where one stream must")
    }

    fn push(&mut self, ty: &Type, clock: Clock) {
        self.stack.push(Stream { ty: ty.clone(), clock, name: None });
    }

    pub fn var(&self, x: VarId) -> Checked<&'p crate::Var> {
        let var = self.vars.get(x).ok_or("a variable is not declared")?;
        require(self.scopes.as_ref().is_none_or(|scopes| scopes.sees(x)), "a variable is out of its scope")
            .map(|()| var)
    }

    /// Moves the streams from `start` on, which must be on clock `from`, to clock `to`.
    fn reclock(&mut self, start: usize, from: Clock, to: Clock, otherwise: &'static str) -> Checked {
        self.stack[start..].iter_mut().try_for_each(|stream| {
            stream.name = None;
            require(std::mem::replace(&mut stream.clock, to) == from, otherwise)
        })
    }

    /// Pops the streams from `second` on, which must be like those from `first` on.
    fn alike(&mut self, first: usize, second: usize) -> Checked {
        let (before, after) = self.stack[first..].split_at_mut(second - first);
        require(before.len() == after.len(), "operands have different numbers of streams")?;
        for (a, b) in before.iter_mut().zip(after) {
            require(a.ty == b.ty, "operands have different types")?;
            require(a.clock == b.clock, "operands have different clocks")?;
            a.name = None;
        }
        self.stack.truncate(second);
        Ok(())
    }

    /// Pushes the streams of `expr`. If it is a call, `names` begins with the variables that receive its outputs.
    pub fn expr(&mut self, expr: &Expr, names: &[VarId]) -> Checked {
        let start = self.stack.len();
        match &expr.kind {
            ExprKind::Const(value, ty) => {
                require(value.has_type(ty), "a constant is not of its type")?;
                self.push(ty, Clock::Base);
            }
            ExprKind::Named(constant) => {
                require(constant.value.has_type(&constant.ty), "a constant is not of its type")?;
                self.push(&constant.ty, Clock::Base);
            }
            ExprKind::Free(n) => {
                self.push(&self.program.free.get(*n).ok_or("a constant is not declared")?.ty, Clock::Base)
            }
            ExprKind::Bound(depth, ty) => {
                require(*depth < self.bound, "the variable of a loop is read outside it")?;
                self.push(ty, Clock::Base);
            }
            ExprKind::Var(x) => {
                let var = self.var(*x)?;
                self.stack.push(Stream { ty: var.ty.clone(), clock: var.clock, name: Some(*x) });
            }
            ExprKind::Last(x) => {
                let var = self.var(*x)?;
                require(self.scopes.as_ref().is_none_or(|scopes| scopes.has_last(*x)), "a variable has no `last`")?;
                self.push(&var.ty, var.clock);
            }
            ExprKind::Any(x, ty) => {
                let var = self.var(*x)?;
                let is_choice = |scopes: &Scopes| {
                    self.vars[scopes.declared(*x)].role == Role::Choice && var.ty.element(self.bound) == ty
                };
                require(self.scopes.as_ref().is_none_or(is_choice), "`any` is not the value of a choice")?;
                self.push(ty, var.clock);
            }
            ExprKind::Op(op, ty, operands) => {
                self.list(operands)?;
                let clock = self.stack.get(start).ok_or("an operator has no operand")?.clock;
                self.reclock(start, clock, clock, "operands have different clocks")?;
                let types: Vec<Type> = self.stack.drain(start..).map(|stream| stream.ty).collect();
                require(op.accepts(self.program.dialect, &types, ty), "an operator has operands of the wrong types")?;
                self.push(ty, clock);
            }
            ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) => {
                self.list(first)?;
                let second = self.list(then)?;
                self.alike(start, second)?;
            }
            ExprKind::When(list, x, tag) => {
                let var = self.var(*x)?;
                require(var.ty.tags().any(|known| known == *tag), "`when` tests a constructor of another type")?;
                self.list(list)?;
                self.reclock(start, var.clock, Clock::On(*x, *tag), "`when` samples a stream on another clock")?;
            }
            ExprKind::Merge(x, branches) => {
                let var = self.var(*x)?;
                require(var.ty.constructors() == Some(branches.len()), "`merge` lacks a branch for each constructor")?;
                for (tag, branch) in var.ty.tags().zip(branches) {
                    let this = self.list(branch)?;
                    self.reclock(this, Clock::On(*x, tag), var.clock, "a branch of `merge` is on the wrong clock")?;
                    if tag != Tag(0) {
                        self.alike(start, this)?;
                    }
                }
            }
            ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases) => {
                let Stream { ty, clock, .. } = self.single(condition)?;
                require(ty.constructors() == Some(cases.constructors()), "a conditional does not cover its type")?;
                for (position, arm) in cases.arms().iter().enumerate() {
                    let this = self.list(arm)?;
                    self.reclock(this, clock, clock, "a branch is not on the clock of its condition")?;
                    if position > 0 {
                        self.alike(start, this)?;
                    }
                }
                if let (ExprKind::Lazy(..), Some(_)) = (&expr.kind, &self.scopes) {
                    let keeps = cases.arms().iter().flatten().all(|arm| arm.stray(self.vars, clock).is_none());
                    require(ty == Type::Bool && keeps, "a lazy operator does not keep to the clock of a boolean")?;
                }
            }
            ExprKind::Current(nils, held) => {
                self.list(nils)?;
                let second = self.list(held)?;
                for position in second..self.stack.len() {
                    let x = self.stack[position].clock.var().ok_or("`current` holds a stream on the base clock")?;
                    self.stack[position].clock = self.var(x)?.clock;
                }
                self.alike(start, second)?;
            }
            ExprKind::Call(call) => self.call(call, names)?,
            ExprKind::Iterate(iterate) => self.iterate(iterate)?,
            ExprKind::Loop(repeated) => {
                self.bound += repeated.binders.len();
                let body = self.single(&repeated.body)?;
                self.bound -= repeated.binders.len();
                if repeated.kind == LoopKind::Array {
                    self.push(&Binder::array_of(&repeated.binders, &body.ty), body.clock);
                } else {
                    require(body.ty == Type::Bool, "a quantified expression is not boolean")?;
                    self.push(&Type::Bool, body.clock);
                }
            }
            ExprKind::Own(array, indices) => {
                let var = self.var(*array)?;
                let mut ty = &var.ty;
                for index in indices {
                    let index = self.single(index)?;
                    require(index.ty.is_integer() && index.clock == var.clock, "an index has the wrong type or clock")?;
                    ty = ty.part(0).ok_or("a scalar is indexed")?;
                }
                self.push(ty, var.clock);
            }
        }
        Ok(())
    }

    /// The variables of the node of `call`, its base clock, and its arguments.
    fn operands(&mut self, call: &Call) -> Checked<(&'p Vars, Clock, Vec<Stream>)> {
        require(call.node < self.caller, "a node is called before it is declared")?;
        let base = self.single(&call.base)?.clock;
        require(call.base.as_slow_constant().is_some(), "the pace of a call is no slow constant")?;
        let start = self.list(&call.args)?;
        Ok((&self.program[call.node].vars, base, self.stack.split_off(start)))
    }

    fn iterate(&mut self, Iterate { call, iteration }: &Iterate) -> Checked {
        let ((callee, base, args), program) = (self.operands(call)?, self.program);
        let (inputs, outputs) = (iteration.inputs(args.len()), callee.outputs());
        require(call.restart.is_none() && call.activation.is_none(), "an iterator is restarted or activated")?;
        require(iteration.name(args.len(), outputs.len()).is_some(), "there is no such iterator")?;
        require(callee.interface().iter().all(|var| var.clock == Clock::Base), "an iterated node subsamples")?;
        require(inputs.len() == callee.inputs().len(), "a call has the wrong number of arguments")?;
        require(args.iter().all(|arg| arg.clock == base), "an argument has the wrong clock")?;
        let carried = iteration.accumulator_among(outputs.len()).map(|position| &outputs[position].ty);
        let fits = |(passed, input): (Passed, &crate::Var)| match passed {
            Passed::Whole(arg) => args[arg].ty == input.ty,
            Passed::Element(arg) => args[arg].ty == iteration.array_of(&input.ty),
            Passed::Accumulator(arg) => args[arg].ty == input.ty && carried == Some(&input.ty),
            Passed::Index(_) => input.ty == program.dialect.int(program.numbers),
        };
        require(inputs.into_iter().zip(callee.inputs()).all(fits), "an argument has the wrong type")?;
        iteration.results(outputs.iter().map(|var| &var.ty)).iter().for_each(|ty| self.push(ty, base));
        Ok(())
    }

    fn call(&mut self, call: &Call, names: &[VarId]) -> Checked {
        let ((callee, base, args), start) = (self.operands(call)?, self.stack.len());
        require(args.len() == callee.inputs().len(), "a call has the wrong number of arguments")?;
        let anonymous = self.anonymous;
        self.anonymous += callee.outputs().len() as u32;
        let name = |x: VarId| match x.index().checked_sub(args.len()) {
            None => args[x.index()].name,
            Some(output) => names.get(output).copied().or(Some(VarId(anonymous + output as u32))),
        };
        for (arg, input) in args.iter().zip(callee.inputs()) {
            require(arg.ty == input.ty, "an argument has the wrong type")?;
            require(instantiate(input.clock, base, name) == Some(arg.clock), "an argument has the wrong clock")?;
        }
        for y in callee.output_ids() {
            let clock = instantiate(callee[y].clock, base, name).ok_or("a clock depends on an unnamed argument")?;
            self.stack.push(Stream { ty: callee[y].ty.clone(), clock, name: name(y) });
        }
        let restart = call.restart.as_ref().map(|condition| self.single(condition)).transpose()?;
        require(restart.as_ref().is_none_or(|r| r.ty == Type::Bool), "a restart condition is not boolean")?;
        if let Some(activation) = &call.activation {
            let condition = self.single(&activation.condition)?;
            let in_step = condition.clock == base && restart.is_none_or(|restart| restart.clock == base);
            require(condition.ty == Type::Bool && in_step, "an activation condition has the wrong type or clock")?;
            require(callee.interface().iter().all(|var| var.clock == Clock::Base), "an activated node subsamples")?;
            let defaults = self.list(&activation.defaults)?;
            self.alike(start, defaults)?;
        }
        Ok(())
    }
}
