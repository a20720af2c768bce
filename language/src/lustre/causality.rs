//! Causality (§2.3 of the Vélus paper): no stream may need its own value of the same tick.
//!
//! Dependencies are taken stream by stream, so `x, y = (1, x)` is causal. A variable also depends on the variable
//! that its clock tests. Each output of a call depends on every input; where the dialect allows feedback, it
//! depends on those that it does in the callee.

use super::{Call, Expr, ExprKind, Node, NodeId, Program};
use crate::graph::Graph;
use crate::{Clock, VarId, Vars};

/// For each output of a node, the inputs that it needs in the same tick.
type Summary = Vec<Vec<usize>>;

/// Variables that need one another in the same tick.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// Their node.
    pub node: NodeId,
    /// Each needs the next, and the last needs the first.
    pub path: Vec<VarId>,
}

impl Cycle {
    /// What is wrong, in one line. `vars` are those of its node.
    pub fn summary(&self, vars: &Vars) -> String {
        format!("`{}` depends on itself in the same tick", vars[self.path[0]].name)
    }
}

/// Adds to the graph of a node the edges that its equations do not give.
pub(crate) type More<'m> = &'m dyn Fn(NodeId, &mut Dependencies);

/// The cycles of a program, one for each knot of its variables. A conditional needs its condition if `conditions`.
pub(crate) fn cycles_with(program: &Program, conditions: bool, more: More) -> Vec<Cycle> {
    let graph_of = |id: NodeId, summaries: Option<&[Summary]>| {
        let mut dependencies = Dependencies::of(program, &program[id], summaries, conditions);
        more(id, &mut dependencies);
        dependencies.graph()
    };
    let mut summaries = Vec::new();
    let mut found = Vec::new();
    for id in program.node_ids() {
        let node = &program[id];
        let mut graph = graph_of(id, None);
        let mut knots = graph.knots();
        if !knots.is_empty() && program.dialect.allows_feedback() {
            while summaries.len() < id.index() {
                let callee = NodeId(summaries.len() as u32);
                summaries.push(summarize(&program[callee], &graph_of(callee, Some(&summaries))));
            }
            graph = graph_of(id, Some(&summaries));
            knots = graph.knots();
        }
        for knot in &knots {
            let cycle = graph.cycle_through(knot.iter().copied().min().unwrap_or_default(), knot);
            let path = cycle.iter().filter(|&&v| v < node.vars.count()).map(|&v| VarId(v as u32)).collect();
            found.push(Cycle { node: id, path });
        }
    }
    found
}

/// The equations of `node` that hold a call whose inputs depend on its outputs, by position.
pub fn feedback(program: &Program, node: &Node) -> Vec<usize> {
    let dependencies = Dependencies::of(program, node, None, true);
    let equation_of = |vertex: &usize| {
        let call = dependencies.calls.binary_search_by_key(vertex, |&(hub, _)| hub as usize).ok()?;
        Some(dependencies.calls[call].1)
    };
    let mut equations: Vec<usize> = dependencies.graph().knots().iter().flatten().filter_map(equation_of).collect();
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
pub(crate) enum Targets<'a> {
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
pub(crate) struct Dependencies<'p> {
    program: &'p Program,
    summaries: Option<&'p [Summary]>,
    /// Whether a conditional depends on its condition.
    conditions: bool,
    vertices: u32,
    edges: Vec<(u32, u32)>,
    /// The vertex of each call, with the position of its equation.
    calls: Vec<(u32, usize)>,
    equation: usize,
}

impl<'p> Dependencies<'p> {
    fn of(program: &'p Program, node: &Node, summaries: Option<&'p [Summary]>, conditions: bool) -> Self {
        let vertices = node.vars.count() as u32;
        let edges = node.vars.iter().filter_map(|(x, var)| Some((x.0, Clock::var(var.clock)?.0))).collect();
        let mut this = Dependencies { program, summaries, conditions, vertices, edges, calls: Vec::new(), equation: 0 };
        for (position, equation) in node.equations.iter().enumerate() {
            this.equation = position;
            this.list(&equation.rhs, Targets::Each(&equation.lhs));
        }
        this
    }

    fn graph(&self) -> Graph {
        Graph::new(self.vertices as usize, &self.edges)
    }

    pub fn vertex(&mut self) -> u32 {
        self.vertices += 1;
        self.vertices - 1
    }

    pub fn edge(&mut self, from: u32, needed: u32) {
        self.edges.push((from, needed));
    }

    fn link(&mut self, targets: Targets, width: usize, needed: u32) {
        self.edges.extend((0..width).map(|n| (targets.nth(n), needed)));
    }

    pub fn list(&mut self, list: &[Expr], targets: Targets) -> usize {
        list.iter().fold(0, |width, expr| width + self.expr(expr, targets.after(width)))
    }

    /// Adds the edges of the paper's `IsFreeLeft`, and gives the number of streams.
    fn expr(&mut self, expr: &Expr, targets: Targets) -> usize {
        let width = match &expr.kind {
            ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Bound(..) | ExprKind::Var(_) => 1,
            ExprKind::Op(..) | ExprKind::Loop(_) | ExprKind::Own(..) => {
                expr.for_each_child(|child| _ = self.expr(child, Targets::All(targets.nth(0))));
                return 1;
            }
            ExprKind::Fby(list, _) | ExprKind::When(list, ..) => self.list(list, targets),
            ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => self.list(a, targets).max(self.list(b, targets)),
            ExprKind::Merge(_, branches) => branches.iter().fold(0, |_, branch| self.list(branch, targets)),
            ExprKind::Case(condition, cases) => {
                let width = cases.arms().iter().fold(0, |_, arm| self.list(arm, targets));
                let hub = self.vertex();
                self.expr(condition, Targets::All(hub));
                self.link(targets, if self.conditions { width } else { 0 }, hub);
                width
            }
            ExprKind::Call(call) => self.call(call, targets),
        };
        if let Some(x) = expr.mentioned() {
            self.link(targets, width, x.0);
        }
        width
    }

    fn call(&mut self, call: &Call, targets: Targets) -> usize {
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
                let args: Vec<VarId> = callee.inputs().iter().map(|_| VarId(self.vertex())).collect();
                self.list(&call.args, Targets::Each(&args));
                for (output, needed) in summaries[call.node.index()].iter().enumerate() {
                    self.edges.extend(needed.iter().map(|&input| (targets.nth(output), args[input].0)));
                }
            }
        }
        callee.outputs().len()
    }
}
