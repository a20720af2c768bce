//! The clocks of control blocks. A branch sees the variables on the clock of its block, and no others.

use std::slice::from_mut;

use sheen_language::lustre::{Block, Branch, Defined};
use sheen_language::{Clock, Deduced, Span, VarId};

use super::{Solver, Stream, Term};
use crate::Diagnostic;
use crate::elaborate::{Res, deeper, fail};

impl<'e> Solver<'_, 'e> {
    pub(super) fn blocks(&mut self, blocks: &'e mut [Block], results: &mut Vec<Res<()>>) {
        for block in blocks {
            let result = deeper(|| self.block(block, results));
            results.push(result);
        }
    }

    fn block(&mut self, block: &'e mut Block, results: &mut Vec<Res<()>>) -> Res<()> {
        match block {
            Block::Equation(equation) => self.equation(&equation.lhs, &mut equation.rhs)?,
            Block::Property(property) => _ = self.single(&mut property.expr)?,
            Block::Last(last) => self.equation(&[last.var], from_mut(&mut last.first))?,
            Block::Local(_, nested) => self.blocks(nested, results),
            Block::Reset(nested, condition) => {
                self.blocks(nested, results);
                self.single(condition)?;
            }
            Block::Switch(switch) => {
                let pace = self.single(&mut switch.tested)?;
                // To Vélus, what the condition itself leaves open is not for the branches to decide.
                if let (Term::Unknown(_), Deduced::Nothing) =
                    (self.resolve(pace.clock), self.program.dialect.traits().deduces)
                {
                    self.unify(Stream { clock: Term::Known(Clock::Base), ..pace }, pace)?;
                }
                self.branches(switch.branches.iter_mut(), &switch.defines, pace, "switch", results)?;
            }
            Block::Automaton(automaton) => {
                let pace = self.single(&mut automaton.pace)?;
                self.unify(self.var(automaton.state, pace.span), pace)?;
                if automaton.defines.is_empty() {
                    self.unify(Stream { clock: Term::Known(Clock::Base), ..pace }, pace)?;
                }
                let states = automaton.states.iter_mut().flat_map(|state| [&mut state.unless, &mut state.body]);
                self.branches(states.chain([&mut automaton.entry]), &automaton.defines, pace, "automaton", results)?;
            }
        }
        Ok(())
    }

    /// The branches of a switch or an automaton that is on the clock of `pace`.
    fn branches(
        &mut self,
        branches: impl Iterator<Item = &'e mut Branch>,
        defines: &[Defined],
        pace: Stream,
        kind: &str,
        results: &mut Vec<Res<()>>,
    ) -> Res<()> {
        defines.iter().try_for_each(|defined| self.shares(defined.var, pace, kind, pace.span))?;
        for Branch { aliases, blocks, transitions, span, .. } in branches {
            aliases.iter().try_for_each(|alias| self.shares(alias.outer, pace, kind, *span))?;
            self.blocks(blocks, results);
            for transition in transitions {
                let condition = self.single(&mut transition.condition)?;
                self.unify(Stream { clock: Term::Known(Clock::Base), name: None, span: *span }, condition)?;
            }
        }
        Ok(())
    }

    /// The block may use `x`, which it does at `span`.
    fn shares(&mut self, x: VarId, pace: Stream, kind: &str, span: Span) -> Res<()> {
        let (var, stream) = (&self.vars[x], self.var(x, span));
        self.unify(pace, stream).or_else(|_| {
            let (its, ours) = (self.describe(stream.clock), self.describe(pace.clock));
            let error = Diagnostic::error(span, format!("`{}` is on {its}, and this {kind} is on {ours}", var.name));
            let help =
                "a branch or a state uses only variables on the clock of its block: sample or merge this one outside";
            fail(error.label(var.span, "declared here").help(help))
        })
    }
}
