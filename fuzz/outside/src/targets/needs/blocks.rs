//! Which features a tool must have to take the control blocks of a program.

use sheen_generate::Feature;
use sheen_language::lustre::{
    Automaton, Block, Expr, ExprKind, Label, Node, Program, Transition, cycles, exported, for_each_list, imported,
    streams,
};
use sheen_language::{Clock, Span, Tag, VarId, leaf};

use super::{Needs, Place};

impl Needs<'_> {
    /// If there is a `reset` around `blocks` in their branch, `within_reset` has the locals of the innermost.
    pub(super) fn blocks(&mut self, blocks: &[Block], within_reset: &mut Option<Vec<VarId>>) {
        for block in blocks {
            self.note(Feature::Blocks, block.is_control());
            match block {
                Block::Equation(equation) => self.list(&equation.rhs, Place::Root),
                Block::Property(_) => {}
                Block::Last(last) => {
                    let is_reset_apart = within_reset.as_ref().is_some_and(|locals| !locals.contains(&last.var));
                    self.note(Feature::Last, true);
                    let is_literal = last.first.as_slow_constant().is_some_and(|first| first.is_defined());
                    self.note(Feature::LastEquations, is_reset_apart || !is_literal);
                    self.expr(&last.first, Place::Other);
                }
                Block::Local(locals, nested) => {
                    self.note(Feature::LocalBlocks, true);
                    within_reset.iter_mut().for_each(|all| all.extend(locals));
                    self.blocks(nested, within_reset);
                }
                Block::Reset(nested, condition) => {
                    let clock = self.controlled_by(Feature::ResetBlocks, condition);
                    let is_apart = exported(nested).into_iter().any(|x| self.node.vars[x.var()].clock != clock);
                    self.note(Feature::RestartOnAnyClock, is_apart);
                    self.blocks(nested, &mut Some(Vec::new()));
                }
                Block::Switch(switch) => _ = self.controlled_by(Feature::Switch, &switch.tested),
                Block::Automaton(automaton) => self.automaton(automaton),
            }
            for branch in block.branches() {
                branch.transitions.iter().for_each(|it| self.expr(&it.condition, Place::Other));
                self.blocks(&branch.blocks, &mut None);
            }
        }
    }

    /// Notes a block of this kind, and gives the clock of its condition.
    fn controlled_by(&mut self, kind: Feature, condition: &Expr) -> Clock {
        let clock = streams(self.program, &self.node.vars, condition)[0].clock;
        self.note(kind, true);
        self.note(Feature::SlowBlocks, clock != Clock::Base);
        self.expr(condition, Place::Other);
        clock
    }

    fn automaton(&mut self, automaton: &Automaton) {
        let is_rich = |it: &Expr| !matches!(it.kind, leaf!() | ExprKind::Op(..) | ExprKind::Case(..));
        let mut strong = automaton.states.iter().flat_map(|state| &state.unless.transitions);
        self.note(Feature::Automata, true);
        self.note(Feature::SlowBlocks, self.node.vars[automaton.state].clock != Clock::Base);
        self.note(Feature::InitialConditions, !automaton.entry.transitions.is_empty());
        self.note(Feature::WeakTransitions, automaton.states.iter().any(|state| !state.body.transitions.is_empty()));
        self.note(Feature::StrongTransitions, automaton.is_strong());
        self.note(Feature::StrongMemory, strong.any(|it| it.condition.any(&is_rich)));
        self.note(Feature::History, automaton.transitions().any(|it| !it.resets));
    }
}

/// Makes the blocks of a node depend on what a tool takes them to.
type View = fn(&mut Node);

/// The features without which `program` has a cycle, since its blocks are then judged more coarsely. Where the branches
/// are not linked, what one needs, all do.
pub(super) fn causality(program: &Program) -> impl Iterator<Item = Feature> {
    let views: [(Feature, View); 2] = [(Feature::BlockFeedback, as_calls), (Feature::CrossedBranches, Node::unlink)];
    let has_cycle = |view: View| {
        let mut viewed = program.clone();
        viewed.nodes.iter_mut().for_each(view);
        !cycles(&viewed).is_empty()
    };
    views.into_iter().filter(move |(_, view)| program.has_blocks() && has_cycle(*view)).map(|(it, _)| it)
}

/// Makes all that an automaton defines need all that it reads, as if its first state depended on that.
fn as_calls(node: &mut Node) {
    for_each_list(&mut node.body, &mut |list| {
        for block in list {
            let read = imported(std::slice::from_ref(block));
            if let Block::Automaton(automaton) = block {
                let test =
                    |it: Label| Transition { condition: it.read(Span::default()), target: Tag(0), resets: false };
                automaton.entry.transitions.extend(read.into_iter().map(test));
            }
        }
    });
}
