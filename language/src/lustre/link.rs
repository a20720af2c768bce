//! Works out what the text of a program leaves unsaid: the aliases of each branch, and what each switch and each
//! automaton defines.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Alias, Block, Branch, Defined, Expr, Label, Node, exported, for_each_list};
use crate::{Clock, Var, VarId, Vars};

impl Node {
    /// Makes each branch mention only its own variables, and sets what each switch and each automaton defines.
    ///
    /// Before, a branch may mention an outer variable itself, or any alias of it. Aliases are added as they are needed, and
    /// no variable moves.
    pub fn link(&mut self) {
        if self.has_blocks() {
            let (homes, lasts) = (self.vars.ids().map(|x| (x, 0)).collect(), FxHashSet::default());
            let mut linker = Linker { vars: &mut self.vars, homes, lasts, open: Vec::new() };
            linker.survey(&self.body, 0);
            linker.blocks(&mut self.body);
        }
    }

    /// Makes each branch mention the declared variables themselves, and drops its aliases.
    pub fn unlink(&mut self) {
        let declared = self.declarations();
        for_each_list(&mut self.body, &mut |list| {
            list.iter_mut().flat_map(Block::branches_mut).for_each(|branch| branch.aliases.clear());
        });
        self.rename(&|x| declared[x.index()]);
    }
}

struct Linker<'v> {
    vars: &'v mut Vars,
    /// For each variable, the declared one that it stands for, and in how many branches that is declared.
    homes: Vec<(VarId, usize)>,
    /// The declared variables that have a `last`.
    lasts: FxHashSet<VarId>,
    /// The branches that are being linked, outermost first.
    open: Vec<Open>,
}

#[derive(Default)]
struct Open {
    aliases: Vec<Alias>,
    /// The alias of each declared variable.
    known: FxHashMap<VarId, VarId>,
}

impl Linker<'_> {
    fn survey(&mut self, blocks: &[Block], depth: usize) {
        for block in blocks {
            let is_branching = !block.branches().is_empty();
            block.declared().into_iter().for_each(|x| self.homes[x.index()].1 = depth + usize::from(is_branching));
            match block {
                Block::Last(last) => _ = self.lasts.insert(self.homes[last.var.index()].0),
                Block::Automaton(automaton) => self.homes[automaton.state.index()].1 = depth,
                _ => {}
            }
            for alias in block.aliases() {
                self.homes[alias.inner.index()] = self.homes[alias.outer.index()];
            }
            block.nested().into_iter().for_each(|nested| self.survey(nested, depth + usize::from(is_branching)));
        }
    }

    /// What stands for `x` within so many branches.
    fn at(&mut self, x: VarId, depth: usize) -> VarId {
        let (declared, home) = self.homes[x.index()];
        if depth <= home {
            return declared;
        }
        if let Some(&inner) = self.open[depth - 1].known.get(&declared) {
            return inner;
        }
        let outer = self.at(declared, depth - 1);
        let Var { name, ty, span, .. } = &self.vars[outer];
        let inner = self.vars.push(Var::auxiliary(name.clone(), ty, Clock::Base, *span));
        self.homes.push((declared, home));
        self.open[depth - 1].known.insert(declared, inner);
        self.open[depth - 1].aliases.push(Alias { outer, inner });
        inner
    }

    fn here(&mut self, x: VarId) -> VarId {
        self.at(x, self.open.len())
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.walk_mut(&mut |part| part.mentioned_mut().into_iter().for_each(|x| *x = self.here(*x)));
    }

    fn clocks(&mut self, declared: &[VarId]) {
        for &x in declared {
            if let Clock::On(tested, tag) = self.vars[x].clock {
                self.vars[x].clock = Clock::On(self.here(tested), tag);
            }
        }
    }

    fn blocks(&mut self, blocks: &mut [Block]) {
        for block in blocks {
            block.exprs_mut().iter_mut().for_each(|expr| self.expr(expr));
            match block {
                Block::Equation(equation) => equation.lhs.iter_mut().for_each(|x| *x = self.here(*x)),
                Block::Property(_) => {}
                Block::Last(last) => last.var = self.here(last.var),
                Block::Local(locals, nested) => {
                    self.clocks(locals);
                    self.blocks(nested);
                }
                Block::Reset(nested, _) => self.blocks(nested),
                Block::Switch(switch) => switch.defines = self.alternatives(switch.branches.iter_mut()),
                Block::Automaton(automaton) => {
                    self.clocks(&[automaton.state]);
                    self.branch(&mut automaton.entry);
                    automaton.states.iter_mut().for_each(|state| _ = self.branch(&mut state.unless));
                    automaton.defines = self.alternatives(automaton.states.iter_mut().map(|state| &mut state.body));
                }
            }
        }
    }

    /// Links a branch, and gives the declared variables from outside that it defines.
    fn branch(&mut self, branch: &mut Branch) -> BTreeSet<VarId> {
        let mut open = Open::default();
        for alias in &branch.aliases {
            open.known.insert(self.homes[alias.inner.index()].0, alias.inner);
            open.aliases.push(Alias { outer: self.here(alias.outer), ..*alias });
        }
        self.open.push(open);
        self.clocks(&branch.locals);
        self.blocks(&mut branch.blocks);
        branch.transitions.iter_mut().for_each(|transition| self.expr(&mut transition.condition));
        branch.aliases = self.open.pop().unwrap_or_default().aliases;
        let homes = exported(&branch.blocks).into_iter().filter_map(Label::as_var).map(|x| self.homes[x.index()]);
        homes.filter(|(_, home)| *home <= self.open.len()).map(|(declared, _)| declared).collect()
    }

    /// Links branches of which one is active at a time, and gives what they define.
    fn alternatives<'b>(&mut self, branches: impl ExactSizeIterator<Item = &'b mut Branch>) -> Vec<Defined> {
        let (count, mut all) = (branches.len(), Vec::new());
        branches.for_each(|branch| all.extend(self.branch(branch)));
        all.sort_unstable();
        let defined = all.chunk_by(VarId::eq).map(|same| Defined {
            var: self.here(same[0]),
            is_partial: same.len() < count && self.lasts.contains(&same[0]),
        });
        defined.collect()
    }
}
