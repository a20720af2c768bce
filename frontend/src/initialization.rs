//! Initialization analysis: warns where a `nil` can reach an output, a clock or a property.
//!
//! Each stream is judged by when it may be `nil`: never, only at the first tick of its clock or of a faster one, or later
//! too. `pre` makes the first tick `nil` and moves the others on; `->` hides the first tick of its right operand. A node
//! is judged once for each way in which its inputs may be `nil`, starting from the nodes that no other calls.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Call, Expr, ExprKind, Iterate, NodeId, Passed, Program};
use sheen_language::{Span, Tag, Var, VarId};

use crate::Diagnostic;
use crate::flow::CONDITION;

/// How many steps of a path are shown.
const LONGEST_PATH: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Ticks {
    #[default]
    Never,
    /// At the first tick of the clock that is so many `when`s above its own. The more, the less is left of it.
    First(Reverse<u8>),
    Any,
}

impl Ticks {
    const FIRST: Ticks = Ticks::First(Reverse(0));
    /// Clocks that are further up are not told apart, which bounds the ways in which a node is judged.
    const HIGHEST: u8 = 6;
}

/// When a stream may be `nil`, and one way in which it can come to be.
#[derive(Clone, Default)]
struct Nil {
    ticks: Ticks,
    path: Option<Rc<Step>>,
}

struct Step {
    span: Span,
    remark: String,
    length: usize,
    before: Option<Rc<Step>>,
}

impl Nil {
    fn or(self, other: Nil) -> Nil {
        if other.ticks > self.ticks { other } else { self }
    }

    /// The same `nil`, at any tick: after a delay, or on a faster clock.
    fn moved(self) -> Nil {
        if self.ticks == Ticks::Never { self } else { Nil { ticks: Ticks::Any, ..self } }
    }

    /// The same `nil` as a slower clock sees it. That one begins `depth` tests above the clock of the stream.
    fn sampled(self, depth: usize) -> Nil {
        match self.ticks {
            Ticks::First(Reverse(above)) if usize::from(above) >= depth => {
                Nil { ticks: Ticks::First(Reverse(Ticks::HIGHEST.min(above + 1))), ..self }
            }
            _ => self,
        }
    }

    /// The opposite. The first tick of the slower clock may be any tick of the faster one.
    fn merged(self, depth: usize) -> Nil {
        match self.ticks {
            Ticks::First(Reverse(above)) if usize::from(above) > depth => {
                Nil { ticks: Ticks::First(Reverse(above - 1)), ..self }
            }
            _ => self.moved(),
        }
    }

    fn through(self, span: Span, remark: impl FnOnce() -> String) -> Nil {
        let length = self.path.as_ref().map_or(0, |step| step.length) + 1;
        if self.ticks == Ticks::Never || length > LONGEST_PATH {
            return self;
        }
        Nil { path: Some(Rc::new(Step { span, remark: remark(), length, before: self.path })), ..self }
    }
}

/// The warnings for a well-formed program.
pub(crate) fn analyse(program: &Program) -> Vec<Diagnostic> {
    let (called, mut has_nil) = (program.called(), false);
    for node in &program.nodes {
        node.walk(&mut |expr| has_nil |= matches!(expr.kind, ExprKind::Const(..)) && expr.is_nil());
    }
    let mut analysis =
        Analysis { program, outputs: FxHashMap::default(), warned: FxHashSet::default(), warnings: Vec::new() };
    for id in program.node_ids().filter(|&id| has_nil && (!called[id.index()] || id == program.main)) {
        let vars = &program[id].vars;
        let outputs = analysis.node(id, vec![Nil::default(); vars.inputs().len()]);
        for (var, nil) in vars.outputs().iter().zip(outputs) {
            analysis.reaches(&nil, var.span, || format!("the output `{}`", var.name));
        }
    }
    analysis.warnings.sort_by_key(|warning| warning.span.start);
    analysis.warnings
}

struct Analysis<'p> {
    program: &'p Program,
    outputs: FxHashMap<(NodeId, Vec<Ticks>), Vec<Nil>>,
    warned: FxHashSet<u32>,
    warnings: Vec<Diagnostic>,
}

/// A node while it is judged.
struct Frame {
    node: NodeId,
    vars: Vec<Nil>,
    /// A test that holds at each tick where the value of the expression being judged is of use.
    sampling: Cell<Option<(VarId, Tag)>>,
}

impl Analysis<'_> {
    fn reaches(&mut self, nil: &Nil, span: Span, what: impl FnOnce() -> String) {
        if nil.ticks == Ticks::Never || !self.warned.insert(span.start) {
            return;
        }
        let when = if nil.ticks < Ticks::Any { "at its first tick" } else { "at its first tick or later" };
        let mut steps: Vec<&Step> = std::iter::successors(nil.path.as_deref(), |step| step.before.as_deref()).collect();
        steps.reverse();
        let warning = Diagnostic::warning(span, format!("{} may be nil {when}", what()));
        let labelled = steps
            .iter()
            .enumerate()
            .fold(warning, |warning, (n, step)| warning.label(step.span, format!("{}. {}", n + 1, step.remark)));
        self.warnings.push(
            labelled.help("give it a first value: `0 -> pre x`, or a `merge` with a default in place of `current`"),
        );
    }

    /// The outputs of a node, given its inputs.
    fn node(&mut self, id: NodeId, inputs: Vec<Nil>) -> Vec<Nil> {
        let key = (id, inputs.iter().map(|nil| nil.ticks).collect());
        if let Some(known) = self.outputs.get(&key) {
            return known.clone();
        }
        let node = &self.program[id];
        let mut frame = Frame { node: id, vars: inputs, sampling: Cell::new(None) };
        frame.vars.resize(node.vars.count(), Nil::default());
        let (equations, mut readers) = (Vec::from_iter(node.equations()), vec![Vec::new(); node.vars.count()]);
        for (position, equation) in equations.iter().enumerate() {
            for expr in &equation.rhs {
                expr.walk(&mut |part| part.mentioned().into_iter().for_each(|x| readers[x.index()].push(position)));
            }
        }
        let mut pending: VecDeque<usize> = (0..equations.len()).collect();
        let mut queued = vec![true; equations.len()];
        while let Some(position) = pending.pop_front() {
            queued[position] = false;
            let equation = equations[position];
            for (&x, nil) in equation.lhs.iter().zip(self.list(&frame, &equation.rhs)) {
                if nil.ticks > frame.vars[x.index()].ticks {
                    frame.vars[x.index()] =
                        nil.through(equation.span, || format!("it reaches `{}`", node.vars[x].name));
                    pending.extend(
                        readers[x.index()].iter().filter(|&&reader| !std::mem::replace(&mut queued[reader], true)),
                    );
                }
            }
        }
        for property in node.properties() {
            let nil = self.joined(&frame, std::slice::from_ref(&property.expr));
            let what = if property.name.as_deref() == Some(CONDITION) { "this condition" } else { "this property" };
            self.reaches(&nil, property.expr.span, || what.to_owned());
        }
        let outputs = frame.vars[node.vars.inputs().len()..node.vars.interface().len()].to_vec();
        self.outputs.insert(key, outputs.clone());
        outputs
    }

    fn list(&mut self, frame: &Frame, list: &[Expr]) -> Vec<Nil> {
        list.iter().flat_map(|expr| self.expr(frame, expr)).collect()
    }

    fn joined(&mut self, frame: &Frame, list: &[Expr]) -> Nil {
        self.list(frame, list).into_iter().fold(Nil::default(), Nil::or)
    }

    fn pairwise(&mut self, frame: &Frame, a: &[Expr], b: &[Expr], combine: impl Fn(Nil, Nil) -> Nil) -> Vec<Nil> {
        self.list(frame, a).into_iter().zip(self.list(frame, b)).map(|(a, b)| combine(a, b)).collect()
    }

    fn either(&mut self, frame: &Frame, branches: &[Vec<Expr>]) -> Vec<Nil> {
        let branches = branches.iter().map(|branch| self.list(frame, branch));
        branches.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a.or(b)).collect()).unwrap_or_default()
    }

    fn clock(&mut self, frame: &Frame, x: VarId) {
        let var = &self.program[frame.node].vars[x];
        self.reaches(&frame.vars[x.index()], var.span, || format!("the clock `{}`", var.name));
    }

    fn expr(&mut self, frame: &Frame, expr: &Expr) -> Vec<Nil> {
        let outer = frame.sampling.get();
        match expr.kind {
            ExprKind::When(_, x, tag) => frame.sampling.set(Some((x, tag))),
            // These keep values for later ticks.
            ExprKind::Fby(..)
            | ExprKind::Current(..)
            | ExprKind::Call(_)
            | ExprKind::Iterate(_)
            | ExprKind::Loop(_) => frame.sampling.set(None),
            _ => {}
        }
        let nils = self.rule(frame, expr, outer);
        frame.sampling.set(outer);
        nils
    }

    fn rule(&mut self, frame: &Frame, expr: &Expr, sampling: Option<(VarId, Tag)>) -> Vec<Nil> {
        let first = |nil: Nil| Nil { ticks: nil.ticks.min(Ticks::FIRST), ..nil };
        match &expr.kind {
            ExprKind::Const(..) if expr.is_nil() => {
                vec![
                    Nil { ticks: Ticks::Any, path: None }
                        .through(expr.span, || "this has no value at first".to_owned()),
                ]
            }
            ExprKind::Const(..) | ExprKind::Named(_) | ExprKind::Free(_) | ExprKind::Bound(..) | ExprKind::Any(..) => {
                vec![Nil::default()]
            }
            ExprKind::Last(_) => unreachable!("each has a variable"),
            ExprKind::Var(x) => vec![frame.vars[x.index()].clone()],
            ExprKind::Op(_, _, operands) => vec![self.joined(frame, operands)],
            ExprKind::Own(array, indices) => vec![self.joined(frame, indices).or(frame.vars[array.index()].clone())],
            ExprKind::Loop(repeated) => self.expr(frame, &repeated.body),
            ExprKind::Fby(a, b) => self.pairwise(frame, a, b, |a, b| first(a).or(b.moved())),
            ExprKind::Arrow(a, b) => {
                self.pairwise(frame, a, b, |a, b| if b.ticks == Ticks::Any { b } else { first(a) })
            }
            ExprKind::Current(a, b) => self.pairwise(frame, a, b, |a, _| a.moved()),
            ExprKind::When(list, x, _) => {
                self.clock(frame, *x);
                self.list(frame, list).into_iter().map(|nil| nil.sampled(0)).collect()
            }
            ExprKind::Merge(x, branches) => {
                self.clock(frame, *x);
                self.either(frame, branches).into_iter().map(|nil| nil.merged(0)).collect()
            }
            ExprKind::Case(condition, cases) => {
                let condition = self.joined(frame, std::slice::from_ref(condition));
                self.either(frame, cases.arms()).into_iter().map(|nil| nil.or(condition.clone())).collect()
            }
            // The first tick of a branch may be any tick outside.
            ExprKind::Lazy(condition, cases) => {
                let nil = self.joined(frame, std::slice::from_ref(condition));
                self.reaches(&nil, condition.span, || "this condition".to_owned());
                self.either(frame, cases.arms()).into_iter().map(Nil::moved).collect()
            }
            ExprKind::Call(call) => self.call(frame, call, sampling),
            ExprKind::Iterate(iterate) => self.iterate(frame, iterate),
        }
    }

    /// The first instance, and any other.
    fn iterate(&mut self, frame: &Frame, Iterate { call, iteration }: &Iterate) -> Vec<Nil> {
        let args = self.list(frame, &call.args);
        let instance = |this: &mut Self, carried: Nil| {
            let input = |passed| match passed {
                Passed::Whole(arg) | Passed::Element(arg) => args[arg].clone(),
                Passed::Accumulator(arg) => args[arg].clone().or(carried.clone()),
                Passed::Index(_) => Nil::default(),
            };
            this.node(call.node, iteration.inputs(args.len()).into_iter().map(input).collect())
        };
        let first = instance(self, Nil::default());
        iteration
            .accumulator_among(first.len())
            .map(|position| instance(self, first[position].clone()))
            .unwrap_or(first)
    }

    fn call(&mut self, frame: &Frame, call: &Call, sampling: Option<(VarId, Tag)>) -> Vec<Nil> {
        let condition = call.activation.as_ref().map(|activation| &activation.condition);
        for control in call.restart.iter().chain(condition) {
            let nil = self.joined(frame, std::slice::from_ref(control));
            self.reaches(&nil, control.span, || "this condition".to_owned());
        }
        // The clock of a call without arguments is here alone.
        self.list(frame, std::slice::from_ref(&call.base));
        // The ticks where it is activated, and the life of one instance, are each like a slower clock.
        let (callee, slower) = (&self.program[call.node].vars, call.restart.iter().chain(condition).count());
        let across = |nils: Vec<Nil>, vars: &[Var], step: fn(Nil, usize) -> Nil| -> Vec<Nil> {
            let depths = vars.iter().map(|var| callee.ancestry(var.clock).count());
            nils.into_iter().zip(depths).map(|(nil, depth)| (0..slower).fold(nil, |nil, _| step(nil, depth))).collect()
        };
        let inputs = across(self.list(frame, &call.args), callee.inputs(), Nil::sampled);
        let outputs = stacker::maybe_grow(256 << 10, 8 << 20, || self.node(call.node, inputs));
        let outputs = across(outputs, callee.outputs(), Nil::merged);
        let Some(activation) = &call.activation else { return outputs };
        let defaults = self.list(frame, &activation.defaults);
        // Where its own condition holds, it gives neither a default nor an older value.
        if sampling.is_some() && activation.condition.as_test() == sampling {
            return outputs;
        }
        outputs.into_iter().zip(defaults).map(|(a, b)| a.or(b).moved()).collect()
    }
}
