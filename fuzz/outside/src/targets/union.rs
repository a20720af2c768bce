//! Several cases as one, whose main node calls each of theirs.

use sheen_case::{Case, apart};
use sheen_language::lustre::{Call, Equation, ExprKind, Node, NodeId, Program};
use sheen_language::{Clock, Role, Span, Var, VarId};
use sheen_semantics::Sample;
use sheen_trace::Trace;

/// The cases side by side. One that is shorter than the others has its inputs over again.
pub(super) struct Union {
    pub case: Case,
    /// For each case, where its inputs and its outputs are among the variables of the main node.
    pub places: Vec<Vec<VarId>>,
}

impl Union {
    /// Of at least one case. They have one dialect, and no free constant.
    pub fn of(cases: &[&Case]) -> Union {
        let mut all = cases[0].program.with_nodes(Vec::new());
        all.types.clear();
        let mut mains = Vec::new();
        for (number, case) in cases.iter().enumerate() {
            let mut program = apart(&case.program, number, all.nodes.len() as u32);
            mains.push(program.main);
            all.types.append(&mut program.types);
            all.nodes.append(&mut program.nodes);
        }
        let (main, places) = caller(&all, &mains);
        all.main = NodeId(all.nodes.len() as u32);
        all.nodes.push(main);
        let row = |tick: usize| {
            Vec::from_iter(cases.iter().flat_map(|case| case.inputs.row(tick % case.inputs.ticks())).cloned())
        };
        let inputs = (0..cases.iter().map(|case| case.inputs.ticks()).max().unwrap_or(0)).map(row).collect();
        Union { case: Case { program: all, inputs, seed: 0 }, places }
    }

    /// What its main node should give, where each case should give one of `traces`. Beyond those, it may give anything.
    pub fn expected(&self, traces: &[Trace]) -> Trace {
        let vars = self.case.vars();
        let row = |(tick, inputs): (usize, &[Sample])| {
            let unknown = |var: &Var| Sample::Present(sheen_language::Value::nil(&var.ty, Span::default()));
            let mut row = Vec::from_iter(inputs.iter().cloned().chain(vars.outputs().iter().map(unknown)));
            for (places, trace) in self.places.iter().zip(traces).filter(|(_, trace)| tick < trace.ticks()) {
                places.iter().zip(trace.row(tick)).for_each(|(x, sample)| row[x.index()] = sample.clone());
            }
            row
        };
        self.case.inputs.rows().enumerate().map(row).collect()
    }
}

/// A node with the inputs and the outputs of each of `callees`, and where those of each are.
fn caller(program: &Program, callees: &[NodeId]) -> (Node, Vec<Vec<VarId>>) {
    let (mut node, span) = (Node { name: "main".into(), ..Node::default() }, Span::default());
    let mut places = vec![Vec::new(); callees.len()];
    for role in [Role::Input, Role::Output] {
        for (places, &callee) in places.iter_mut().zip(callees) {
            let vars = &program[callee].vars;
            for var in if role == Role::Input { vars.inputs() } else { vars.outputs() } {
                places.push(node.vars.push(Var::new(
                    format!("v{}", node.vars.count()).into(),
                    role,
                    var.ty.clone(),
                    var.clock,
                )));
            }
        }
    }
    for (places, &callee) in places.iter().zip(callees) {
        places.iter().for_each(|&x| node.vars[x].clock = node.vars[x].clock.renamed(|y| places[y.index()]));
        let (inputs, outputs) = places.split_at(program[callee].vars.inputs().len());
        let call = Call::new(
            callee,
            inputs.iter().map(|&x| ExprKind::Var(x).at(span)).collect(),
            &node.vars,
            Clock::Base,
            span,
        );
        node.push(Equation { lhs: outputs.to_vec(), rhs: vec![ExprKind::Call(Box::new(call)).at(span)], span });
    }
    (node, places)
}
