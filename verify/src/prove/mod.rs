//! The prover: several engines side by side, each with a solver of its own, around one [board](board::Board).

mod affine;
mod analysis;
mod board;
mod bounded;
mod circular;
mod guess;
mod horn;
mod induction;
mod invariants;
mod reach;
mod refine;
mod replay;
mod report;
mod show;
mod team;
mod turns;
mod verdict;

use std::time::{Duration, Instant};

use sheen_language::lustre::{NodeId, Program, PropertyKind};

use crate::system::Blessing;
use crate::{Error, Solver, with_subranges};

pub use circular::Circular;
pub use reach::Reach;
pub use refine::Refinement;
pub use report::{Analysis, Counterexample, Doubt, Engine, Outcome, Report, Status, Verdict};

/// How long the making of a system may go on after the time is up, so that its properties can at least be listed.
const GRACE: Duration = Duration::from_secs(1);

/// Proves or falsifies the properties of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prover {
    /// The solver that it talks to.
    pub solver: Solver,
    /// How long it may take, over all the nodes.
    pub timeout: Duration,
    /// Whether it works up from the callees, and assumes what it has proved of them.
    pub modular: bool,
}

/// The nodes to analyse unless one is named: those marked `--%MAIN`, or else those that no other calls.
pub fn roots(program: &Program) -> Vec<NodeId> {
    let called = program.called();
    let any_marked = program.nodes.iter().any(|node| node.marked_main);
    program.node_ids().filter(|&id| if any_marked { program[id].marked_main } else { !called[id.index()] }).collect()
}

impl Prover {
    /// One that takes each node whole.
    pub fn new(solver: Solver, timeout: Duration) -> Prover {
        Prover { solver, timeout, modular: false }
    }

    /// Analyses each of `roots` as a main node. A failure of the solver is no error, but part of the report.
    pub fn prove(&self, program: &Program, roots: &[NodeId]) -> Result<Report, Error> {
        let (start, mut program) = (Instant::now(), with_subranges(program));
        let timeout = self.timeout.min(Duration::from_secs(1 << 31));
        let nodes = if self.modular { bottom_up(&program, roots) } else { roots.to_vec() };
        let (mut blessing, mut analyses) = (Blessing { proved: Vec::new(), abstracts: true }, Vec::new());
        for (position, &node) in nodes.iter().enumerate() {
            program.main = node;
            let deadline = Instant::now() + timeout.saturating_sub(start.elapsed()) / (nodes.len() - position) as u32;
            let run =
                |blessing: &Blessing| analysis::run(&program, blessing, self.solver, deadline, start + timeout + GRACE);
            let mut analysis = run(&blessing)?;
            if analysis.is_too_abstract() {
                analysis = run(&Blessing { abstracts: false, ..blessing.clone() })?.or(analysis);
            }
            let is_settled =
                |outcome: &Outcome| outcome.place.kind == PropertyKind::Reachable || outcome.status() == Status::Valid;
            let is_proved = !analysis.is_unfinished && analysis.outcomes.iter().all(is_settled);
            if self.modular && !program[node].imported && is_proved {
                blessing.proved.push(node);
            }
            analyses.extend((analysis.is_unfinished || !analysis.outcomes.is_empty()).then_some(analysis));
        }
        Ok(Report { analyses, seconds: start.elapsed().as_secs_f64() })
    }
}

/// The roots, and before them each node below that claims something itself.
fn bottom_up(program: &Program, roots: &[NodeId]) -> Vec<NodeId> {
    let claims = |id: NodeId| {
        program[id].properties().any(|it| matches!(it.kind, PropertyKind::Guarantee | PropertyKind::Check))
    };
    below(program, roots, |_| true).into_iter().filter(|id| roots.contains(id) || claims(*id)).collect()
}

/// The roots and the nodes that they reach, through those that are `entered`; callees first.
fn below(program: &Program, roots: &[NodeId], entered: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
    let mut reached: Vec<bool> = program.node_ids().map(|id| roots.contains(&id)).collect();
    for id in program.node_ids().rev() {
        if reached[id.index()] && entered(id) {
            program[id].for_each_call(|call| reached[call.node.index()] = true);
        }
    }
    program.node_ids().filter(|id| reached[id.index()]).collect()
}
