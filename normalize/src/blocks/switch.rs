//! `switch` becomes clocks.
//!
//! Needs a completed program without automata. Guarantees that no switch is left. Each alias becomes a variable on the
//! clock of its branch: what a branch reads is sampled, and what the branches define is merged.
//!
//! ```text
//! switch c                        x_1 = x when c;  y_2 = x_1 + 1 when c;
//! | true do y = x + 1      ⇒      y_3 = 0 when not c;
//! | false do y = 0 end            y = merge c (true -> y_2) (false -> y_3);
//! ```

use rustc_hash::FxHashSet;
use sheen_language::blocks::{Block, Program, Switch, defined};
use sheen_language::lustre::{self, Equation, ExprKind, IllFormed, streams};
use sheen_language::{Clock, Fresh, Role, Var, VarId, Vars};

use crate::{Tally, rules};

rules! {
    ON_VARIABLE = "a switch tests a variable",
    ON_EXPRESSION = "the condition of a switch gets an equation",
    ON_SLOW_CLOCK = "a switch is on a slower clock, or in a branch",
    SAMPLED = "a variable that a branch reads is sampled",
    SAMPLED_LAST = "a `last` that a branch reads is sampled",
    MERGED = "a variable that a switch defines is merged",
}

/// Removes the switches of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut result = program.clone();
    for (node, blocks) in result.nodes_mut().filter(|(_, blocks)| !blocks.is_empty()) {
        let (outline, fresh) = (&program.outline, program.outline.fresh(&node.vars));
        Switches { outline, vars: &mut node.vars, fresh, tally }.blocks(blocks, Clock::Base);
    }
    result
}

struct Switches<'a> {
    outline: &'a lustre::Program,
    vars: &'a mut Vars,
    fresh: Fresh,
    tally: &'a mut Tally,
}

impl Switches<'_> {
    /// Puts `blocks` on `base`, where their variables are already.
    fn blocks(&mut self, blocks: &mut [Block], base: Clock) {
        for block in blocks {
            block.exprs_mut().into_iter().for_each(|expr| expr.rebase(self.vars, base));
            match block {
                Block::Switch(switch) => *block = self.switch(switch),
                Block::Local(_, nested) | Block::Reset(nested, _) => self.blocks(nested, base),
                _ => {}
            }
        }
    }

    fn switch(&mut self, Switch { tested, branches, defines }: &mut Switch) -> Block {
        let (span, stream) = (tested.span, streams(self.outline, self.vars, tested).remove(0));
        self.tally.add(ON_SLOW_CLOCK, usize::from(stream.clock != Clock::Base));
        let (mut locals, mut blocks) = (Vec::new(), Vec::new());
        // No clock can test a `last`.
        let variable = tested.as_var().filter(|&x| !self.vars[x].is_last());
        self.tally.note(if variable.is_some() { ON_VARIABLE } else { ON_EXPRESSION });
        let c = variable.unwrap_or_else(|| {
            let name = self.fresh.numbered("tested");
            locals.push(self.vars.push(Var { span, ..Var::new(name, Role::Local, stream.ty.clone(), stream.clock) }));
            blocks.push(Block::Equation(Equation::define(locals[0], tested.take())));
            locals[0]
        });
        let shared: FxHashSet<VarId> = defines.iter().map(|defined| defined.var).collect();
        let mut merged = vec![Vec::new(); defines.len()];
        for (tag, branch) in stream.ty.tags().zip(branches) {
            let (base, own) = (Clock::On(c, tag), branch.defined());
            for x in branch.aliases.iter().map(|alias| alias.inner).chain(defined(&branch.blocks)) {
                if self.vars[x].clock == Clock::Base {
                    self.vars[x].clock = base;
                }
            }
            for alias in &branch.aliases {
                if !shared.contains(&alias.outer) {
                    self.tally.note(if self.vars[alias.inner].is_last() { SAMPLED_LAST } else { SAMPLED });
                    let sampled = ExprKind::When(vec![ExprKind::Var(alias.outer).at(span)], c, tag);
                    blocks.push(Block::Equation(Equation::define(alias.inner, sampled.at(span))));
                }
                self.vars[alias.inner].name = self.fresh.numbered(&self.vars[alias.inner].name.replace(' ', "_"));
                locals.push(alias.inner);
            }
            defines
                .iter()
                .zip(&mut merged)
                .for_each(|(it, arms)| arms.push(vec![ExprKind::Var(own[&it.var]).at(span)]));
            self.blocks(&mut branch.blocks, base);
            blocks.append(&mut branch.blocks);
        }
        self.tally.add(MERGED, defines.len());
        let merges =
            defines.iter().zip(merged).map(|(it, arms)| Equation::define(it.var, ExprKind::Merge(c, arms).at(span)));
        blocks.extend(merges.map(Block::Equation));
        Block::Local(locals, blocks)
    }
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    super::check_none(program, "a switch is left", |block| matches!(block, Block::Switch(_)))
}
