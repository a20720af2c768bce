//! Well-formedness of elaborated programs: types, clocks (§6.1 of the Vélus paper) and causality.
//!
//! Nothing is inferred here, so this also checks the elaborator, and any pass that produces Lustre.

use std::fmt;

use rustc_hash::FxHashSet;

use super::causality::cycles_with;
use super::{Binder, Call, Cycle, Declarations, Declares, Expr, ExprKind, LoopKind, Node, NodeId, Program};
use crate::graph::Graph;
use crate::{Clock, Name, Role, Tag, Type, VarId, Vars};

/// Why a program, in any language of the pipeline, is not well-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IllFormed {
    /// The node at fault.
    pub node: Name,
    /// The rule that it breaks.
    pub reason: String,
}

impl fmt::Display for IllFormed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "in `{}`, {}", self.node, self.reason)
    }
}

impl std::error::Error for IllFormed {}

/// The paper's annotation of a stream.
#[derive(Clone, Debug, PartialEq)]
pub struct Stream {
    /// The type of its values.
    pub ty: Type,
    /// When it is present.
    pub clock: Clock,
    /// The variable that it is. An output of a nested call is an *anonymous* one, beyond the node's own.
    pub name: Option<VarId>,
}

/// The outcome of a check, with the rule that is broken if one is.
pub type Checked<T = ()> = Result<T, &'static str>;

/// Checks one rule.
pub fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// Checks that a program is well-typed, well-clocked and causal.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    for id in program.node_ids() {
        check_node(program, id).map_err(|reason| IllFormed { node: program[id].name.clone(), reason })?;
    }
    cycles_with(program, true, &|_, _| ()).first().map_or(Ok(()), |cycle| Err(cycle.ill_formed(program)))
}

impl Cycle {
    pub(crate) fn ill_formed(&self, program: &Program) -> IllFormed {
        IllFormed { node: program[self.node].name.clone(), reason: self.summary(&program[self.node].vars) }
    }
}

/// The streams of a well-formed expression over `vars`.
pub fn streams(program: &impl Declares, vars: &Vars, expr: &Expr) -> Vec<Stream> {
    let program = program.declarations();
    let mut checker = Checker::new(program, vars, NodeId(program.nodes.len() as u32));
    // It may be part of the body of any loop.
    checker.bound = usize::MAX / 2;
    checker.expr(expr, &[]).unwrap_or_else(|reason| panic!("ill-formed expression: {reason}"));
    checker.stack
}

/// The paper's `instck`: a clock of a callee's interface, as the caller sees it.
pub fn instantiate(clock: Clock, base: Clock, name: impl Fn(VarId) -> Option<VarId>) -> Option<Clock> {
    match clock {
        Clock::Base => Some(base),
        Clock::On(x, tag) => name(x).map(|x| Clock::On(x, tag)),
    }
}

impl Vars {
    /// The paper's `wc_env`: names are unique, and each clock tests a variable that the caller can see.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), String> {
        let mut names = FxHashSet::with_capacity_and_hasher(self.count(), Default::default());
        match self.all().iter().find(|var| !names.insert(&var.name)) {
            Some(var) => Err(format!("`{}` is declared twice", var.name)),
            None => self.check_clocks(),
        }
    }

    /// The same but for the names, which may repeat where there are blocks.
    #[doc(hidden)]
    pub fn check_clocks(&self) -> Result<(), String> {
        let rank = |role| match role {
            Role::Input | Role::Parameter => 0,
            Role::Output => 1,
            Role::Local | Role::Monitor(_) | Role::Ghost => 2,
        };
        let mut edges = Vec::new();
        for (x, var) in self.iter() {
            let visible = |(y, tag): (VarId, Tag)| {
                self.get(y).is_some_and(|test| rank(test.role) <= rank(var.role) && test.ty.tags().any(|t| t == tag))
            };
            if let Clock::On(y, tag) = var.clock {
                if !visible((y, tag)) {
                    return Err(format!("the clock of `{}` is not well-formed", var.name));
                }
                edges.push((x.0, y.0));
            }
        }
        require(self.all().is_sorted_by_key(|var| rank(var.role)), "the variables are out of order")?;
        let backward = edges.iter().all(|(x, y)| y < x);
        Ok(require(backward || Graph::new(self.count(), &edges).knots().is_empty(), "a clock depends on itself")?)
    }

    /// Checks that `defined` lists each variable that `needs` an equation once, and no other.
    #[doc(hidden)]
    pub fn check_defined(
        &self,
        defined: impl Iterator<Item = VarId>,
        needs: impl Fn(Role) -> bool,
    ) -> Result<(), String> {
        let mut counts = vec![0; self.count()];
        for x in defined {
            *counts.get_mut(x.index()).ok_or("an undeclared variable is defined")? += 1;
        }
        match self.iter().find(|(x, var)| counts[x.index()] != usize::from(!var.is_input() && needs(var.role))) {
            Some((x, var)) => Err(format!("`{}` is defined {}", var.name, crate::counted(counts[x.index()], "time"))),
            None => Ok(()),
        }
    }
}

pub(crate) fn check_node(program: &Program, id: NodeId) -> Result<(), String> {
    let node: &Node = &program[id];
    node.vars.check()?;
    let defined = node.equations.iter().flat_map(|equation| equation.lhs.iter().copied());
    node.vars.check_defined(defined, |role| !node.imported || role != Role::Output)?;
    let mut checker = Checker::new(program.declarations(), &node.vars, id);
    for equation in &node.equations {
        checker.equation(&equation.lhs, &equation.rhs).map_err(|reason| {
            let names = equation.lhs.iter().map(|&x| &node.vars[x].name);
            format!("{reason} (in the equation of `{}`)", crate::join(names, ", "))
        })?;
    }
    for property in &node.properties {
        require(checker.single(&property.expr)?.ty == Type::Bool, "a property is not boolean")?;
    }
    Ok(())
}

pub(crate) struct Checker<'p> {
    program: Declarations<'p>,
    vars: &'p Vars,
    /// The nodes before this one may be called.
    caller: NodeId,
    /// Each expression that is checked pushes its streams here.
    stack: Vec<Stream>,
    anonymous: u32,
    /// How many variables the enclosing loops have.
    bound: usize,
}

impl<'p> Checker<'p> {
    pub fn new(program: Declarations<'p>, vars: &'p Vars, caller: NodeId) -> Self {
        Checker { program, vars, caller, stack: Vec::new(), anonymous: vars.count() as u32, bound: 0 }
    }

    pub fn equation(&mut self, lhs: &[VarId], rhs: &[Expr]) -> Checked {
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

    fn var(&self, x: VarId) -> Checked<&'p crate::Var> {
        self.vars.get(x).ok_or("a variable is not declared")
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
    fn expr(&mut self, expr: &Expr, names: &[VarId]) -> Checked {
        let start = self.stack.len();
        match &expr.kind {
            ExprKind::Const(value, ty) => {
                require(value.has_type(ty), "a constant is not of its type")?;
                self.push(ty, Clock::Base);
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
            ExprKind::Case(condition, cases) => {
                let Stream { ty, clock, .. } = self.single(condition)?;
                require(ty.constructors() == Some(cases.constructors()), "a conditional does not cover its type")?;
                for (position, arm) in cases.arms().iter().enumerate() {
                    let this = self.list(arm)?;
                    self.reclock(this, clock, clock, "a branch is not on the clock of its condition")?;
                    if position > 0 {
                        self.alike(start, this)?;
                    }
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

    fn call(&mut self, call: &Call, names: &[VarId]) -> Checked {
        require(call.node < self.caller, "a node is called before it is declared")?;
        let callee = &self.program.nodes[call.node.index()].vars;
        let base = self.single(&call.base)?.clock;
        require(call.base.as_slow_constant().is_some(), "the pace of a call is no slow constant")?;
        let start = self.list(&call.args)?;
        let args = self.stack.split_off(start);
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
