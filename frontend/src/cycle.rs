//! How a cycle of dependencies is shown.

use sheen_language::graph::Graph;
use sheen_language::lustre::{Block, Cycle, Expr, Label, Node, Program, defined};
use sheen_language::{Span, Vars, join};

use crate::Diagnostic;

/// How many steps of a cycle are shown.
const LONGEST_PATH: usize = 12;

/// The error for a cycle of `program`.
pub(crate) fn report(program: &Program, cycle: &Cycle) -> Diagnostic {
    let node = &program[cycle.node];
    let name = |x: Label| x.text(&node.vars);
    let equation = |x: Label| node.equations().find(|equation| x.as_var().is_some_and(|x| equation.lhs.contains(&x)));
    let span = |x: Label| equation(x).map_or(node.vars[x.var()].span, |equation| equation.span);
    // A variable and what stands for it in a branch are one to the reader.
    let alike = cycle.path.chunk_by(|&x, &y| name(x) == name(y));
    let mut path: Vec<Label> =
        alike.map(|same| *same.iter().find(|&&x| equation(x).is_some()).unwrap_or(&same[0])).collect();
    if path.len() > 1 && name(path[0]) == name(path[path.len() - 1]) {
        path.swap_remove(if equation(path[0]).is_some() { path.len() - 1 } else { 0 });
    }
    let mut error = Diagnostic::error(span(path[0]), cycle.summary(&node.vars));
    for (step, &x) in path.iter().enumerate().take(LONGEST_PATH) {
        let next = path[(step + 1) % path.len()];
        let how = if node.vars[x.var()].clock.var().map(Label::Var) == Some(next) { "is clocked by" } else { "needs" };
        error = error.label(span(x), format!("`{}` {how} `{}`", name(x), name(next)));
    }
    let shown = path.iter().take(LONGEST_PATH).map(|&x| name(x));
    let elided = (path.len() > LONGEST_PATH).then(|| "...".to_owned());
    error = error.note(format!("the cycle: {}", join(shown.chain(elided).chain([name(path[0])]), " -> ")));
    let calls = |x: &Label| equation(*x).is_some_and(|eq| eq.rhs.iter().any(|e| e.as_call().is_some()));
    for (condition, x) in conditions_on(node, &cycle.path).into_iter().take(LONGEST_PATH) {
        error = error
            .label(condition, format!("this condition needs `{}`, and all that its block defines needs it", name(x)));
    }
    if !program.dialect.allows_feedback() && path.iter().take(LONGEST_PATH).any(calls) {
        error = error.note("in the velus dialect, each output of a call depends on all of its inputs");
    }
    error.help("delay one of these streams with `fby` or `pre`")
}

/// The conditions that `path` may go through, each with a variable of it that they read.
fn conditions_on(node: &Node, path: &[Label]) -> Vec<(Span, Label)> {
    let mut found = Vec::new();
    for block in node.blocks() {
        let conditions: Vec<&Expr> = match block {
            Block::Reset(..) | Block::Switch(_) => block.exprs().iter().collect(),
            Block::Automaton(automaton) => {
                let tried_first = automaton.states.iter().map(|state| &state.unless).chain([&automaton.entry]);
                tried_first.flat_map(|branch| &branch.transitions).map(|transition| &transition.condition).collect()
            }
            _ => continue,
        };
        if defined(std::slice::from_ref(block)).iter().any(|x| path.contains(x)) {
            let read =
                |condition: &Expr| path.iter().copied().find(|&x| condition.any(&|part| part.label() == Some(x)));
            found.extend(conditions.into_iter().filter_map(|condition| Some((condition.span, read(condition)?))));
        }
    }
    found
}

/// An error for each cycle of variables whose clocks test one another.
pub(crate) fn clock_cycles(vars: &Vars) -> Vec<Diagnostic> {
    let edges: Vec<_> = vars.iter().filter_map(|(x, var)| Some((x.0, var.clock.var()?.0))).collect();
    if edges.iter().all(|(x, tested)| tested < x) {
        return Vec::new();
    }
    let graph = Graph::new(vars.count(), &edges);
    let report = |component: Vec<usize>| {
        let cycle = graph.cycle_through(component.iter().copied().min().unwrap_or_default(), &component);
        let first = &vars.all()[cycle[0]];
        let names = cycle.iter().take(LONGEST_PATH).chain(&cycle[..1]).map(|&x| &vars.all()[x].name);
        Diagnostic::error(first.span, format!("the clock of `{}` depends on itself", first.name))
            .note(format!("the cycle: {}", join(names, " -> ")))
            .help("put one of these variables on the base clock")
    };
    graph.cyclic_components().into_iter().map(report).collect()
}
