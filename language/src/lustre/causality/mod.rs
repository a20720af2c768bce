//! Causality (§2.3 of the Vélus paper): no stream may need its own value of the same tick.
//!
//! Dependencies are taken stream by stream, so `x, y = (1, x)` is causal. A variable also depends on the variable
//! that its clock tests. Each output of a call depends on every input; where the dialect allows feedback, it
//! depends on those that it does in the callee.

mod block;

use rustc_hash::FxHashMap;

use super::{Call, Expr, ExprKind, Iteration, Label, Node, NodeId, Passed, Program};
use crate::graph::Graph;
use crate::{Clock, VarId, Vars, leaf};

/// For each output of a node, the inputs that it needs in the same tick.
type Summary = Vec<Vec<usize>>;

/// Streams that need one another in the same tick.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// Their node.
    pub node: NodeId,
    /// Each needs the next, and the last needs the first.
    pub path: Vec<Label>,
}

impl Cycle {
    /// What is wrong, in one line. `vars` are those of its node.
    pub fn summary(&self, vars: &Vars) -> String {
        format!("`{}` depends on itself in the same tick", self.path[0].text(vars))
    }
}

/// The cycles of a program, one for each strongly connected component of its variables.
pub fn cycles(program: &Program) -> Vec<Cycle> {
    find(program, true)
}

/// Whether each cycle of the program goes through the condition of an `if`.
pub fn cycles_are_conditional(program: &Program) -> bool {
    find(program, false).is_empty()
}

/// A conditional needs its condition if `conditions`.
fn find(program: &Program, conditions: bool) -> Vec<Cycle> {
    let (mut summaries, mut found) = (Vec::new(), Vec::new());
    for (id, node) in program.node_ids().zip(&program.nodes) {
        let (mut graph, mut lasts) = Dependencies::of(program, node, None, conditions).finish();
        let mut components = graph.cyclic_components();
        if !components.is_empty() && program.dialect.allows_feedback() {
            while let Some(callee) = program.nodes[..id.index()].get(summaries.len()) {
                let (graph, _) = Dependencies::of(program, callee, Some(&summaries), conditions).finish();
                summaries.push(summarize(callee, &graph));
            }
            (graph, lasts) = Dependencies::of(program, node, Some(&summaries), conditions).finish();
            components = graph.cyclic_components();
        }
        let label = |vertex: usize| match vertex < node.vars.count() {
            true => Some(Label::Var(VarId(vertex as u32))),
            false => lasts.get(&vertex).copied().map(Label::Last),
        };
        for component in &components {
            let cycle = graph.cycle_through(component.iter().copied().min().unwrap_or_default(), component);
            found.push(Cycle { node: id, path: cycle.into_iter().filter_map(label).collect() });
        }
    }
    found
}

/// The equations of `node` that hold a call whose inputs depend on its outputs, by their positions in its body.
pub fn feedback(program: &Program, node: &Node) -> Vec<usize> {
    let dependencies = Dependencies::of(program, node, None, true);
    let equation_of = |vertex: &usize| {
        let call = dependencies.calls.binary_search_by_key(vertex, |&(hub, _)| hub as usize).ok()?;
        Some(dependencies.calls[call].1)
    };
    let mut equations: Vec<usize> = Graph::new(dependencies.vertices as usize, &dependencies.edges)
        .cyclic_components()
        .iter()
        .flatten()
        .filter_map(equation_of)
        .collect();
    equations.sort_unstable();
    equations.dedup();
    equations
}

fn summarize(node: &Node, graph: &Graph) -> Summary {
    let needed = |output: VarId| {
        let reached = graph.reached([output.index()]);
        (0..node.vars.inputs().len()).filter(|&input| node.imported || reached[input]).collect()
    };
    node.vars.output_ids().map(needed).collect()
}

/// The vertices that the streams of an expression define.
#[derive(Clone, Copy)]
enum Targets<'a> {
    Each(&'a [VarId]),
    All(u32),
}

impl Targets<'_> {
    fn nth(self, n: usize) -> u32 {
        match self {
            Targets::Each(vars) => vars[n].0,
            Targets::All(vertex) => vertex,
        }
    }

    fn after(self, n: usize) -> Self {
        match self {
            Targets::Each(vars) => Targets::Each(&vars[n..]),
            all => all,
        }
    }
}

/// The graph of a node. Its first vertices are the variables; the others join edges that several streams share.
struct Dependencies<'p> {
    program: &'p Program,
    summaries: Option<&'p [Summary]>,
    /// Whether a conditional depends on its condition.
    conditions: bool,
    vertices: u32,
    edges: Vec<(u32, u32)>,
    /// The vertex of `last x`, for each `x` so far.
    lasts: FxHashMap<VarId, u32>,
    /// The vertex of each call, with the position in the body of what holds it.
    calls: Vec<(u32, usize)>,
    equation: usize,
}

impl<'p> Dependencies<'p> {
    fn of(program: &'p Program, node: &Node, summaries: Option<&'p [Summary]>, conditions: bool) -> Self {
        let vertices = node.vars.count() as u32;
        let edges = node.vars.iter().filter_map(|(x, var)| Some((x.0, Clock::var(var.clock)?.0))).collect();
        let (lasts, calls) = Default::default();
        let mut this = Dependencies { program, summaries, conditions, vertices, edges, lasts, calls, equation: 0 };
        for (position, block) in node.body.iter().enumerate() {
            this.equation = position;
            this.block(block, None);
        }
        this
    }

    /// The graph, and the variable of each vertex that is a `last`.
    fn finish(self) -> (Graph, FxHashMap<usize, VarId>) {
        (
            Graph::new(self.vertices as usize, &self.edges),
            self.lasts.iter().map(|(x, last)| (*last as usize, *x)).collect(),
        )
    }

    fn of_label(&mut self, label: Label) -> u32 {
        match label {
            Label::Var(x) => x.0,
            Label::Last(x) => {
                let vertex = self.lasts.get(&x).copied().unwrap_or_else(|| self.vertex());
                *self.lasts.entry(x).or_insert(vertex)
            }
        }
    }

    fn vertex(&mut self) -> u32 {
        self.vertices += 1;
        self.vertices - 1
    }

    fn edge(&mut self, from: u32, needed: u32) {
        self.edges.push((from, needed));
    }

    fn link(&mut self, targets: Targets, width: usize, needed: u32) {
        self.edges.extend((0..width).map(|n| (targets.nth(n), needed)));
    }

    fn list(&mut self, list: &[Expr], targets: Targets) -> usize {
        list.iter().fold(0, |width, expr| width + self.expr(expr, targets.after(width)))
    }

    /// Adds the edges of the paper's `IsFreeLeft`, and gives the number of streams.
    fn expr(&mut self, expr: &Expr, targets: Targets) -> usize {
        let width = match &expr.kind {
            leaf!() => 1,
            ExprKind::Op(..) | ExprKind::Loop(_) | ExprKind::Own(..) => {
                expr.for_each_child(|child| _ = self.expr(child, Targets::All(targets.nth(0))));
                return 1;
            }
            ExprKind::Fby(list, _) | ExprKind::When(list, ..) => self.list(list, targets),
            ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => self.list(a, targets).max(self.list(b, targets)),
            ExprKind::Merge(_, branches) => branches.iter().fold(0, |_, branch| self.list(branch, targets)),
            // It is compiled to a call.
            ExprKind::Lazy(..) if !self.program.dialect.allows_feedback() => {
                let (hub, width) = (self.vertex(), expr.width(self.program));
                expr.walk(&mut |part| {
                    let read = part.label().map(|label| self.of_label(label));
                    self.edges.extend(read.map(|read| (hub, read)));
                });
                self.link(targets, width, hub);
                width
            }
            ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases) => {
                let width = cases.arms().iter().fold(0, |_, arm| self.list(arm, targets));
                let hub = self.vertex();
                self.expr(condition, Targets::All(hub));
                self.link(targets, if self.conditions { width } else { 0 }, hub);
                width
            }
            ExprKind::Call(call) => self.call(call, None, targets),
            ExprKind::Iterate(iterate) => self.call(&iterate.call, Some(&iterate.iteration), targets),
        };
        if let Some(label) = expr.label() {
            let needed = self.of_label(label);
            self.link(targets, width, needed);
        }
        width
    }

    fn call(&mut self, call: &Call, iteration: Option<&Iteration>, targets: Targets) -> usize {
        let callee = &self.program[call.node].vars;
        let hub = self.vertex();
        self.calls.push((hub, self.equation));
        self.link(targets, callee.outputs().len(), hub);
        let condition = call.activation.as_ref().map(|activation| &activation.condition);
        for control in call.restart.iter().chain(condition).chain([&call.base]) {
            self.expr(control, Targets::All(hub));
        }
        if let Some(activation) = &call.activation {
            self.list(&activation.defaults, targets);
        }
        match self.summaries {
            None => _ = self.list(&call.args, Targets::All(hub)),
            Some(summaries) => {
                let count = call.args.iter().map(|arg| arg.width(self.program)).sum();
                let args: Vec<VarId> = (0..count).map(|_| VarId(self.vertex())).collect();
                self.list(&call.args, Targets::Each(&args));
                let summary = &summaries[call.node.index()];
                let lifted = iteration.map(|iteration| iterated(summary, iteration, count));
                for (output, needed) in lifted.as_ref().unwrap_or(summary).iter().enumerate() {
                    self.edges.extend(needed.iter().map(|&input| (targets.nth(output), args[input].0)));
                }
            }
        }
        callee.outputs().len()
    }
}

/// For each result of an iterator of so many `args`, those that it needs. `summary` is that of its node.
fn iterated(summary: &Summary, iteration: &Iteration, args: usize) -> Summary {
    let inputs = iteration.inputs(args);
    let carried =
        iteration.accumulator_among(summary.len()).filter(|_| iteration.count() > 1).map_or(&[][..], |it| &summary[it]);
    let argument = |input: &usize| match inputs[*input] {
        Passed::Whole(arg) | Passed::Element(arg) | Passed::Accumulator(arg) => Some(arg),
        Passed::Index(_) => None,
    };
    let needs = |own: &Vec<usize>| {
        let folds = own.iter().any(|&input| matches!(inputs[input], Passed::Accumulator(_)));
        own.iter().chain(if folds { carried } else { &[] }).filter_map(argument).collect()
    };
    summary.iter().map(needs).collect()
}
