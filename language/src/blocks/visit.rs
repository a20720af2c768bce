//! Walks over blocks, and the variables that they define and read.

use rustc_hash::FxHashSet;

use super::{Block, Branch, Defined};
use crate::VarId;
use crate::lustre::Expr;

/// The one definition of the parts of a block, for shared and for mutable references.
macro_rules! parts {
    ($branches:ident, $nested:ident, $exprs:ident, $iter:ident, $($reference:tt)+) => {
        impl Block {
            /// Its branches: for an automaton, the entry, and then the strong transitions and the body of each state.
            pub fn $branches($($reference)+ self) -> Vec<$($reference)+ Branch> {
                match self {
                    Block::Switch(switch) => switch.branches.$iter().collect(),
                    Block::Automaton(automaton) => {
                        let super::Automaton { entry, states, .. } = $($reference)+ **automaton;
                        let states = states.$iter().flat_map(|super::State { unless, body }| [unless, body]);
                        std::iter::once(entry).chain(states).collect()
                    }
                    _ => Vec::new(),
                }
            }

            /// The lists of blocks directly within it.
            pub fn $nested($($reference)+ self) -> Vec<$($reference)+ Vec<Block>> {
                match self {
                    Block::Local(_, blocks) | Block::Reset(blocks, _) => vec![blocks],
                    _ => self.$branches().into_iter().map(|branch| $($reference)+ branch.blocks).collect(),
                }
            }

            /// Its own expressions: not those of the blocks or the branches within it.
            pub fn $exprs($($reference)+ self) -> Vec<$($reference)+ Expr> {
                match self {
                    Block::Equation(equation) => equation.rhs.$iter().collect(),
                    Block::Property(property) => vec![$($reference)+ property.expr],
                    Block::Last(last) => vec![$($reference)+ last.first],
                    Block::Local(..) => Vec::new(),
                    Block::Reset(_, condition) => vec![condition],
                    Block::Switch(switch) => vec![$($reference)+ switch.tested],
                    Block::Automaton(automaton) => vec![$($reference)+ automaton.pace],
                }
            }
        }
    };
}

parts!(branches, nested, exprs, iter, &);
parts!(branches_mut, nested_mut, exprs_mut, iter_mut, &mut);

impl Block {
    /// What it defines, if it is a switch or an automaton.
    pub fn defines(&self) -> &[Defined] {
        match self {
            Block::Switch(switch) => &switch.defines,
            Block::Automaton(automaton) => &automaton.defines,
            _ => &[],
        }
    }

    /// Calls `f` on each whole expression in it, however deep.
    pub fn for_each_expr<'a>(&'a self, f: &mut impl FnMut(&'a Expr)) {
        walk(std::slice::from_ref(self), &mut |block| {
            let transitions = block.branches().into_iter().flat_map(|branch| &branch.transitions);
            block.exprs().into_iter().chain(transitions.map(|it| &it.condition)).for_each(&mut *f);
        });
    }

    /// The same, to change them in place.
    pub fn for_each_expr_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        self.exprs_mut().into_iter().for_each(&mut *f);
        self.branches_mut().into_iter().flat_map(|it| &mut it.transitions).for_each(|it| f(&mut it.condition));
        self.nested_mut().into_iter().flatten().for_each(|block| block.for_each_expr_mut(f));
    }

    /// The variables that it declares itself, in the text or not. They are in scope only within it, but for `last x`.
    pub fn declared(&self) -> Vec<VarId> {
        let own = match self {
            Block::Last(last) => vec![last.last],
            Block::Local(locals, _) => locals.clone(),
            Block::Automaton(automaton) => vec![automaton.state],
            _ => Vec::new(),
        };
        let of_branches = self
            .branches()
            .into_iter()
            .flat_map(|it| it.aliases.iter().map(|alias| alias.inner).chain(it.locals.clone()));
        own.into_iter().chain(of_branches).collect()
    }
}

/// Calls `f` on each block, and then on those within it.
pub fn walk<'a>(blocks: &'a [Block], f: &mut impl FnMut(&'a Block)) {
    for block in blocks {
        f(block);
        block.nested().into_iter().for_each(|nested| walk(nested, f));
    }
}

/// Calls `f` on each list of blocks within `blocks`, and then on that one.
pub fn for_each_list(blocks: &mut Vec<Block>, f: &mut impl FnMut(&mut Vec<Block>)) {
    blocks.iter_mut().flat_map(Block::nested_mut).for_each(|nested| for_each_list(nested, f));
    f(blocks);
}

/// Calls `f` on the blocks that are in no branch.
fn walk_level<'a>(blocks: &'a [Block], f: &mut impl FnMut(&'a Block)) {
    for block in blocks {
        f(block);
        if let Block::Local(_, nested) | Block::Reset(nested, _) = block {
            walk_level(nested, f);
        }
    }
}

/// The variables that `blocks` define, their own locals too; but not those of their branches.
pub fn defined(blocks: &[Block]) -> Vec<VarId> {
    let mut all = Vec::new();
    walk_level(blocks, &mut |block| {
        match block {
            Block::Equation(equation) => all.extend(&equation.lhs),
            Block::Last(last) => all.push(last.last),
            Block::Automaton(automaton) => all.push(automaton.state),
            _ => {}
        }
        all.extend(block.defines().iter().map(|defined| defined.var));
    });
    all
}

/// Those of them that are declared outside.
pub fn exported(blocks: &[Block]) -> Vec<VarId> {
    let mut own = FxHashSet::default();
    walk_level(blocks, &mut |block| match block {
        Block::Local(locals, _) => own.extend(locals),
        Block::Last(last) if own.contains(&last.var) => _ = own.insert(last.last),
        Block::Automaton(automaton) => _ = own.insert(automaton.state),
        _ => {}
    });
    defined(blocks).into_iter().filter(|x| !own.contains(x)).collect()
}

/// The variables that `blocks` read and do not define.
pub fn imported(blocks: &[Block]) -> Vec<VarId> {
    let (mut seen, mut all): (FxHashSet<VarId>, _) = (defined(blocks).into_iter().collect(), Vec::new());
    let mut read = |x: VarId| all.extend(seen.insert(x).then_some(x));
    walk_level(blocks, &mut |block| {
        block
            .exprs()
            .into_iter()
            .for_each(|expr| expr.walk(&mut |part| part.mentioned().into_iter().for_each(&mut read)));
        block.branches().into_iter().flat_map(|branch| &branch.aliases).for_each(|alias| read(alias.outer));
        block.defines().iter().filter_map(|defined| defined.last).for_each(&mut read);
        if let Block::Last(last) = block {
            read(last.var);
        }
    });
    all
}
