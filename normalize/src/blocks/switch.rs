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

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, IllFormed, Label, Program, Switch, defined, streams};
use sheen_language::{Clock, Fresh, Var, VarId, Vars};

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
    for node in result.nodes.iter_mut().filter(|node| node.has_blocks()) {
        let (fresh, outers) = (program.fresh(&node.vars), FxHashMap::default());
        Switches { program, vars: &mut node.vars, fresh, outers, tally }.blocks(&mut node.body, Clock::Base);
    }
    result
}

struct Switches<'a> {
    program: &'a Program,
    vars: &'a mut Vars,
    fresh: Fresh,
    /// For each alias so far, its outer variable.
    outers: FxHashMap<VarId, VarId>,
    tally: &'a mut Tally,
}

impl Switches<'_> {
    /// Puts `blocks` on `base`, where their variables are already.
    fn blocks(&mut self, blocks: &mut [Block], base: Clock) {
        for block in blocks {
            for expr in block.exprs_mut() {
                expr.rebase(self.vars, base);
                expr.walk_mut(&mut |part| self.sample_last(part));
            }
            match block {
                Block::Switch(switch) => *block = self.switch(switch),
                Block::Local(_, nested) | Block::Reset(nested, _) => self.blocks(nested, base),
                _ => {}
            }
        }
    }

    /// Makes the `last` of an alias that of the declared variable, sampled.
    fn sample_last(&mut self, expr: &mut Expr) {
        let ExprKind::Last(alias) = expr.kind else { return };
        let declared = std::iter::successors(Some(alias), |x| self.outers.get(x).copied()).last().unwrap_or(alias);
        self.tally.add(SAMPLED_LAST, usize::from(declared != alias));
        *expr = ExprKind::Last(declared).at(expr.span).sampled(
            self.vars,
            self.vars[declared].clock,
            self.vars[alias].clock,
        );
    }

    fn switch(&mut self, Switch { tested, branches, defines }: &mut Switch) -> Block {
        let (span, stream) = (tested.span, streams(self.program, self.vars, tested).remove(0));
        self.tally.add(ON_SLOW_CLOCK, usize::from(stream.clock != Clock::Base));
        let (mut locals, mut blocks) = (Vec::new(), Vec::new());
        let variable = tested.as_var();
        self.tally.note(if variable.is_some() { ON_VARIABLE } else { ON_EXPRESSION });
        let c = variable.unwrap_or_else(|| {
            let name = self.fresh.numbered("tested");
            locals.push(self.vars.push(Var::auxiliary(name, &stream.ty, stream.clock, span)));
            blocks.push(Block::Equation(Equation::define(locals[0], tested.take())));
            locals[0]
        });
        let shared: FxHashSet<VarId> = defines.iter().map(|defined| defined.var).collect();
        let mut merged = vec![Vec::new(); defines.len()];
        for (tag, branch) in stream.ty.tags().zip(branches) {
            let (base, own) = (Clock::On(c, tag), branch.defined());
            for x in branch
                .aliases
                .iter()
                .map(|alias| alias.inner)
                .chain(defined(&branch.blocks).into_iter().filter_map(Label::as_var))
            {
                if self.vars[x].clock == Clock::Base {
                    self.vars[x].clock = base;
                }
            }
            for alias in &branch.aliases {
                if !shared.contains(&alias.outer) {
                    self.tally.note(SAMPLED);
                    let sampled = ExprKind::When(vec![ExprKind::Var(alias.outer).at(span)], c, tag);
                    blocks.push(Block::Equation(Equation::define(alias.inner, sampled.at(span))));
                }
                self.vars[alias.inner].name = self.fresh.numbered(&self.vars[alias.inner].name);
                self.outers.insert(alias.inner, alias.outer);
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
    crate::builder::check_blocks(program, "a switch is left", |block| matches!(block, Block::Switch(_)))
}
