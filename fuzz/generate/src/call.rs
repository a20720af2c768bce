//! Calls: subsampled, nested, restarted, activated, and with feedback.

use sheen_language::lustre::{Activation, Call, Expr, ExprKind, NodeId, instantiate};
use sheen_language::{Cases, Clock, Role, Span, Type, Value, VarId, Vars};

use crate::Feature;
use crate::expr::at;
use crate::generator::Callee;
use crate::node::{Builder, Shape};

/// How many operators the instances within one node may come to.
const BUDGET: usize = 160;

fn is_tested(vars: &Vars, x: VarId) -> bool {
    vars.interface().iter().any(|var| var.clock.var() == Some(x))
}

impl Builder<'_, '_, '_> {
    /// An earlier node that `fits` and that this one can afford.
    pub fn callee(&mut self, fits: impl Fn(&Vars, &Callee) -> bool) -> Option<NodeId> {
        let copies: usize = self.binders.iter().map(|binder| binder.count()).product();
        let (program, callees, spent) = (&self.g.program, &self.g.callees, self.summary.cost);
        let affordable = |id: &NodeId| {
            spent + copies * callees[id.index()].cost <= BUDGET && fits(&program[*id].vars, &callees[id.index()])
        };
        let candidates: Vec<NodeId> = program.node_ids().filter(affordable).collect();
        // The latest may call the one before, and so on down.
        let latest = candidates.last().filter(|_| self.region.is_some() && self.g.choices.percent(60));
        latest.copied().or_else(|| self.g.choices.among(candidates.into_iter()))
    }

    /// `x, y = f(…)`, with a new variable for each output.
    pub fn call_equation(&mut self, callee: NodeId) {
        // The text of a call that names no stream, in or out, cannot say that it is on another clock.
        let is_mute = self.g.program[callee].vars.outputs().is_empty() && self.passes_nothing(callee);
        let base = if is_mute { Clock::Base } else { self.clock() };
        let holes = self.holes.as_ref().map(Vec::len);
        let (call, names) = self.call(callee, base, 1, true);
        // Two instances that are alike are what an optimizer looks for. A hole can be filled only once.
        if self.g.choices.percent(8) && holes == self.holes.as_ref().map(Vec::len) {
            self.receive(call.clone(), &names);
        }
        self.receive(call, &names);
    }

    /// Whether a call to `callee` has no argument, but for a call of which the same is true.
    fn passes_nothing(&self, callee: NodeId) -> bool {
        let inputs = self.g.program[callee].vars.inputs().len();
        let feeds_all = |feeder: NodeId| self.g.program[feeder].vars.outputs().len() == inputs;
        inputs == 0 || self.g.callees[callee.index()].feeder.is_some_and(|it| feeds_all(it) && self.passes_nothing(it))
    }

    /// The equation of `call`. `names` are the arguments that clocks test.
    fn receive(&mut self, call: Call, names: &[Option<VarId>]) {
        let (callee, base) = (call.node, call.clock());
        let (vars, first) = (self.g.program[callee].vars.clone(), self.node.vars.count());
        let name = |x: VarId| {
            names.get(x.index()).copied().unwrap_or(Some(VarId((first + x.index()).wrapping_sub(names.len()) as u32)))
        };
        let holds_nil = call.activation.as_ref().is_some_and(|activation| activation.defaults.iter().any(Expr::is_nil));
        let mut lhs = Vec::new();
        for (position, output) in vars.outputs().iter().enumerate() {
            let clock = instantiate(output.clock, base, name).expect("the arguments that clocks test are variables");
            lhs.push(self.declare(Role::Local, (output.ty.clone(), clock)));
            let defined = self.g.callees[callee.index()].defined[position];
            self.facts[first + position].defined = defined && (self.defined || call.activation.is_none()) && !holds_nil;
        }
        self.define(lhs, vec![at(ExprKind::Call(Box::new(call)))]);
    }

    /// A call whose outputs are these streams, which are on one clock; for a single stream, after some coercion.
    pub fn nested_call(&mut self, shapes: &[Shape], depth: usize) -> Option<Expr> {
        let (must_be_defined, clock) = (self.defined, shapes[0].1);
        let is_thin = self.region.is_some() && self.g.thin.as_ref() == Some(&shapes[0].0);
        let callee = self.callee(|vars, callee| {
            let same =
                || vars.outputs().iter().zip(shapes).all(|(var, (ty, _))| var.ty == *ty && var.clock == Clock::Base);
            vars.outputs().len() == shapes.len()
                && ((shapes.len() == 1 && !is_thin) || same())
                && !(must_be_defined && callee.defined.contains(&false))
        })?;
        // Where a node without inputs runs is inferred from the context, which sampling would hide.
        let movable = shapes.len() == 1 && !self.g.program[callee].vars.inputs().is_empty();
        let base = if movable && self.g.choices.percent(25) { self.clock() } else { clock };
        let (call, names) = self.call(callee, base, depth, true);
        let call = self.anchored(call);
        let ([output], [(ty, _)]) = (self.g.program[callee].vars.outputs(), shapes) else { return Some(call) };
        let (from, on) = (output.ty.clone(), instantiate(output.clock, base, |x| names[x.index()])?);
        let converted = self.converted(call, &from, ty, on);
        Some(self.reclocked(converted, ty, on, clock))
    }

    /// A nested call. In a branch of a `merge`, Kind 2 runs a call without inputs on the clock of the merge unless an
    /// operand beside it says otherwise, so one that runs on a slower clock gets such an operand.
    fn anchored(&mut self, call: Call) -> Expr {
        let (clock, condition) = (call.clock(), call.base.clone());
        let outputs: Vec<_> =
            self.g.program[call.node].vars.outputs().iter().map(|var| (var.ty.clone(), var.clock)).collect();
        let is_adrift = call.args.is_empty()
            && call.activation.is_none()
            && clock != Clock::Base
            && outputs.iter().all(|(_, own)| *own == Clock::Base);
        let call = at(ExprKind::Call(Box::new(call)));
        if !is_adrift || !self.g.program.dialect.traits().models {
            return call;
        }
        let others = outputs.iter().map(|(ty, _)| self.constant(ty, clock)).collect();
        at(ExprKind::Case(Box::new(condition), Cases::if_else(vec![call], others)))
    }

    /// A call on `base`, and for each input the variable that is passed, where a clock tests it.
    fn call(&mut self, callee: NodeId, base: Clock, depth: usize, may_activate: bool) -> (Call, Vec<Option<VarId>>) {
        let (vars, known) = (self.g.program[callee].vars.clone(), self.g.callees[callee.index()].clone());
        self.g.callees[callee.index()].called = true;
        self.summary.cost += known.cost * self.binders.iter().map(|binder| binder.count()).product::<usize>();
        // The callee takes its inputs to be defined.
        let was_defined = std::mem::replace(&mut self.defined, true);
        let escapes = |feeder: &NodeId| {
            let fed = self.g.program[*feeder].vars.outputs().len();
            vars.outputs().iter().any(|output| vars.ancestry(output.clock).any(|(x, _)| x.index() < fed))
        };
        let feeder = known.feeder.filter(|feeder| !escapes(feeder));
        let fed = feeder.map_or(0, |feeder| self.g.program[feeder].vars.outputs().len());
        let mut args: Vec<Expr> = feeder
            .map(|feeder| at(ExprKind::Call(Box::new(self.call(feeder, base, 0, false).0))))
            .into_iter()
            .collect();

        let mut names = vec![None; vars.inputs().len()];
        let mut tested: Vec<VarId> = vars.input_ids().skip(fed).filter(|&x| is_tested(&vars, x)).collect();
        tested.sort_by_key(|&x| vars.ancestry(vars[x].clock).count());
        let shape = |names: &[Option<VarId>], x: VarId| {
            (
                vars[x].ty.clone(),
                instantiate(vars[x].clock, base, |x| names[x.index()]).expect("outer clocks are named first"),
            )
        };
        for x in tested {
            names[x.index()] = Some(self.named(shape(&names, x)));
        }
        let mut run: Vec<Shape> = Vec::new();
        for x in vars.input_ids().skip(fed) {
            let (ty, clock) = shape(&names, x);
            let arg = match names[x.index()] {
                Some(name) => vec![self.var(name)],
                None if vars[x].role == Role::Parameter => vec![self.constant(&ty, clock)],
                None if known.late == Some(x) && self.holes.is_some() => self.later(&[(ty, clock)], depth),
                None => {
                    run.push((ty, clock));
                    continue;
                }
            };
            args.extend(self.arguments(&std::mem::take(&mut run), depth).into_iter().chain(arg));
        }
        args.extend(self.arguments(&run, depth));

        let mut call = Call::new(callee, args, &self.node.vars, base, Span::default());
        let unclocked = may_activate && vars.interface().iter().all(|var| var.clock == Clock::Base);
        let condition = (unclocked && self.g.sometimes(Feature::Condact, 35)).then(|| self.expr(&Type::Bool, base, 1));
        if self.may_restart(base) && self.g.choices.percent(35) {
            let clock = if condition.is_none() && self.g.sometimes(Feature::RestartOnAnyClock, 70) {
                self.restart_clock(base)
            } else {
                base
            };
            call.restart = Some(self.seldom(clock));
        }
        self.defined = was_defined;
        call.activation = condition.map(|condition| {
            let shapes: Vec<Shape> = vars.outputs().iter().map(|var| (var.ty.clone(), base)).collect();
            let nil = |(ty, _): &Shape| {
                Expr::slow(Value::nil(ty, Span::default()), ty.clone(), &self.node.vars, base, Span::default())
            };
            let defaults = if !self.defined && self.g.choices.percent(40) {
                shapes.iter().map(nil).collect()
            } else {
                self.list(&shapes, 0)
            };
            Activation { condition, defaults }
        });
        (call, names)
    }

    /// Whether a call on `clock` may have a restart.
    pub fn may_restart(&self, clock: Clock) -> bool {
        self.g.has(Feature::Restart) && (clock == Clock::Base || self.g.has(Feature::SlowRestarts))
    }

    fn arguments(&mut self, shapes: &[Shape], depth: usize) -> Vec<Expr> {
        let depth = if self.g.choices.percent(40) { 0 } else { depth.min(1) };
        if self.g.has(Feature::NestedLists) { self.list(shapes, depth) } else { self.singles(shapes, depth) }
    }

    /// A defined variable of this shape. It may well be passed for another input too.
    fn named(&mut self, (ty, clock): Shape) -> VarId {
        // No clock can test a `last`, which has no name.
        let existing = self
            .g
            .choices
            .percent(80)
            .then(|| self.operand(|var| var.ty == ty && var.clock == clock && !var.name.is_empty()))
            .flatten();
        existing.unwrap_or_else(|| {
            // Its equation is outside of any loop.
            let (binders, own) = (std::mem::take(&mut self.binders), self.own.take());
            let hidden =
                self.looping.map(|(array, _)| (array, std::mem::take(&mut self.facts[array.index()].available)));
            let region = self.region.take();
            let rhs = self.expr(&ty, clock, 0);
            self.region = region;
            hidden.into_iter().for_each(|(array, available)| self.facts[array.index()].available = available);
            (self.binders, self.own) = (binders, own);
            self.bind((ty, clock), rhs)
        })
    }

    /// Often a faster clock than `base`, so that restarts fall while the instance is inactive.
    pub fn restart_clock(&mut self, base: Clock) -> Clock {
        let faster = self.faster_clocks(base);
        self.g
            .choices
            .percent(65)
            .then(|| self.g.choices.among(faster.into_iter()))
            .flatten()
            .unwrap_or_else(|| self.clock())
    }

    /// A condition that is not true so often that an instance never gets far.
    pub fn seldom(&mut self, clock: Clock) -> Expr {
        // This may be all the state that a thin node has, where a search for state does not look.
        if self.region.is_some() && self.can_delay() && self.g.choices.percent(40) {
            let (first, then) = (self.constant(&Type::Bool, clock), self.leaf(&Type::Bool, clock));
            return self.delayed(vec![first], vec![then], &[(Type::Bool, clock)]);
        }
        if self.g.choices.percent(15) {
            let depth = self.g.choices.below(2);
            return self.expr(&Type::Bool, clock, depth);
        }
        let first = self.expr(&Type::Bool, clock, 0);
        super::expr::apply(sheen_language::Op::And, &Type::Bool, [first, self.expr(&Type::Bool, clock, 1)])
    }
}
