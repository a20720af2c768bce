//! Works out what the text of a program leaves unsaid: the aliases of each branch, and what each switch and each
//! automaton defines.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Alias, Block, Branch, Defined, exported, walk};
use crate::lustre::Expr;
use crate::{Clock, Role, Var, VarId, Vars};

/// Makes each branch mention only its own variables, and sets what each switch and each automaton defines.
///
/// Before, a branch may mention an outer variable itself, or any alias of it. Aliases are added to `vars` as they are
/// needed, and no variable moves.
pub fn link(vars: &mut Vars, blocks: &mut [Block]) {
    let mut linker =
        Linker { homes: vars.ids().map(|x| (x, 0)).collect(), vars, lasts: FxHashMap::default(), open: Vec::new() };
    linker.survey(blocks, 0);
    linker.blocks(blocks);
}

struct Linker<'v> {
    vars: &'v mut Vars,
    /// For each variable, the declared one that it stands for, and in how many branches that is declared.
    homes: Vec<(VarId, usize)>,
    /// `last x`, for each declared `x` that has one.
    lasts: FxHashMap<VarId, VarId>,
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
                Block::Last(last) => _ = self.lasts.insert(self.homes[last.var.index()].0, last.last),
                Block::Automaton(automaton) => self.homes[automaton.state.index()].1 = depth,
                _ => {}
            }
            for alias in block.branches().into_iter().flat_map(|branch| &branch.aliases) {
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
        let alias = Var { role: Role::Local, clock: Clock::Base, range: None, ..self.vars[outer].clone() };
        let inner = self.vars.push(alias);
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
            block.exprs_mut().into_iter().for_each(|expr| self.expr(expr));
            match block {
                Block::Equation(equation) => equation.lhs.iter_mut().for_each(|x| *x = self.here(*x)),
                Block::Property(_) => {}
                Block::Last(last) => {
                    last.var = self.here(last.var);
                    self.clocks(&[last.last]);
                }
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
        let homes = exported(&branch.blocks).into_iter().map(|x| self.homes[x.index()]);
        homes.filter(|(_, home)| *home <= self.open.len()).map(|(declared, _)| declared).collect()
    }

    /// Links branches of which one is active at a time, and gives what they define.
    fn alternatives<'b>(&mut self, branches: impl ExactSizeIterator<Item = &'b mut Branch>) -> Vec<Defined> {
        let (count, mut all) = (branches.len(), Vec::new());
        branches.for_each(|branch| all.extend(self.branch(branch)));
        all.sort_unstable();
        let defined = all.chunk_by(VarId::eq).map(|same| {
            let last = self.lasts.get(&same[0]).copied().filter(|_| same.len() < count);
            Defined { var: self.here(same[0]), last: last.map(|last| self.here(last)) }
        });
        defined.collect()
    }
}

/// Makes each branch mention the declared variables themselves, and drops its aliases.
pub(super) fn unlink(vars: &mut Vars, blocks: &mut Vec<Block>) {
    let mut declared: Vec<VarId> = vars.ids().collect();
    walk(blocks, &mut |block| {
        for alias in block.branches().into_iter().flat_map(|branch| &branch.aliases) {
            declared[alias.inner.index()] = declared[alias.outer.index()];
        }
    });
    super::for_each_list(blocks, &mut |list| {
        list.iter_mut().flat_map(Block::branches_mut).for_each(|branch| branch.aliases.clear());
    });
    let renamed = |x: VarId| declared[x.index()];
    blocks.iter_mut().for_each(|block| block.rename(&renamed));
    vars.ids().for_each(|x| vars[x].clock = vars[x].clock.renamed(renamed));
}

impl Block {
    /// Replaces each variable `x`, declared, defined or read, by `renamed(x)`.
    pub fn rename(&mut self, renamed: &impl Fn(VarId) -> VarId) {
        let rename = |x: &mut VarId| *x = renamed(*x);
        let defines = |all: &mut Vec<Defined>| {
            all.iter_mut().flat_map(|it| it.last.iter_mut().chain([&mut it.var])).for_each(rename)
        };
        match self {
            Block::Equation(equation) => equation.lhs.iter_mut().for_each(rename),
            Block::Last(last) => [&mut last.var, &mut last.last].into_iter().for_each(rename),
            Block::Local(locals, _) => locals.iter_mut().for_each(rename),
            Block::Switch(switch) => defines(&mut switch.defines),
            Block::Automaton(automaton) => {
                rename(&mut automaton.state);
                defines(&mut automaton.defines);
            }
            Block::Property(_) | Block::Reset(..) => {}
        }
        self.exprs_mut().into_iter().for_each(|expr| expr.rename(renamed));
        for branch in self.branches_mut() {
            let aliases = branch.aliases.iter_mut().flat_map(|alias| [&mut alias.outer, &mut alias.inner]);
            aliases.chain(&mut branch.locals).for_each(rename);
            branch.transitions.iter_mut().for_each(|transition| transition.condition.rename(renamed));
        }
        self.nested_mut().into_iter().flatten().for_each(|block| block.rename(renamed));
    }
}
